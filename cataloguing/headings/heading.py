"""The immutable heading: a tag, two indicators and coded subfields."""

from collections.abc import Iterable
from operator import itemgetter
from typing import NamedTuple

import pymarc

BLANK = " "

_code_of = itemgetter(0)


class Subfield(NamedTuple):
    code: str
    value: str


class Heading(NamedTuple):
    """A data field exactly as it is stored. A blank indicator is a space.

    >>> Heading("600", " 1", (Subfield("a", "Sand"),)).first("a")
    'Sand'
    """

    tag: str
    indicators: str
    subfields: tuple[Subfield, ...]

    @classmethod
    def of(cls, tag: str, indicators: str, pairs: Iterable[Iterable[str]]) -> "Heading":
        return cls(tag, indicators, tuple(Subfield(*pair) for pair in pairs))

    @classmethod
    def from_pymarc(cls, field: pymarc.Field) -> "Heading":
        """The heading that a pymarc data field holds.

        >>> Heading.from_pymarc(Heading.of("650", " 0", [("a", "Wine.")]).as_pymarc()).first("a")
        'Wine.'
        """
        if field.control_field or field.indicators is None:
            raise ValueError(f"Field {field.tag} is a control field, and holds no heading.")
        if any(isinstance(value, bytes) for _, value in field.subfields):
            raise ValueError(f"Field {field.tag} is not decoded. Read it with to_unicode=True.")
        return cls.of(field.tag, "".join(one or BLANK for one in field.indicators), field.subfields)

    def as_pymarc(self) -> pymarc.Field:
        """A new pymarc field with the same tag, indicators and subfields."""
        field = pymarc.Field(self.tag)
        field.control_field = False  # pymarc goes by the tag, and some 00X fields have subfields
        field.indicators = pymarc.Indicators(self.indicators[0], self.indicators[1])
        field.subfields = [pymarc.Subfield(code, value) for code, value in self.subfields]
        return field

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(map(_code_of, self.subfields))

    def first(self, code: str) -> str | None:
        for subfield in self.subfields:
            if subfield[0] == code:
                return subfield[1]
        return None

    def values(self, code: str) -> list[str]:
        return [value for found, value in self.subfields if found == code]

    def with_indicator(self, number: int, value: str) -> "Heading":
        first, second = self.indicators[0], self.indicators[1]
        return self._replace(indicators=value + second if number == 1 else first + value)

    def with_value(self, position: int, value: str) -> "Heading":
        return self.spliced(position, position + 1, Subfield(self.subfields[position].code, value))

    def with_code(self, position: int, code: str) -> "Heading":
        return self.spliced(position, position + 1, Subfield(code, self.subfields[position].value))

    def without(self, position: int) -> "Heading":
        return self.spliced(position, position + 1)

    def spliced(self, start: int, stop: int, *subfields: Subfield) -> "Heading":
        """Put `subfields` in the place of those from `start` up to `stop`."""
        return self._replace(
            subfields=(*self.subfields[:start], *subfields, *self.subfields[stop:])
        )
