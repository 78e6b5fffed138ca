"""Putting new words in the place of some of a heading's parts, and leaving the rest alone."""

from collections.abc import Collection, Sequence

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules.definitions import Context
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text import punctuation
from cataloguing.headings.text.bare import bare
from cataloguing.headings.text.filing_keys import subject_positions
from cataloguing.headings.text.marks import loses_a_doubtful_stop, with_mark, without_separator
from cataloguing.headings.thesauri import thesaurus_of

MARK_CHECKS = (
    punctuation.stray_marks,
    punctuation.marks_before_subdivisions,
    punctuation.missing_marks,
    punctuation.final_mark,
)


def with_text(
    heading: Heading,
    rules: RuleSet,
    context: Context,
    parts: range,
    text: Sequence[Subfield],
    positions: Sequence[int] | None = None,
) -> Heading:
    """Replace the words of `parts`, or just the subfields at `positions` among them.

    Relators, links and local data stay, in their order. Where marks are stored, those at the two
    seams are set right, and no others.
    """
    layout = layout_of(heading, rules)
    whole = [at for part in subject_positions(layout)[parts.start : parts.stop] for at in part]
    old = whole if positions is None else positions
    start = old[0] if old else _place_for(layout, parts.start)
    kept = [subfield for at, subfield in enumerate(heading.subfields) if at not in old]
    spliced = heading._replace(subfields=(*kept[:start], *text, *kept[start:]))
    new = range(start, start + len(text))
    if context.omits_punctuation and bare(heading, layout) == heading:
        without = bare(spliced, layout_of(spliced, rules)).subfields[new.start : new.stop]
        return spliced.spliced(new.start, new.stop, *without)
    before = [at for at in layout.texts if at < start][-1:]
    return with_marks_at(spliced, rules, context, [*new, *(() if old and text else before)])


def _place_for(layout: Layout, part: int) -> int:
    links = layout.parts[part].links if part < len(layout.parts) else ()
    if links and layout.rules.settings.link_position == "before":
        return links[0] + 1
    return (layout.texts[-1] + 1 if layout.texts else 0) if part else 0


def with_marks_at(
    heading: Heading, rules: RuleSet, context: Context, positions: Collection[int]
) -> Heading:
    """Set right the stored marks that end the subfields at `positions`."""
    layout = layout_of(heading, rules)
    if not punctuation.is_punctuated(layout, thesaurus_of(heading, layout), context):
        return heading
    for at in layout.texts[-1:]:
        if at in positions and not layout.field.final_mark:
            value = without_separator(heading.subfields[at].value, rules.settings)
            if not loses_a_doubtful_stop(heading.subfields[at].value, value, rules.settings):
                heading = heading.with_value(at, value)
    for check in MARK_CHECKS:
        for at, value, mark, _, sure in list(check(heading, layout)):
            if at in positions and sure:
                heading = heading.with_value(at, value)
            elif at in positions and check is punctuation.missing_marks:
                heading = heading.with_value(at, with_mark(heading.subfields[at].value, mark))
    return heading


def identifier_positions(layout: Layout, parts: range) -> list[int]:
    """Where `parts` name their authorities: links, URIs, and the $9 in which Koha keeps its own."""
    links = [at for part in layout.parts[parts.start : parts.stop] for at in part.links]
    others = layout.positions("uri", "local")
    return sorted(links + [at for at in others if owner(layout, at) in parts])


def owner(layout: Layout, position: int) -> int:
    """The part whose text follows a control subfield; after all the text, the head."""
    later = (n for n, part in enumerate(layout.parts) if part.texts and part.texts[-1] > position)
    return next(later, 0)


def with_identifiers(
    heading: Heading, rules: RuleSet, parts: range, identifiers: Sequence[Subfield]
) -> Heading:
    """Replace the identifiers of `parts`, putting the new ones where the format has them."""
    old = identifier_positions(layout_of(heading, rules), parts)
    if [heading.subfields[at] for at in old] == list(identifiers):
        return heading
    kept = tuple(subfield for at, subfield in enumerate(heading.subfields) if at not in old)
    heading = heading._replace(subfields=kept)
    layout = layout_of(heading, rules)
    texts = layout.parts[parts.start].texts if parts.start < len(layout.parts) else ()
    at = texts[0] if texts and rules.settings.link_position == "before" else len(kept)
    return heading.spliced(at, at, *identifiers)
