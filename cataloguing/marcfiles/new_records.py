"""Make records from nothing."""

from collections.abc import Sequence
from datetime import date

import pymarc

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.marcfiles.charsets.declaration import declaring_utf8
from cataloguing.marcfiles.description import DOCUMENT_TYPES, RECORD_TYPES
from cataloguing.marcfiles.detection.formats import recognise_format, recognise_kind
from cataloguing.marcfiles.pymarc_records import fields_of_pymarc
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.terms import (
    ControlField,
    Format,
    Kind,
    RecordField,
    Serialisation,
    UnwritableRecord,
)
from cataloguing.marcfiles.writer import serialise

_NO_FORMAT = Text("Nothing in the record tells its format. Give it as `format`.")
_LEADERS = {
    (Format.MARC21, Kind.BIBLIOGRAPHIC): "00000nam a22000003i 4500",
    (Format.MARC21, Kind.AUTHORITY): "00000nz  a2200000o  4500",
    (Format.MARC21, Kind.HOLDINGS): "00000nu  a2200000un 4500",
    (Format.COMMUNITY, Kind.BIBLIOGRAPHIC): "00000nqz a2200000   4500",
    (Format.UNIMARC, Kind.BIBLIOGRAPHIC): "00000nam  22000003  450 ",
    (Format.UNIMARC, Kind.AUTHORITY): "00000nx   22000003  450 ",
    (Format.UNIMARC, Kind.HOLDINGS): "00000nx   2200000   450 ",
    (Format.INTERMARC, Kind.BIBLIOGRAPHIC): "00000n0   2200000   450 ",
    (Format.INTERMARC, Kind.AUTHORITY): "00000n0 a 2200000   450 ",
}
_DOCUMENT_LETTERS = {code: letter for letter, code in DOCUMENT_TYPES.items()}
_RECORD_LETTERS = {code: letters for letters, code in RECORD_TYPES.items()}
# Leader/09 of an authority record, by the tag of its heading.
_ENTITIES = {
    Format.UNIMARC: {"200": "a", "210": "b", "215": "c", "220": "e", "230": "f", "240": "h"}
    | {"250": "j", "280": "l"},
    Format.INTERMARC: {"100": "p", "110": "c"}
    | dict.fromkeys(("160", "161", "163", "164", "165", "166", "167", "168"), "m"),
}


def new_record(
    format: str, kind: str, fields: Sequence[RecordField], *, leader: str | None = None
) -> MarcRecord:
    """A record of these fields in UTF-8: ISO 2709, or MARCXML if that cannot hold it.

    >>> new_record("marc21", "bibliographic", [parse("245 10 $aIndiana")]).title
    'Indiana'
    """
    format, kind = Format(format), Kind(kind)
    leader = (leader or _leader(format, kind)).ljust(24)[:24]
    leader, fields = declaring_utf8(format, kind, leader, fields)
    try:
        return serialise(format, kind, leader, fields, Serialisation.ISO2709)
    except UnwritableRecord:
        return serialise(format, kind, leader, fields, Serialisation.MARCXML)


def from_pymarc(record: pymarc.Record, *, format: str | None = None) -> MarcRecord:
    """A pymarc record as one of Vedette's. Its format and kind are recognised unless given.

    >>> from_pymarc(brief_record("unimarc", identifier="b1", title="Indiana").as_pymarc()).format
    <Format.UNIMARC: 'unimarc'>
    """
    leader, fields = str(record.leader), fields_of_pymarc(record)
    # JSON holds any text, so the record can be recognised before it is written for good.
    trial = serialise(None, Kind.BIBLIOGRAPHIC, leader, fields, Serialisation.JSON)
    trial.format = Format(format) if format else recognise_format(trial)[0]
    if trial.format is None:
        raise UnwritableRecord(_NO_FORMAT)
    return new_record(trial.format, recognise_kind(trial), fields, leader=leader)


def _leader(format: Format, kind: Kind) -> str:
    return _LEADERS.get((format, kind)) or _LEADERS[Format.MARC21, kind]


def brief_record(
    format: str,
    *,
    identifier: str,
    title: str,
    author: str = "",
    document_type: str | None = None,
    record_type: str | None = None,
    omits_punctuation: bool = False,
    headings: Sequence[Heading] = (),
) -> MarcRecord:
    """A bibliographic record with only a number, a title, an author and these headings.

    >>> brief_record("unimarc", identifier="b1", title="Indiana", author="Sand, George").author
    'Sand, George'
    """
    format = Format(format)
    leader = _leader(format, Kind.BIBLIOGRAPHIC)
    if format is Format.UNIMARC:
        fields = _unimarc_description(title, author)
    elif format is Format.INTERMARC:
        fields = _intermarc_description(title, author, document_type)
        leader = leader[:7] + _RECORD_LETTERS.get(record_type or "", "  ") + leader[9:]
    else:
        # A Community Information record has one 100 at most, and it may be among the headings.
        named = any(heading.tag == "100" for heading in headings)
        fields = _marc21_description(format, title, "" if named else author)
        if omits_punctuation and format is Format.MARC21:
            leader = f"{leader[:18]}c{leader[19:]}"
    return new_record(
        format, Kind.BIBLIOGRAPHIC, _in_order(identifier, [*fields, *headings]), leader=leader
    )


def _marc21_description(format: Format, title: str, author: str) -> list[RecordField]:
    coded = "nuuuuuuuuxx " + "|" * 17 + "und d" if format is Format.MARC21 else "||||||und"
    fields: list[RecordField] = [ControlField("008", f"{date.today():%y%m%d}{coded}")]
    if author:
        fields.append(Heading.of("100", "1 " if "," in author else "0 ", [("a", author)]))
    traced = " " if format is Format.COMMUNITY else "1" if author else "0"
    return [*fields, Heading.of("245", f"{traced}0", [("a", title)])]


def _unimarc_description(title: str, author: str) -> list[RecordField]:
    coded = f"{date.today():%Y%m%d}u        u  u0undy50      ba"
    fields: list[RecordField] = [
        Heading.of("100", "  ", [("a", coded)]),
        Heading.of("200", "1 ", [("a", title)]),
    ]
    if author:
        name = _name(author, "b")
        fields.append(Heading.of("700", " 1" if len(name) > 1 else " 0", name))
    return fields


def _intermarc_description(title: str, author: str, document_type: str | None) -> list[RecordField]:
    fields: list[RecordField] = [Heading.of("245", "1 ", [("a", title)])]
    # As in the BnF's ISO 2709 exports, 009 has the type and leader/22 stays a digit.
    if letter := _DOCUMENT_LETTERS.get(document_type or ""):
        fields.append(ControlField("009", letter.ljust(19)))
    if author:
        fields.append(Heading.of("100", "  ", _name(author, "m")))
    return fields


def _name(author: str, forename_code: str) -> list[tuple[str, str]]:
    surname, _, forename = author.partition(", ")
    return [("a", surname), (forename_code, forename)] if forename else [("a", author)]


def brief_authority(
    format: str, *, identifier: str, fields: Sequence[RecordField], source: str = ""
) -> MarcRecord:
    """An authority record of `fields`, with the coded data that the format requires and they lack.

    >>> brief_authority("marc21", identifier="a1", fields=[parse("150 ## $aWine")]).tags()
    (b'001', b'008', b'150')
    """
    format = Format.MARC21 if format == Format.COMMUNITY else Format(format)
    today = date.today()
    required: list[RecordField] = []
    if format is Format.MARC21:
        required.append(ControlField("008", f"{today:%y%m%d}|||a".ljust(40, "|")))
        if source:
            required += [ControlField("003", source), Heading.of("040", "  ", [("a", source)])]
    elif format is Format.UNIMARC:
        required.append(Heading.of("100", "  ", [("a", f"{today:%Y%m%d}aundy50      ba0")]))
        if source:
            required.append(Heading.of("801", " 0", [("b", source)]))
    elif source:
        required.append(ControlField("003", source))
    tags = [field.tag for field in fields]
    leader = _leader(format, Kind.AUTHORITY)
    entities = _ENTITIES.get(format, {})
    entity = next((entities[tag] for tag in tags if tag in entities), leader[9])
    whole = _in_order(identifier, [*(f for f in required if f.tag not in tags), *fields])
    return new_record(format, Kind.AUTHORITY, whole, leader=leader[:9] + entity + leader[10:])


def _in_order(identifier: str, fields: list[RecordField]) -> list[RecordField]:
    """Sort by tag, but keep the cataloguer's order among the subject fields."""
    if identifier:
        fields = [ControlField("001", identifier), *(f for f in fields if f.tag != "001")]
    return sorted(fields, key=lambda field: "6" if field.tag.startswith("6") else field.tag)
