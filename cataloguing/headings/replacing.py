"""Replacing one heading, or one subdivision, by another wherever it stands."""

from dataclasses import dataclass

from cataloguing.headings.definitions import Context
from cataloguing.headings.filing import part_keys, subject_positions
from cataloguing.headings.folding import fold
from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.layout import layout_of
from cataloguing.headings.rules import RuleSet
from cataloguing.headings.splicing import identifier_positions, with_identifiers, with_text
from cataloguing.headings.thesauri import thesaurus_of, with_thesaurus


@dataclass(frozen=True)
class HeadingReplacement:
    """Matches whatever the case, accents and marks, but never across thesauri."""

    old: Heading
    new: Heading
    subdivided: bool = True

    def applied(self, heading: Heading, rules: RuleSet, context: Context) -> Heading:
        layout, old = layout_of(heading, rules), layout_of(self.old, rules)
        wanted, keys = part_keys(self.old, old), part_keys(heading, layout)
        if (
            (heading.tag, layout.kind) != (self.old.tag, old.kind)
            or (keys[: len(wanted)] if self.subdivided else keys) != wanted
            or thesaurus_of(heading, layout) != thesaurus_of(self.old, old)
        ):
            return heading
        new = layout_of(self.new, rules)
        text = [self.new.subfields[at] for part in subject_positions(new) for at in part]
        heading = with_identifiers(heading, rules, range(len(wanted)), ())
        heading = with_text(self._retagged(heading), rules, context, range(len(wanted)), text)
        if thesaurus_of(self.new, new) != thesaurus_of(self.old, old):
            heading = with_thesaurus(heading, rules, thesaurus_of(self.new, new))
        for number in reversed(range(len(new.parts))):
            part = range(number, number + 1)
            if identifiers := [self.new.subfields[at] for at in identifier_positions(new, part)]:
                heading = with_identifiers(heading, rules, part, identifiers)
        return heading

    def _retagged(self, heading: Heading) -> Heading:
        """An indicator that the replacement leaves as it was stays each record's own."""
        if self.new.tag != self.old.tag:
            return heading._replace(tag=self.new.tag, indicators=self.new.indicators)
        for number in (1, 2):
            if self.new.indicators[number - 1] != self.old.indicators[number - 1]:
                heading = heading.with_indicator(number, self.new.indicators[number - 1])
        return heading


@dataclass(frozen=True)
class SubdivisionReplacement:
    """An empty `new` value removes the subdivision. An empty `thesaurus` means any."""

    old: Subfield
    new: Subfield
    thesaurus: str = ""

    def applied(self, heading: Heading, rules: RuleSet, context: Context) -> Heading:
        layout = layout_of(heading, rules)
        if self.thesaurus not in ("", thesaurus_of(heading, layout)):
            return heading
        keys, wanted = part_keys(heading, layout), fold(self.old.value)
        for number in reversed(range(1, len(layout.parts))):
            if (
                keys[number] == wanted
                and layout.codes[layout.parts[number].texts[0]] == self.old.code
            ):
                part = range(number, number + 1)
                if fold(self.new.value) != wanted:  # other words are another authority's
                    heading = with_identifiers(heading, rules, part, ())
                text = [self.new] if self.new.value else []
                heading = with_text(heading, rules, context, part, text)
        return heading
