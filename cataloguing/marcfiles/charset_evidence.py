"""What the bytes of a record say about its character set."""

import re
import unicodedata
from functools import cache

from . import iso5426, marc8
from .accents import UNDECODABLE
from .vocabulary import Charset

_ACCENT_FIRST = {Charset.MARC8: marc8.LATIN, Charset.ISO5426: iso5426.LATIN}
_HIGH_RUN = re.compile(rb"[\x80-\xff][\x80-\xff]{0,3}[\x00-\x7f]?")
_EVERYDAY = frozenset("àâäéèêëîïôöùûüçáíóúñãõāīūōšžč")
# Transliteration puts these on letters for which Unicode has no composed form.
_SCHOLARLY = frozenset("\u0304\u0310\u0313\u0315\u031c\u0323\u0324\u0325\u0326\u032e\u0332\u0333")
_HALF_MARKS = frozenset("\ufe20\ufe21\ufe22\ufe23")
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
    fit = sum([_fit(run, native) for run in runs])
    if fit > 0:
        return native
    other = Charset.ISO5426 if native is Charset.MARC8 else Charset.MARC8
    if sum([_fit(run, other) for run in runs]) >= len(runs):
        return other
    return Charset.WINDOWS1252 if fit < 0 else None


def _fit(run: bytes, charset: Charset) -> int:
    table = _ACCENT_FIRST[charset].table
    return sum(
        [_pair_fit(table[byte], run[at + 1 : at + 2], charset) for at, byte in enumerate(run)]
    )


@cache
def _pair_fit(character: str, next_byte: bytes, charset: Charset) -> int:
    """Score a character for how likely it is before the next: accents sit on letters."""
    if character == UNDECODABLE:
        return -2
    if not unicodedata.combining(character):
        return 0
    letter = _ACCENT_FIRST[charset].table[next_byte[0]] if next_byte else " "
    if unicodedata.combining(letter):
        return 0
    if not letter.isalpha():
        return -2
    composed = unicodedata.normalize("NFC", letter.lower() + character)
    if composed in _EVERYDAY:
        # A caron in MARC-8 is "é" in Windows-1252, where "és" and "éc" are common.
        return 0 if character == "\u030c" else 2
    return 0 if len(composed) == 1 or character in _SCHOLARLY | _HALF_MARKS else -1
