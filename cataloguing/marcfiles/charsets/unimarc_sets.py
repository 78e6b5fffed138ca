"""The sets that UNIMARC's field 100 declares by a code, and the shifts between them."""

import re
import unicodedata
from functools import cache

from pymarc.marc8_mapping import CODESETS

from cataloguing.marcfiles.charsets import iso5426
from cataloguing.marcfiles.charsets.accents import UNDECODABLE, AccentFirstSet
from cataloguing.marcfiles.charsets.names import WITH_SHIFTS, Charset

_NON_FILING = {0x88: "\x98", 0x89: "\x9c"}
_AFRICAN_ROWS = {
    0xA0: "__ƁƇƊƉ_ƐƎ_ƑƓƔĦ_Ɨ",
    0xB0: "__ɓƈɗɖ_ɛə_ƒɠɣħ_ɪ",
    0xC0: "Ƙ______Ŋ_ƟƆƤ___Ʃ",
    0xD0: "ƙɬɱɳɲ__ŋ_ɵɔƥ_ɽ_ʃ",
    0xE0: "ƬƮ_ƱƲΧƳƷ________",
    0xF0: "ƭʈ_ʊʋχƴʒʕʔʘǀǂǃǁ_",
}


def _shared_with_marc8(final: str) -> AccentFirstSet:
    """MARC-8 took these sets from the same ISO registrations, named by their final character."""
    table = CODESETS[ord(final)]
    return AccentFirstSet(_NON_FILING | {b | 0x80: chr(point) for b, (point, _) in table.items()})


_SETS = {
    "01": AccentFirstSet({byte | 0x80: chr(byte) for byte in range(0x21, 0x7F)}),
    "02": _shared_with_marc8("N"),
    "03": iso5426.LATIN,
    "04": _shared_with_marc8("Q"),
    "05": _shared_with_marc8("S"),
    "06": AccentFirstSet.of_rows(_AFRICAN_ROWS | {0x88: "\x98\x9c"}),
    "08": _shared_with_marc8("2"),
}
CODES = {
    Charset.ISO5426: "03",
    Charset.ISO5427: "02",
    Charset.ISO5428: "05",
    Charset.ISO6438: "06",
    Charset.ISO8957: "08",
}
# Which half of the code table each shift fills, and with which of the four declared sets.
_LOCKING_SHIFTS = {
    **{b"\x0f": (0, 0), b"\x0e": (0, 1), b"\x1bn": (0, 2), b"\x1bo": (0, 3)},
    **{b"\x1b~": (1, 1), b"\x1b}": (1, 2), b"\x1b|": (1, 3)},
}
_SINGLE_SHIFTS = {0x8E: 2, 0x8F: 3}
SHIFT = re.compile(rb"\x1b[no|}~]|\x0e")
_TOKEN = re.compile(rb"\x1b[no|}~]|[\x8e\x8f].|.", re.DOTALL)


class DeclaredSets:
    """ASCII, the set in the upper half, and two more to shift into. Written without shifts."""

    def __init__(self, upper: str, third: str, fourth: str) -> None:
        self._sets = [_SETS.get(code) for code in ("01", upper, third, fourth)]
        self._upper = _SETS[upper]
        accents = "".join(one.accents for one in self._sets if one)
        self._composer = AccentFirstSet({}, more_accents=accents)

    def decode(self, data: bytes) -> str:
        halves = [0, 1]
        characters = []
        for token in _TOKEN.findall(data):
            if token in _LOCKING_SHIFTS:
                half, number = _LOCKING_SHIFTS[token]
                halves[half] = number
            elif len(token) == 2:
                characters.append(self._character(_SINGLE_SHIFTS[token[0]], token[1]))
            elif token[0] & 0x7F <= 0x20:
                characters.append(self._upper.table[token[0]])
            else:
                characters.append(self._character(halves[token[0] >> 7], token[0]))
        return self._composer.compose("".join(characters))

    def _character(self, number: int, byte: int) -> str:
        chosen = self._sets[number]
        return chosen.table[byte | 0x80] if chosen else UNDECODABLE

    def encode(self, text: str) -> bytes | None:
        return self._upper.encode(unicodedata.normalize("NFC", text))


@cache
def sets_of(charset: Charset) -> AccentFirstSet | DeclaredSets:
    if shifting := WITH_SHIFTS.fullmatch(charset):
        return DeclaredSets(CODES[Charset(shifting[1])], shifting[2], shifting[3])
    return _SETS[CODES[charset]]
