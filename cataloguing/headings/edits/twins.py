"""Merging a field into another that a change has made it the same as."""

from collections.abc import Sequence

from cataloguing.headings.edits.identifier_scope import identifiers_in, part_of
from cataloguing.headings.field import Field
from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.sameness import wording


def with_twins_merged(old: Sequence[Field], new: Sequence[Field], rules: RuleSet) -> list[Field]:
    """`new` has a field for each of `old`. One that the change left alone is the one that stays."""
    if len({field.heading.tag for field in new}) == len(new):
        return list(new)
    fields: dict[int, Field] = {}
    survivors: dict[object, int] = {}
    changed = [a.heading != b.heading for a, b in zip(old, new, strict=True)]
    for at in sorted(range(len(new)), key=lambda at: changed[at]):
        first = survivors.setdefault(_identity(new[at].heading, rules), at)
        both = _merged(fields[first], new[at], rules) if first != at and changed[at] else None
        fields[first if both else at] = both or new[at]
    return [fields[at] for at in sorted(fields)]


def _identity(heading: Heading, rules: RuleSet) -> object:
    """Everything but the identifiers. A field's $6 is its own, so half of a pair has no twin."""
    layout = layout_of(heading, rules)
    named, marks = identifiers_in(layout), rules.settings.filing_marks
    words = [
        (c, wording(v, marks)) for at, (c, v) in enumerate(heading.subfields) if at not in named
    ]
    return heading.tag, heading.indicators, tuple(words)


def _by_part(heading: Heading, layout: Layout) -> list[tuple[int, Subfield]]:
    return [(part_of(layout, at), heading.subfields[at]) for at in identifiers_in(layout)]


def _merged(survivor: Field, twin: Field, rules: RuleSet) -> Field | None:
    """None if the two name different authorities where the format has room for one."""
    heading, before = survivor.heading, rules.settings.link_position == "before"
    held = dict(survivor.held)
    if any(held.setdefault(part, id) != id for part, id in twin.held):
        return None
    for part, identifier in _by_part(twin.heading, layout_of(twin.heading, rules)):
        layout = layout_of(heading, rules)
        own = [
            one for n, one in _by_part(heading, layout) if n == part and one.code == identifier.code
        ]
        if identifier in heading.subfields:
            continue
        if own and (before or identifier.code == "9" or len(layout.parts) > 1):
            return None
        texts = layout.parts[part].texts
        at = texts[0] if before and texts else len(heading.subfields)
        heading = heading.spliced(at, at, identifier)
    return Field(heading, tuple(sorted(held.items())))
