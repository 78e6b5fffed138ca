"""Decode and encode the text of one subfield or control field."""

import unicodedata
from collections.abc import Callable
from functools import cache

from cataloguing.marcfiles.charsets import marc8, unimarc_sets
from cataloguing.marcfiles.charsets.accents import UNDECODABLE
from cataloguing.marcfiles.charsets.names import Charset


@cache
def decoder(charset: Charset) -> Callable[[bytes], str]:
    if charset is Charset.MARC8:
        return marc8.decode
    if not charset.is_codec:
        return unimarc_sets.sets_of(charset).decode
    name = charset.value
    return lambda data: data.decode(name, "replace")


def decode(data: bytes, charset: Charset) -> str:
    """Give U+FFFD for a byte that has no meaning: `decode(b"\\xe2e", MARC8)` is "é"."""
    return decoder(charset)(data)


def is_plain(data: bytes) -> bool:
    """Whether every set reads it as ASCII: it has no escape, shift or character reference."""
    return data.isascii() and 0x1B not in data and 0x0E not in data and b"&#x" not in data


def is_decodable(data: bytes, charset: Charset) -> bool:
    genuine = data.count(UNDECODABLE.encode()) if charset is Charset.UTF8 else 0
    return decode(data, charset).count(UNDECODABLE) == genuine


def encode(text: str, charset: Charset, *, references: bool = False) -> bytes | None:
    """Give bytes that are proved to read back as `text`, or None.

    With `references`, MARC-8 spells what it lacks as `&#x675C;`.
    """
    data: bytes | None
    if charset is not Charset.UTF8:
        text = unicodedata.normalize("NFC", text)
    if charset is Charset.MARC8:
        data = marc8.LATIN.encode(marc8.with_references(text) if references else text)
    elif not charset.is_codec:
        data = unimarc_sets.sets_of(charset).encode(text)
    else:
        data = text.encode(charset.value, "replace")
    return data if data is not None and decode(data, charset) == text else None
