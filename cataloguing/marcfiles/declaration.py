"""Where each format declares its character set. INTERMARC declares none."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cataloguing.headings.heading import Heading

from .vocabulary import Charset, Field, Format, Kind

if TYPE_CHECKING:
    from .record import MarcRecord

MARC21_FAMILY = (Format.MARC21, Format.COMMUNITY)
_UNIMARC_POSITION = {Kind.BIBLIOGRAPHIC: 26, Kind.AUTHORITY: 13, Kind.HOLDINGS: 12}
_UNIMARC_UNICODE = "50      "


def native_charset(format: Format | None) -> Charset:
    """The set that the format used before Unicode."""
    return Charset.ISO5426 if format in (Format.UNIMARC, Format.INTERMARC) else Charset.MARC8


def declared_charset(record: "MarcRecord") -> Charset | None:
    if record.format in MARC21_FAMILY:
        return Charset.UTF8 if record.leader[9] == "a" else Charset.MARC8
    if record.format is Format.UNIMARC:
        start = _UNIMARC_POSITION[record.kind]
        sets = (record.subfield("100", "a") or "")[start : start + 4]
        if sets[:2] == "50":
            return Charset.UTF8
        if "03" in (sets[:2], sets[2:]):
            return Charset.ISO5426
    return None


def declaring_utf8(
    format: Format | None, kind: Kind, leader: str, fields: Sequence[Field]
) -> tuple[str, list[Field]]:
    """Give the leader and fields as they must be once the text is in UTF-8."""
    fields = list(fields)
    if format in MARC21_FAMILY:
        return f"{leader[:9]}a{leader[10:]}", fields
    if format is Format.UNIMARC:
        for index, field in enumerate(fields):
            if field.tag == "100" and isinstance(field, Heading) and "a" in field.codes:
                fields[index] = _with_unicode(field, _UNIMARC_POSITION[kind])
                break
    return leader, fields


def _with_unicode(field: Heading, start: int) -> Heading:
    position = field.codes.index("a")
    coded = field.subfields[position].value
    if len(coded) < start + 2 or coded[start : start + 2] == "50":
        return field
    stop = min(len(coded), start + len(_UNIMARC_UNICODE))
    return field.with_value(
        position, coded[:start] + _UNIMARC_UNICODE[: stop - start] + coded[stop:]
    )
