"""Replacing one heading, or one subdivision, by another wherever it stands."""

from dataclasses import dataclass

from cataloguing.headings.edits.identifier_scope import (
    UNRESOLVED,
    Resolved,
    identifiers_naming,
    without_positions,
)
from cataloguing.headings.edits.ownership import Ownership, Rewording
from cataloguing.headings.edits.splices import identifier_positions, with_identifiers, with_text
from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules.definitions import Context
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.filing_keys import subject_positions
from cataloguing.headings.text.sameness import part_wordings, subject_words, wording
from cataloguing.headings.thesauri import thesaurus_of, with_thesaurus


@dataclass(frozen=True)
class HeadingReplacement:
    """Matches letter for letter, whatever the case and marks, and never across thesauri."""

    old: Heading
    new: Heading
    subdivided: bool = True

    def ownership(self, rules: RuleSet) -> Ownership:
        old, new = layout_of(self.old, rules), layout_of(self.new, rules)
        words = subject_words(self.old, old), subject_words(self.new, new)
        rewording = Rewording(*words, thesaurus_of(self.old, old), identifiers=True)
        return Ownership(form=True, rewordings=(rewording,))

    def applied(
        self, heading: Heading, rules: RuleSet, context: Context, resolved: Resolved = UNRESOLVED
    ) -> Heading:
        layout, old = layout_of(heading, rules), layout_of(self.old, rules)
        wanted, parts = _parts(self.old, old), _parts(heading, layout)
        if (
            (heading.tag, layout.kind) != (self.old.tag, old.kind)
            or (parts[: len(wanted)] if self.subdivided else parts) != wanted
            or thesaurus_of(heading, layout) != thesaurus_of(self.old, old)
        ):
            return heading
        new = layout_of(self.new, rules)
        text = [self.new.subfields[at] for part in subject_positions(new) for at in part]
        same_list = thesaurus_of(self.new, new) == thesaurus_of(self.old, old)
        replaced = range(len(wanted))
        if not same_list or self.new.tag != self.old.tag or _parts(self.new, new) != wanted:
            untrue = identifiers_naming(heading, layout, replaced, resolved)
            heading = without_positions(heading, untrue)
        heading = with_text(self._retagged(heading), rules, context, replaced, text)
        if not same_list:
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

    def ownership(self, rules: RuleSet) -> Ownership:
        old, new = (wording(one.value, rules.settings.filing_marks) for one in (self.old, self.new))
        rewording = Rewording(old, new, self.thesaurus, identifiers=True)
        return Ownership(form=True, rewordings=(rewording,))

    def applied(
        self, heading: Heading, rules: RuleSet, context: Context, resolved: Resolved = UNRESOLVED
    ) -> Heading:
        layout, marks = layout_of(heading, rules), rules.settings.filing_marks
        if self.thesaurus not in ("", thesaurus_of(heading, layout)):
            return heading
        wanted = wording(self.old.value, marks)
        found = [
            number
            for number, words in enumerate(part_wordings(heading, layout))
            if number and words == wanted
            if layout.codes[layout.parts[number].texts[0]] == self.old.code
        ]
        if wording(self.new.value, marks) != wanted:  # other words are another authority's
            heading = without_positions(
                heading, identifiers_naming(heading, layout, found, resolved)
            )
        for number in reversed(found):
            text = [self.new] if self.new.value else []
            heading = with_text(heading, rules, context, range(number, number + 1), text)
        return heading


def _parts(heading: Heading, layout: Layout) -> list[tuple[str, str]]:
    """The element and wording of each part. A form and a topic differ, even in one word."""
    elements = [part.element for part in layout.parts]
    return list(zip(elements, part_wordings(heading, layout), strict=True))
