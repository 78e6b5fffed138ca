"""Tell a record's format and kind from the record alone."""

import re

from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.terms import Format, Kind

_LABELLED_FORMATS = {"intermarc": Format.INTERMARC, "unimarc": Format.UNIMARC}
_LABELLED_KINDS = {kind.value: kind for kind in Kind}
# UNIMARC's field 100 opens with a date; MARC 21's is a name.
_CODED_DATA = re.compile(r"[0-9]{8}|[0-9 |u#-]{8}[a-z |].{8,}[0-9]")
_AUTHORITY_CODED_DATA = re.compile(r"[0-9]{8}[acx][a-z]{3}")
# Tags that one format uses and the other does not, weighted for MARC 21 and against UNIMARC.
_TELLING_TAGS = (
    dict.fromkeys(b"650 651 655 648 260 264 150 151 155 670".split(), 1)
    | dict.fromkeys(b"101 106 152 601 602 606 607 801".split(), -1)
    | {b"245": 2, b"200": -2}
)
_SURE = 2


def recognise_format(record: MarcRecord) -> tuple[Format | None, bool]:
    """Give the likeliest format, and whether the record's own marks make it sure."""
    leader = record.leader
    if labelled := _LABELLED_FORMATS.get(record.labels()[0]):
        return labelled, True
    tags = record.tags()
    # INTERMARC has a digit, the record's status, where the others have a letter for its type.
    if leader[6] in "0123456789" and leader[20:] != "4500" and leader[8] in "acdms ":
        return Format.INTERMARC, True
    marc21 = Format.COMMUNITY if leader[6] == "q" else Format.MARC21
    if b"200" not in tags:
        if b"245" in tags:
            return marc21, True
    elif b"245" not in tags:
        return Format.UNIMARC, True
    weight = _weight(record, leader)
    return marc21 if weight > 0 else Format.UNIMARC if weight else None, abs(weight) >= _SURE


def _weight(record: MarcRecord, leader: str) -> int:
    weight = sum(_TELLING_TAGS.get(tag, 0) for tag in set(record.tags()))
    if len(record.control("008") or "") >= 32 or record.labels()[0] == "marc21":
        weight += 3
    if (entry := record.subfield("100", "a")) is not None:
        weight += -4 if _CODED_DATA.match(entry) else 1
    if leader[6] in "quv":
        weight += 2
    # Koha writes 4500 in UNIMARC too, so alone it proves nothing.
    if leader[20:] == "450 ":
        weight -= 1
    elif leader[20:] == "4500" and (leader[9] == "a" or leader[6] == "z"):
        weight += 1
    return weight


def recognise_kind(record: MarcRecord) -> Kind:
    leader = record.leader
    if record.format is Format.INTERMARC:
        by_leader = Kind.AUTHORITY if leader[8] == "a" else Kind.BIBLIOGRAPHIC
        return _LABELLED_KINDS.get(record.labels()[1], by_leader)
    if leader[6] not in "uvxyz ":
        return Kind.BIBLIOGRAPHIC
    if leader[6] == " ":
        # Koha leaves the leader blank in the authorities that it creates itself.
        is_authority = _AUTHORITY_CODED_DATA.match(record.subfield("100", "a") or "")
        by_content = Kind.AUTHORITY if is_authority else Kind.BIBLIOGRAPHIC
        return _LABELLED_KINDS.get(record.labels()[1], by_content)
    if record.format is Format.UNIMARC:
        # UNIMARC holdings share their letters with authorities, but have a location and no heading.
        tags = set(record.tags())
        headed = any(tag.startswith(b"2") for tag in tags - {b"252", b"256"})
        return Kind.HOLDINGS if tags & {b"252", b"852"} and not headed else Kind.AUTHORITY
    return Kind.AUTHORITY if leader[6] == "z" else Kind.HOLDINGS
