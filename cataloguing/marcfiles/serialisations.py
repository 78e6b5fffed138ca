"""Rebuild a record from what was stored of it."""

from collections.abc import Callable

from .aleph import AlephRecord
from .iso2709 import Iso2709Record
from .marcjson import JsonRecord
from .marcxml import XmlRecord
from .mrk import MrkRecord
from .record import MarcRecord
from .vocabulary import Charset, Format, Kind, Serialisation

_RECORDS: dict[str, Callable[[bytes], MarcRecord]] = {
    Serialisation.ISO2709: Iso2709Record,
    Serialisation.MARCXML: XmlRecord,
    Serialisation.JSON: JsonRecord,
    Serialisation.MRK: MrkRecord,
    Serialisation.ALEPH: AlephRecord,
}
# Looking a member up is several times quicker than calling its enumeration.
_CHARSETS: dict[str, Charset] = {each: each for each in Charset}
_FORMATS: dict[str, Format] = {each: each for each in Format}
_KINDS: dict[str, Kind] = {each: each for each in Kind}


def load(
    content: bytes | memoryview, serialisation: str, charset: str, format: str | None, kind: str
) -> MarcRecord:
    """`load(content, "iso2709", "marc-8", "marc21", "bibliographic")`, with no recognition."""
    record = _RECORDS[serialisation](bytes(content))
    record.charset = _CHARSETS.get(charset) or Charset(charset)
    record.format = _FORMATS[format] if format else None
    record.kind = _KINDS[kind]
    return record
