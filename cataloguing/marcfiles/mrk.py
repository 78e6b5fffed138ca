"""One record of MarcEdit's text form: a line a field."""

import re
from collections.abc import Callable, Sequence

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.text import Text

from . import mnemonics
from .declaration import declared_charset
from .text_record import TWO_LEADERS, Parsed, TextRecord, data_field, spelt_as_before
from .vocabulary import Charset, ControlField, Field, MalformedRecord, Placed, Serialisation

LINE_END = re.compile(r"\r\n|\r|\n")
_LINE = re.compile(r"=([0-9A-Za-z]{3})(?: {1,2}(.*))?", re.DOTALL)
_SUBFIELDS = re.compile(r"\$[^$]+")
_LEADER_TAGS = ("LDR", "000")

_NO_FIELD = Text(
    "Line {number} of the record does not start with “=” and a tag.",
    "La ligne {number} de la notice ne commence pas par « = » et une étiquette.",
)
_NO_LEADER = Text("The record has no =LDR line.", "La notice n’a pas de ligne =LDR.")


class MrkRecord(TextRecord):
    serialisation = Serialisation.MRK

    def parse(self) -> Parsed:
        leader = None
        fields = []
        for number, line in enumerate(LINE_END.split(self.content.decode()), 1):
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
        return Parsed(leader or "", fields)

    def rewritten(self, leader: str, fields: Sequence[Placed]) -> bytes:
        text = self.content.decode()
        stored = self.parsed.fields
        first, *lines = [line for line in LINE_END.split(text) if line.strip()]
        in_marc8 = text.isascii() and declared_charset(self) is Charset.MARC8
        spell = mnemonics.spell_in_ascii if in_marc8 else mnemonics.escape
        parts = [first if leader == self.leader else _leader_line(leader)]
        for field, origin in fields:
            if origin is None:
                parts.append(_line(field, spell))
            else:
                parts.append(
                    lines[origin] if field == stored[origin] else _line(field, spell, lines[origin])
                )
        ending = found[0] if (found := LINE_END.search(text)) else "\r\n"
        return (ending.join(parts) + ending).encode()


def _fixed(text: str) -> str:
    return mnemonics.decode(text.replace("\\", " "))


def _subfield(spelling: str) -> Subfield:
    return Subfield(spelling[1], mnemonics.decode(spelling[2:]))


def _field(tag: str, body: str) -> Field:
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


def _line(field: Field, spell: Callable[[str], str], before: str = "") -> str:
    if not isinstance(field, Heading):
        return f"={field.tag}  " + _spelt_fixed(field.value).replace(" ", "\\")
    subfields = spelt_as_before(
        field,
        [(_subfield(spelling), spelling) for spelling in _SUBFIELDS.findall(before)],
        lambda each: ("$" + each.code if each.code else "") + spell(each.value),
    )
    return f"={field.tag}  " + field.indicators.replace(" ", "\\") + "".join(subfields)


def serialise(leader: str, fields: Sequence[Field]) -> bytes:
    lines = [_leader_line(leader), *(_line(field, mnemonics.escape) for field in fields), ""]
    return "\r\n".join(lines).encode()
