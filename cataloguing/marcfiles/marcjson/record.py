"""One record of MARC-in-JSON."""

import json
import re
from collections.abc import Sequence
from typing import Any

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.messages import Text
from cataloguing.marcfiles.pymarc_records import pymarc_record
from cataloguing.marcfiles.terms import (
    ControlField,
    MalformedRecord,
    Placed,
    RecordField,
    Serialisation,
)
from cataloguing.marcfiles.text_record import (
    Parsed,
    TextRecord,
    checked_tag,
    data_field,
    spelt_as_before,
)

# Objects are read as tuples of pairs, so that a repeated key drops nothing.
DECODER = json.JSONDecoder(object_pairs_hook=tuple, strict=False)
_SPACE = re.compile(r"\s*")
_LEADER = re.compile(r'("leader"\s*:\s*)"(?:[^"\\]|\\.)*"')
_SURROGATE_ESCAPE = re.compile(rb"\\u[dD][89a-fA-F]")

NOT_JSON = Text("The record is not valid JSON.")
_NOT_MARC = Text("The record does not have the shape of MARC-in-JSON at “{place}”.")


class JsonRecord(TextRecord):
    serialisation = Serialisation.JSON

    def parse(self) -> Parsed:
        try:
            record = DECODER.decode(self.content.decode())
            if _SURROGATE_ESCAPE.search(self.content):
                _dump(record).encode()  # Half a surrogate pair is no text.
        except (ValueError, RecursionError):
            raise MalformedRecord(NOT_JSON) from None
        members = _members(record, "fields")
        leader = _typed(members.get("leader", ""), str, "leader")
        return Parsed(leader, [_field(*pair) for pair in _pairs(members.get("fields"), "fields")])

    def rewritten(self, leader: str, fields: Sequence[Placed]) -> bytes:
        stored = self.parsed.fields
        head, pieces, tail = _split(self.content.decode(), "fields")
        aligned = len(pieces) == len(stored)
        parts = []
        for field, origin in fields:
            if origin is None or not aligned:
                parts.append(_dump(_object(field)))
            else:
                parts.append(_edited(pieces[origin], stored[origin], field))
        if leader != self.leader:
            head, tail = _with_leader(head, tail, leader)
        return (head + ",".join(parts) + tail).encode()


def _with_leader(head: str, tail: str, leader: str) -> tuple[str, str]:
    """The leader stands before the fields or after them, or is missing."""
    if not (_LEADER.search(head) or _LEADER.search(tail)):
        return head.replace("{", '{"leader":' + _dump(leader) + ",", 1), tail
    head, tail = (
        _LEADER.sub(lambda found: found[1] + _dump(leader), part, 1) for part in (head, tail)
    )
    return head, tail


def _typed(value: Any, expected: type, place: str) -> Any:
    if not isinstance(value, expected):
        raise MalformedRecord(_NOT_MARC.fill(place=place))
    return value


def _members(value: Any, place: str) -> dict[str, Any]:
    members = dict(_typed(value, tuple, place))
    if len(members) != len(value):
        raise MalformedRecord(_NOT_MARC.fill(place=place))
    return members


def _pairs(array: Any, place: str) -> list[tuple[str, Any]]:
    return [pair for each in _typed(array, list, place) for pair in _typed(each, tuple, place)]


def _field(tag: str, value: Any) -> RecordField:
    checked_tag(tag)
    if isinstance(value, str):
        return ControlField(tag, value)
    members = _members(value, tag)
    pairs = _pairs(members.get("subfields"), tag)
    first, second = (_typed(members.get(name, ""), str, tag) for name in ("ind1", "ind2"))
    subfields = [Subfield(code, _typed(text, str, tag)) for code, text in pairs]
    return data_field(tag, first, second, subfields)


def _split(text: str, key: str) -> tuple[str, list[str], str]:
    """Cut out the items of the array under `key`, each with the layout before it."""
    opening = re.search(rf'"{key}"\s*:\s*\[', text)
    if not opening:
        raise MalformedRecord(_NOT_MARC.fill(place=key))
    pieces = []
    at = stop = opening.end()
    while text[start := _skip_space(text, at)] != "]":
        stop = DECODER.raw_decode(text, start)[1]
        pieces.append(text[at:stop])
        at = _skip_space(text, stop)
        at += text[at] == ","
    return text[: opening.end()], pieces, text[stop:]


def _skip_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _edited(piece: str, before: RecordField, field: RecordField) -> str:
    if field == before:
        return piece
    if not (isinstance(before, Heading) and isinstance(field, Heading)):
        return _dump(_object(field))
    head, items, tail = _split(piece, "subfields")
    if field[:2] != before[:2]:
        head, _, tail = _split(_dump(_object(field)), "subfields")
    kept = zip(before.subfields, items, strict=True) if len(items) == len(before.subfields) else ()
    subfields = spelt_as_before(field, kept, lambda each: _dump({each.code: each.value}))
    return head + ",".join(subfields) + tail


def _object(field: RecordField) -> object:
    whole: Any = pymarc_record(" " * 24, [field]).as_dict()
    return whole["fields"][0]


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def serialise(leader: str, fields: Sequence[RecordField]) -> bytes:
    return _dump(pymarc_record(leader, fields).as_dict()).encode()
