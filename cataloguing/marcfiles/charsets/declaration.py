"""Where each format declares its character set. INTERMARC declares none."""

import re
from collections.abc import Sequence

from cataloguing.headings.heading import Heading
from cataloguing.marcfiles.charsets.unimarc_sets import CODES, SHIFT
from cataloguing.marcfiles.terms import Charset, Format, Kind, Readable, RecordField

MARC21_FAMILY = (Format.MARC21, Format.COMMUNITY)
_UNIMARC_POSITION = {Kind.BIBLIOGRAPHIC: 26, Kind.AUTHORITY: 13, Kind.HOLDINGS: 12}
# RUSMARC adds 79, 89 and 99 to UNIMARC's codes, and CNMARC 10 and 20.
_UNIMARC_SETS = {code: charset for charset, code in CODES.items()} | {
    **{"04": Charset.ISO5427, "79": Charset.CP866, "89": Charset.WINDOWS1251},
    **{"99": Charset.KOI8_R, "10": Charset.GBK, "20": Charset.GBK},
}
_NO_TABLE = {"07": "ISO 10586", "09": "ISO 8957, table 2", "11": "ISO 5426-2"}
_UNIMARC_UNICODE = "50      "


def native_charset(format: Format | None) -> Charset:
    """The set that the format used before Unicode."""
    return Charset.ISO5426 if format in (Format.UNIMARC, Format.INTERMARC) else Charset.MARC8


def declared_charset(record: Readable) -> Charset | None:
    if record.format in MARC21_FAMILY:
        return Charset.UTF8 if record.leader[9] == "a" else Charset.MARC8
    if record.format is Format.UNIMARC:
        codes = _unimarc_codes(record)
        if codes[0] == "50":
            return Charset.UTF8
        return _UNIMARC_SETS.get(codes[1]) or _UNIMARC_SETS.get(codes[0])
    return None


def _unimarc_codes(record: Readable) -> list[str]:
    start = _UNIMARC_POSITION[record.kind]
    coded = record.subfield("100", "a") or ""
    return [coded[at : at + 2] for at in range(start, start + 8, 2)]


def declared_with_shifts(record: Readable) -> Charset | None:
    """All four sets of a UNIMARC record that shifts between them."""
    if record.format is not Format.UNIMARC or not SHIFT.search(record.content):
        return None
    upper, codes = declared_charset(record), _unimarc_codes(record)
    more = "".join(code if re.fullmatch("[0-9]{2}", code) else "00" for code in codes[2:])
    return Charset(f"{upper}+{more}") if upper in CODES else None


def declared_without_table(record: Readable) -> str | None:
    """The name of a declared set that Vedette cannot read."""
    unimarc = record.format is Format.UNIMARC
    return _NO_TABLE.get(_unimarc_codes(record)[1]) if unimarc else None


def languages_of(record: Readable) -> frozenset[str]:
    """The languages of the resource and of its cataloguing."""
    if record.format is Format.UNIMARC:
        start = 22 if record.kind is Kind.BIBLIOGRAPHIC else 9
        codes = [(record.subfield("100", "a") or "")[start : start + 3]]
        codes += [value for code, value in record.first_subfields("101") if code == "a"]
    elif record.format is Format.INTERMARC:
        codes = ["fre"]
    else:
        codes = [(record.control("008") or "")[35:38], record.subfield("040", "b") or ""]
        codes += [value[:3] for code, value in record.first_subfields("041") if code == "a"]
    return frozenset(code.lower() for code in codes)


def declaring_utf8(
    format: Format | None, kind: Kind, leader: str, fields: Sequence[RecordField]
) -> tuple[str, list[RecordField]]:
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
