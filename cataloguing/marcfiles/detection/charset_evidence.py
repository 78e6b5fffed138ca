"""What the bytes of a record say about its character set."""

import re
import unicodedata
from functools import lru_cache

from cataloguing.marcfiles.charsets import iso5426, marc8
from cataloguing.marcfiles.charsets.accents import UNDECODABLE
from cataloguing.marcfiles.terms import Charset

_ACCENT_FIRST = {Charset.MARC8: marc8.LATIN, Charset.ISO5426: iso5426.LATIN}
_HIGH_RUN = re.compile(rb"[\x80-\xff][\x80-\xff]{0,3}[\x00-\x7f]?")
_EVERYDAY = frozenset("àâäéèêëîïôöùûüçáíóúñãõāīūōšžč")
# Transliteration puts these on letters for which Unicode has no composed form.
_SCHOLARLY = frozenset("\u0304\u0310\u0313\u0315\u031c\u0323\u0324\u0325\u0326\u032e\u0332\u0333")
_HALF_MARKS = frozenset("\ufe20\ufe21\ufe22\ufe23")
_CARON, _DOT_ABOVE = "\u030c", "\u0307"
# A grave is keyed for an apostrophe, and a ring for a degree sign.
_TYPED_ALONE = frozenset("\u0300\u030a")
# A capital or a sign inside a word; in MARC-8, also a caron with no vowel near it.
_IN_WORD = rb"(?<!\x1f)[a-z]"
_OUT_OF_PLACE = {
    Charset.MARC8: re.compile(
        _IN_WORD + rb"[\xa1-\xa6]|[\xc1-\xc3][aeiou]"
        rb"|(?<!\x1f)[b-df-hj-np-tvB-DF-HJ-NP-TV]\xe9[b-df-z](?![aeiouy\xe2])"
    ),
    Charset.ISO5426: re.compile(_IN_WORD + rb"[\xe1\xe2\xe6\xe8-\xea\xec]"),
}
_TWICE_ENCODED = re.compile(rb"\xc3[\x82-\x85]\xc2[\x80-\xbf]|\xc3\xa2\xe2\x82\xac")


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    bad = text.count(UNDECODABLE)
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return good >= bad


def is_twice_encoded(data: bytes) -> bool:
    """Tell whether UTF-8 was read as Latin-1 and encoded again, giving "Ã©" for "é"."""
    return _TWICE_ENCODED.search(data) is not None


def proven_charset(data: bytes, native: Charset) -> Charset | None:
    """Name the character set if the bytes leave no doubt.

    `native` is the older set of the record's format, which wins a tie.
    """
    if b"\x1b" in data and marc8.ESCAPE.search(data):
        return Charset.UTF8 if not data.isascii() and is_utf8(data) else Charset.MARC8
    if data.isascii():
        return None
    if is_utf8(data) or is_mostly_utf8(data):
        return Charset.UTF8
    runs = _HIGH_RUN.findall(data)
    fit = _fit(runs, native)
    if fit > 0:
        return native
    fit -= len(_OUT_OF_PLACE[native].findall(data))
    if fit == 0:
        return None
    other = Charset.ISO5426 if native is Charset.MARC8 else Charset.MARC8
    return other if _fit(runs, other) >= len(runs) else Charset.WINDOWS1252


def _fit(runs: list[bytes], charset: Charset) -> int:
    return sum([_run_fit(run, charset) for run in runs])


@lru_cache(maxsize=4096)
def _run_fit(run: bytes, charset: Charset) -> int:
    text = [_ACCENT_FIRST[charset].table[byte] for byte in run]
    return sum(_pair_fit(*pair) for pair in zip(text, [*text[1:], " "], strict=True))


def _pair_fit(character: str, letter: str) -> int:
    """Score a character for how likely it is before the next: accents sit on letters."""
    if character == UNDECODABLE:
        return -2
    if not unicodedata.combining(character):
        return int(character in "©℗" and letter.isdigit())
    if unicodedata.combining(letter):
        # MARC-8's dot above is "ç" in Windows-1252, as in "ção".
        return -3 if character == _DOT_ABOVE else 0
    composed = unicodedata.normalize("NFC", letter.lower() + character)
    if composed in _EVERYDAY:
        # MARC-8's caron is "é" in Windows-1252, where "és" and "éc" are common.
        return 0 if character == _CARON and letter.islower() else 2
    if len(composed) == 1 or character in _TYPED_ALONE:
        return 0
    if not letter.isalpha():
        return -2
    return 0 if character in _SCHOLARLY or character in _HALF_MARKS else -1
