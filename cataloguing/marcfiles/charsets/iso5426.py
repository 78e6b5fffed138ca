"""ISO 5426, the extended Latin set of older UNIMARC and INTERMARC files."""

from cataloguing.marcfiles.charsets.accents import AccentFirstSet

_ROWS = {
    0x88: "\x98\x9c",  # start and end of text that does not file
    0xA0: "_¡„£$¥†§′‘“«♭©℗®",
    0xB0: "ʻʼ‚___‡·″’”»♯ʹʺ¿",
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307",
    0xC8: "\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324",
    # Published tables differ on DD to DF; the half marks keep the three bytes apart.
    0xD8: "\u0332\u0333\u0329\u032d_\ufe20\ufe21\ufe23",
    0xE0: "_ÆĐ___Ĳ_ŁØŒ_Þ___",
    0xF0: "_æđð_ıĳ_łøœßþ___",
}

LATIN = AccentFirstSet.of_rows(_ROWS)
