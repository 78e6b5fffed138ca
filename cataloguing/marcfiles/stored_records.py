"""Rebuild a record from what was stored of it."""

from collections.abc import Callable

from cataloguing.marcfiles.iso2709.record import Iso2709Record
from cataloguing.marcfiles.lines.aleph import AlephRecord
from cataloguing.marcfiles.lines.mrk import MrkRecord
from cataloguing.marcfiles.marcjson.record import JsonRecord
from cataloguing.marcfiles.marcxml.record import XmlRecord
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.terms import Charset, Format, Kind, Serialisation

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
    """A record from its stored bytes and what was recognised of them.

    >>> content = brief_record("marc21", identifier="b1", title="Indiana").content
    >>> load(content, "iso2709", "utf-8", "marc21", "bibliographic").title
    'Indiana'
    """
    record = _RECORDS[serialisation](bytes(content))
    record.charset = _CHARSETS.get(charset) or Charset(charset)
    record.format = _FORMATS[format] if format else None
    record.kind = _KINDS[kind]
    return record
