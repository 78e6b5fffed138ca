"""Decode and encode the text of one subfield or control field."""

import codecs
import unicodedata
from collections.abc import Callable

from . import iso5426, marc8
from .accents import UNDECODABLE
from .vocabulary import Charset

NAMES = {
    Charset.UTF8: "UTF-8",
    Charset.MARC8: "MARC-8",
    Charset.ISO5426: "ISO 5426",
    Charset.WINDOWS1252: "Windows-1252",
}

DECODERS: dict[Charset, Callable[[bytes], str]] = {
    Charset.UTF8: lambda data: data.decode("utf-8", "replace"),
    Charset.MARC8: marc8.decode,
    Charset.ISO5426: iso5426.LATIN.decode,
    Charset.WINDOWS1252: lambda data: codecs.decode(data, "cp1252", "replace"),
}


def decode(data: bytes, charset: Charset) -> str:
    """Give U+FFFD for a byte that has no meaning: `decode(b"\\xe2e", MARC8)` is "é"."""
    return DECODERS[charset](data)


def is_decodable(data: bytes, charset: Charset) -> bool:
    genuine = data.count(UNDECODABLE.encode()) if charset is Charset.UTF8 else 0
    return decode(data, charset).count(UNDECODABLE) == genuine


def encode(text: str, charset: Charset) -> bytes | None:
    """Give bytes that are proved to read back as `text`, or None."""
    data: bytes | None
    if charset is not Charset.UTF8:
        text = unicodedata.normalize("NFC", text)
    if charset is Charset.MARC8:
        data = marc8.LATIN.encode(text)
    elif charset is Charset.ISO5426:
        data = iso5426.LATIN.encode(text)
    else:
        data = text.encode(charset.value, "replace")
    return data if data is not None and decode(data, charset) == text else None
