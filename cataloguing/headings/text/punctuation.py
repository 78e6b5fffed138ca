"""The punctuation that MARC 21 stores: what is missing, what is stray, and how to supply it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cataloguing.headings.caching import cached_by_layout
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules.definitions import NO_CONTEXT, Context
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text import marks, scripts
from cataloguing.headings.thesauri import is_listed, thesaurus_of

ENDINGS = frozenset(".?!-)]…")
# These belong with the date that follows, and a comma would part them from it.
BEFORE_A_DATE = re.compile(r"\b(?:b|d|m|n|ca|fl|approx|env)\.$")


class Correction(NamedTuple):
    """The value that the subfield at `position` should have, and the mark that is at issue.

    It is not `sure` if it takes away what may be an abbreviation's stop.
    """

    position: int
    value: str
    mark: str
    following: int | None = None
    sure: bool = True


def is_punctuated(layout: Layout, thesaurus: str, context: Context) -> bool:
    """Nothing is known of the marks in a local list, so none is asked for."""
    settings = layout.rules.settings
    return (
        settings.punctuation == "stored"
        and layout.field.defined
        and not context.omits_punctuation
        and thesaurus not in settings.unpunctuated_thesauri
        and (not thesaurus or is_listed(thesaurus))
    )


def _visible(heading: Heading, at: int) -> str:
    """A value less the direction marks that end it, which must not hide its punctuation."""
    return heading.subfields[at][1].rstrip(scripts.DIRECTION_MARKS)


def _correction(
    heading: Heading, layout: Layout, at: int, value: str, mark: str, following: int | None = None
) -> Correction:
    visible, settings = _visible(heading, at), layout.rules.settings
    doubtful = marks.loses_a_doubtful_stop(visible, value, settings, layout.elements[at])
    # Older right-to-left records store a closing mark first, where it is drawn.
    mirrored = visible.lstrip(scripts.DIRECTION_MARKS).startswith((".", ",", "،"))
    runs_on = mark == "," and BEFORE_A_DATE.search(visible) is not None
    unseen = heading.subfields[at].value[len(visible) :]
    return Correction(at, value + unseen, mark, following, not (doubtful or mirrored or runs_on))


@cached_by_layout(8192)
def bracket_runs(layout: Layout) -> list[list[int]]:
    """Groups of neighbouring subfields that share one pair of stored brackets."""
    runs: list[list[int]] = []
    previous = ""
    for at in layout.parts[0].texts:
        brackets = definition.brackets if (definition := layout.definitions[at]) else ""
        if brackets == "shared" == previous:
            runs[-1].append(at)
        elif brackets:
            runs.append([at])
        previous = brackets
    return runs


def bracketed(heading: Heading, layout: Layout, run: list[int]) -> Heading:
    """The heading with brackets around `run`, unless one of its subfields has any."""
    values = [heading.subfields[at].value for at in run]
    if any(set(value) & set("()（）") or not value.strip(" .,;:") for value in values):
        return heading
    heading = heading.with_value(run[0], "(" + values[0].lstrip())
    last, settings = _visible(heading, run[-1]).rstrip(), layout.rules.settings
    unseen = heading.subfields[run[-1]].value[len(_visible(heading, run[-1])) :]
    bare = marks.without_separator(last, settings)
    if marks.loses_a_doubtful_stop(last, bare, settings):
        bare += "."
    ending = "" if run[-1] == layout.texts[-1] else last[len(bare) :]
    return heading.with_value(run[-1], f"{bare}){ending}{unseen}")


@cached_by_layout(8192)
def inner_boundaries(layout: Layout) -> list[tuple[int, int]]:
    return [(at, to) for at, to in layout.boundaries if layout.position_of(to) != "subdivision"]


@cached_by_layout(8192)
def subdivision_boundaries(layout: Layout) -> list[tuple[int, int]]:
    return [(at, to) for at, to in layout.boundaries if layout.position_of(to) == "subdivision"]


def missing_marks(heading: Heading, layout: Layout) -> Iterator[Correction]:
    subfields, depth = heading.subfields, 0
    for at, following in inner_boundaries(layout):
        value = _visible(heading, at).rstrip()
        after = subfields[following].value.lstrip(" " + scripts.DIRECTION_MARKS)
        if "(" in value or depth:
            depth = max(0, depth + marks.open_brackets(value))
        if not value or not after or not (definition := layout.definitions[following]):
            continue
        if depth:
            if marks.last_mark(value) not in ",;:.(":
                yield _correction(heading, layout, at, value + " :", ":", following)
        elif definition.marks and not _follows_directly(layout, following, after):
            wanted = _wanted_marks(layout, at, following, definition.marks)
            if wanted[0] and (corrected := _ended(value, wanted, layout, at)) != value:
                yield _correction(heading, layout, at, corrected, wanted[0], following)


def _follows_directly(layout: Layout, at: int, value: str) -> bool:
    definition = layout.definitions[at]
    if value[0] in "([（" or (definition and definition.brackets):
        return layout.elements[at] not in ("title", "unit")
    # A numeral after a surname is a title, yet takes no comma: Evans, Montgomery$cII.
    return layout.elements[at] == "qualifier" and not value.rstrip(".,").strip("IVX")


def _wanted_marks(layout: Layout, at: int, to: int, listed: tuple[str, ...]) -> tuple[str, ...]:
    pair = layout.elements[at], layout.elements[to]
    after_number = pair == ("part-number", "part-name")
    music_number = pair == ("performance", "part-number")
    return (",", *listed) if after_number or music_number else listed


def _stop_is_outside_quote(value: str) -> bool:
    return value.endswith(".") and marks.closing_quote(value[:-1]) is not None


def _ended(value: str, wanted: tuple[str, ...], layout: Layout, at: int) -> str:
    if "." in wanted and _stop_is_outside_quote(value):
        value = value[:-1]
        return value if marks.last_mark(value) in ".?!" else marks.with_mark(value, ".")
    last = marks.last_mark(value)
    if last in wanted or (last in "?!…" and "." in wanted):
        return value
    if marks.OPEN_DATE.search(value) or marks.MARK_AFTER_OPEN_DATE.search(value):
        return value
    if wanted[0] == "." and scripts.final_script(value) not in scripts.LATIN_STOP:
        return value
    bare = marks.without_separator(value, layout.rules.settings, layout.elements[at])
    return bare if marks.last_mark(bare) in wanted else marks.with_mark(bare, wanted[0])


def stray_marks(heading: Heading, layout: Layout) -> Iterator[Correction]:
    for at, following in inner_boundaries(layout):
        value = _visible(heading, at)
        if value[-1:] not in (",", ".", "،"):
            continue
        definition = layout.definitions[following]
        direct = definition is not None and (
            definition.marks == ("",)
            or (definition.element == "qualifier" and heading.subfields[following].value[:1] == "(")
        )
        if stray := marks.MARK_AFTER_OPEN_DATE.search(value):
            yield _correction(heading, layout, at, value[: stray.start()], value[-1], following)
        elif direct and value[-1] != "." and len(value) > 1:
            yield _correction(heading, layout, at, value[:-1], ",", following)


def marks_before_subdivisions(heading: Heading, layout: Layout) -> Iterator[Correction]:
    for at, following in subdivision_boundaries(layout):
        value = _visible(heading, at)
        if value[-1:] == "." or marks.separates(value):
            bare = marks.without_separator(value, layout.rules.settings, layout.elements[at])
            if bare != value:
                yield _correction(heading, layout, at, bare, marks.last_mark(value), following)


def is_closed(value: str) -> bool:
    """The usual ending, which needs no closer look."""
    return value[-1:] == "." and value[-2:-1].isalnum()


def final_mark(heading: Heading, layout: Layout) -> Iterator[Correction]:
    if not layout.texts or not layout.field.final_mark:
        return
    at = layout.texts[-1]
    value = _visible(heading, at).rstrip()
    if is_closed(value):
        return
    corrected = marks.without_final_separators(value)
    if stray := marks.MARK_AFTER_OPEN_DATE.search(corrected):
        corrected = corrected[: stray.start()]
    elif corrected.endswith("..") and corrected[-3:-2].isalpha():
        corrected = corrected[:-1]
    elif _stop_is_outside_quote(corrected):
        corrected = _ended(corrected, (".",), layout, at)
    elif _lacks_an_ending(corrected):
        corrected = marks.with_mark(corrected, ".")
    if corrected and corrected != value:
        yield _correction(heading, layout, at, corrected, corrected[-1])


def _lacks_an_ending(value: str) -> bool:
    return (
        bool(value)
        and marks.last_mark(value) not in ENDINGS
        and not marks.OPEN_DATE.search(value)
        and scripts.final_script(value) in scripts.LATIN_STOP
    )


def with_inner_marks(heading: Heading, layout: Layout) -> Heading:
    """Add the missing brackets and separating marks, removing nothing."""
    for run in bracket_runs(layout):
        heading = _if_additive(heading, bracketed(heading, layout, run))
    for correction in list(missing_marks(heading, layout)):
        heading = _if_additive(heading, heading.with_value(correction.position, correction.value))
    return heading


def supply(heading: Heading, rules: RuleSet, context: Context = NO_CONTEXT) -> Heading:
    """The heading with the marks that its format stores. What was typed is never taken away.

    >>> write(supply(parse("600 10 $aSand, George$d1804-1876"), built_in("marc21")))
    '600 10 $aSand, George,$d1804-1876.'
    """
    layout = layout_of(heading, rules)
    if not is_punctuated(layout, thesaurus_of(heading, layout), context):
        return heading
    heading = with_inner_marks(heading, layout)
    for correction in final_mark(heading, layout):
        heading = _if_additive(heading, heading.with_value(correction.position, correction.value))
    return heading


def _if_additive(typed: Heading, corrected: Heading) -> Heading:
    for before, after in zip(typed.subfields, corrected.subfields, strict=True):
        remaining = iter(after.value)
        if before != after and not all(character in remaining for character in before.value):
            return typed
    return corrected
