"""What the records of the text serialisations have in common."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.terms import ControlField, MalformedRecord, RecordField

TAG = re.compile("[0-9A-Za-z]{3}")
_BLANK_LEADER = "00000     2200000   45  "
# Sudoc and IdRef leave out the two lengths and squeeze runs of blanks into one.
_SQUEEZED_LEADER = re.compile(r" *([a-z]{2})(.{0,3}?)22 *?( ?[^ ]{0,3} ?)45(.{0,2})")

_BAD_TAG = Text("The tag “{tag}” is not three letters or digits.")
_BAD_INDICATOR = Text("Field {tag} has an indicator of more than one character.")
_TOO_MANY_SUBFIELDS = Text("Field {tag} has more than {limit} subfields.")
_LEADER_LENGTH = Text("The leader has {length} characters instead of 24.")
TWO_LEADERS = Text("The record has two leaders.")


class Parsed(NamedTuple):
    leader: str
    fields: list[RecordField]
    labels: tuple[str, str] = ("", "")
    loss: Text | None = None


class TextRecord(MarcRecord):
    """A record in UTF-8 text, parsed whole when first asked for a field."""

    def __init__(self, content: bytes) -> None:
        self.content = content

    @abstractmethod
    def parse(self) -> Parsed:
        """Raise MalformedRecord if the content is no record."""

    @cached_property
    def parsed(self) -> Parsed:
        return self.parse()

    @property
    def leader(self) -> str:
        return _full_leader(self.parsed.leader)

    def tags(self) -> Sequence[bytes]:
        return [field.tag.encode() for field in self.parsed.fields]

    def fields(self) -> list[RecordField]:
        return list(self.parsed.fields)

    def data_fields(self, *prefixes: str) -> list[Heading]:
        wanted = prefixes or ("",)
        return [f for f in self.parsed.fields if f[0].startswith(wanted) and isinstance(f, Heading)]

    def control(self, tag: str) -> str | None:
        for field in self.parsed.fields:
            if field[0] == tag and isinstance(field, ControlField):
                return field.value
        return None

    def labels(self) -> tuple[str, str]:
        return self.parsed.labels

    def loss(self) -> Text | None:
        leader = self.parsed.leader
        overlong = _LEADER_LENGTH.fill(length=len(leader)) if leader[24:].strip() else None
        return self.parsed.loss or overlong

    def _oddities(self) -> list[Text]:
        length = len(self.parsed.leader)
        notes = [_LEADER_LENGTH.fill(length=length)] if length != 24 else []
        return [*notes, self.parsed.loss] if self.parsed.loss else notes


def _full_leader(leader: str) -> str:
    if len(leader) >= 24:
        return leader[:24]
    if squeezed := _SQUEEZED_LEADER.fullmatch(leader):
        status, levels, coding, tail = squeezed.groups()
        levels = levels.rjust(3) if levels.startswith(" ") else levels.ljust(3)
        return f"00000{status}{levels}2200000{coding.strip():3}45{tail:2}"
    return leader.ljust(24) if leader else _BLANK_LEADER


def checked_tag(tag: str) -> str:
    if not TAG.fullmatch(tag):
        raise MalformedRecord(_BAD_TAG.fill(tag=ascii(tag[:20])[1:-1]))
    return tag


def data_field(tag: str, first: str, second: str, subfields: Sequence[Subfield]) -> Heading:
    checked_tag(tag)
    if len(first) > 1 or len(second) > 1:
        raise MalformedRecord(_BAD_INDICATOR.fill(tag=tag))
    if len(subfields) > limits.MAX_SUBFIELDS:
        raise MalformedRecord(_TOO_MANY_SUBFIELDS.fill(tag=tag, limit=limits.MAX_SUBFIELDS))
    return Heading(tag, (first or " ") + (second or " "), tuple(subfields))


def spelt_as_before(
    field: Heading, before: Iterable[tuple[Subfield, str]], spell: Callable[[Subfield], str]
) -> list[str]:
    """Spell each subfield, reusing the stored spelling of those that did not change."""
    kept: dict[Subfield, list[str]] = {}
    for subfield, spelling in before:
        kept.setdefault(subfield, []).append(spelling)
    return [kept[each].pop(0) if kept.get(each) else spell(each) for each in field.subfields]
