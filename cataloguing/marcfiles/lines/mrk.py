"""One record of MarcEdit's text form: a line a field."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.messages import Text
from cataloguing.marcfiles.charsets import marc8
from cataloguing.marcfiles.charsets.declaration import declared_charset
from cataloguing.marcfiles.lines import mnemonics
from cataloguing.marcfiles.lines.record import LineRecord
from cataloguing.marcfiles.terms import (
    Charset,
    ControlField,
    MalformedRecord,
    RecordField,
    Serialisation,
)
from cataloguing.marcfiles.text_record import TWO_LEADERS, Parsed, data_field, spelt_as_before

_REFERENCE = re.compile(r"&#x[0-9A-Fa-f]{4,6};|\{u[0-9A-Fa-f]{4,5}\}")
_LINE = re.compile(r"=([0-9A-Za-z]{3})(?: {1,2}(.*))?", re.DOTALL)
_SUBFIELDS = re.compile(r"\$[^$]+")
_LEADER_TAGS = ("LDR", "000")

_NO_FIELD = Text("Line {number} of the record does not start with “=” and a tag.")
_NO_LEADER = Text("The record has no =LDR line.")


class MrkRecord(LineRecord):
    serialisation = Serialisation.MRK

    def parse(self) -> Parsed:
        leader = None
        fields = []
        for number, line in enumerate(self.lines(), 1):
            if not line.strip():
                continue
            if not (match := _LINE.fullmatch(line)):
                raise MalformedRecord(_NO_FIELD.fill(number=number))
            if leader is None and match[1] in _LEADER_TAGS:
                leader = _fixed(match[2] or "")
            elif leader is None or match[1] == "LDR":
                raise MalformedRecord(_NO_LEADER if leader is None else TWO_LEADERS)
            else:
                fields.append(_field(match[1], match[2] or ""))
        if b"&#x" in self.content and self.content.isascii() and (leader or "")[9:10] == " ":
            fields = [_without_references(field) for field in fields]
        return Parsed(leader or "", fields)

    def role(self, line: str) -> Literal["leader", "field"]:
        is_first = self.content.lstrip().startswith(line[:4].encode())
        return "leader" if is_first and line[1:4] in _LEADER_TAGS else "field"

    def leader_line(self, leader: str) -> str:
        return _leader_line(leader)

    def field_line(self, field: RecordField, before: str) -> str:
        in_marc8 = self.content.isascii() and declared_charset(self) is Charset.MARC8
        named = in_marc8 and self.charset is Charset.UTF8
        return _line(field, mnemonics.spell_in_ascii if named else mnemonics.escape, before)

    def with_references_read(self, heading: Heading) -> Heading:
        stored = {
            Subfield(code, value) for code, value in heading.subfields if _REFERENCE.search(value)
        }
        if not stored or stored & {one for f in self.data_fields() for one in f.subfields}:
            return heading
        read = [
            (code, _REFERENCE.sub(self._referred_to, value)) for code, value in heading.subfields
        ]
        return Heading.of(heading.tag, heading.indicators, read)

    def _referred_to(self, reference: re.Match[str]) -> str:
        if reference[0].encode() not in self.content:
            return reference[0]
        return marc8.without_references(mnemonics.decode(reference[0]))


def _without_references(field: RecordField) -> RecordField:
    if isinstance(field, ControlField):
        return field
    pairs = [(code, marc8.without_references(value)) for code, value in field.subfields]
    return Heading.of(field.tag, field.indicators, pairs)


def _fixed(text: str) -> str:
    return mnemonics.decode(text.replace("\\", " "))


def _subfield(spelling: str) -> Subfield:
    return Subfield(spelling[1], mnemonics.decode(spelling[2:]))


def _field(tag: str, body: str) -> RecordField:
    if body[2:3] != "$" if tag.startswith("00") else not tag.isdigit() and "$" not in body:
        return ControlField(tag, _fixed(body))
    head = body.partition("$")[0]
    subfields = [_subfield(spelling) for spelling in _SUBFIELDS.findall(body)]
    if head[2:]:
        subfields.insert(0, Subfield("", mnemonics.decode(head[2:])))
    indicators = head.replace("\\", " ")
    return data_field(tag, indicators[:1], indicators[1:2], subfields)


def _spelt_fixed(text: str) -> str:
    return mnemonics.escape(text).replace("\\", "{bsol}")


def _leader_line(leader: str) -> str:
    return f"=LDR  {_spelt_fixed(leader)}"


def _line(field: RecordField, spell: Callable[[str], str], before: str = "") -> str:
    if not isinstance(field, Heading):
        return f"={field.tag}  " + _spelt_fixed(field.value).replace(" ", "\\")
    subfields = spelt_as_before(
        field,
        [(_subfield(spelling), spelling) for spelling in _SUBFIELDS.findall(before)],
        lambda each: ("$" + each.code if each.code else "") + spell(each.value),
    )
    return f"={field.tag}  " + field.indicators.replace(" ", "\\") + "".join(subfields)


def serialise(leader: str, fields: Sequence[RecordField]) -> bytes:
    lines = [_leader_line(leader), *(_line(field, mnemonics.escape) for field in fields), ""]
    return "\r\n".join(lines).encode()
