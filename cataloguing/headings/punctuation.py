"""The punctuation that MARC 21 stores: what is missing, what is stray, and how to supply it."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from cataloguing.headings import marks
from cataloguing.headings.definitions import NO_CONTEXT, Context
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules import RuleSet
from cataloguing.headings.thesauri import thesaurus_of

ENDINGS = frozenset(".?!-)]…。؟")


class Correction(NamedTuple):
    """The value that the subfield at `position` should have, and the mark that is at issue."""

    position: int
    value: str
    mark: str
    following: int | None = None


def is_punctuated(layout: Layout, thesaurus: str, context: Context) -> bool:
    settings = layout.rules.settings
    return (
        settings.punctuation == "stored"
        and layout.field.defined
        and not context.omits_punctuation
        and thesaurus not in settings.unpunctuated_thesauri
    )


@lru_cache(maxsize=8192)
def bracket_runs(layout: Layout) -> list[list[int]]:
    """Groups of neighbouring subfields that share one pair of stored brackets."""
    runs: list[list[int]] = []
    previous = ""
    for at in layout.texts:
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
    if any("(" in value or ")" in value or not value.strip(" .,;:") for value in values):
        return heading
    heading = heading.with_value(run[0], "(" + values[0].lstrip())
    last = heading.subfields[run[-1]].value.rstrip()
    bare = marks.without_separator(last, layout.rules.settings)
    ends_heading = run[-1] == layout.texts[-1]
    return heading.with_value(run[-1], bare + ")" + ("" if ends_heading else last[len(bare) :]))


@lru_cache(maxsize=8192)
def inner_boundaries(layout: Layout) -> list[tuple[int, int]]:
    return [(at, to) for at, to in layout.boundaries if layout.position_of(to) != "subdivision"]


@lru_cache(maxsize=8192)
def subdivision_boundaries(layout: Layout) -> list[tuple[int, int]]:
    return [(at, to) for at, to in layout.boundaries if layout.position_of(to) == "subdivision"]


def missing_marks(heading: Heading, layout: Layout) -> Iterator[Correction]:
    subfields, depth = heading.subfields, 0
    for at, following in inner_boundaries(layout):
        value, after = subfields[at].value.rstrip(), subfields[following].value.lstrip()
        if "(" in value or depth:
            depth = max(0, depth + marks.open_brackets(value))
        if not value or not after or not (definition := layout.definitions[following]):
            continue
        if depth:
            if value[-1] not in ",;:.(":
                yield Correction(at, value + " :", ":", following)
        elif definition.marks and not _follows_directly(layout, following, after):
            wanted = _wanted_marks(layout, at, following, definition.marks)
            if wanted[0] and (corrected := _ended(value, wanted, layout, at)) != value:
                yield Correction(at, corrected, wanted[0], following)


def _follows_directly(layout: Layout, at: int, value: str) -> bool:
    definition = layout.definitions[at]
    if value[0] in "([" or (definition and definition.brackets):
        return layout.elements[at] not in ("title", "unit")
    # A numeral after a surname is a title, yet takes no comma: Evans, Montgomery$cII.
    return layout.elements[at] == "qualifier" and not value.rstrip(".,").strip("IVX")


def _wanted_marks(layout: Layout, at: int, to: int, listed: tuple[str, ...]) -> tuple[str, ...]:
    pair = layout.elements[at], layout.elements[to]
    after_number = pair == ("part-number", "part-name")
    music_number = pair == ("performance", "part-number")
    return (",", *listed) if after_number or music_number else listed


def _ended(value: str, wanted: tuple[str, ...], layout: Layout, at: int) -> str:
    if "." in wanted and (outside := marks.STOP_OUTSIDE_QUOTE.search(value)):
        value = value[:-1]
        ended = value[: outside.start()].endswith((".", "?", "!"))
        return value if ended else marks.with_mark(value, ".")
    last = marks.last_mark(value)
    if last in wanted or (last in "?!…" and "." in wanted):
        return value
    if marks.OPEN_DATE.search(value) or marks.MARK_AFTER_OPEN_DATE.search(value):
        return value
    bare = marks.without_separator(value, layout.rules.settings, layout.elements[at])
    return bare if marks.last_mark(bare) in wanted else marks.with_mark(bare, wanted[0])


def stray_marks(heading: Heading, layout: Layout) -> Iterator[Correction]:
    for at, following in inner_boundaries(layout):
        value = heading.subfields[at].value
        if value[-1:] not in (",", "."):
            continue
        definition = layout.definitions[following]
        direct = definition is not None and (
            definition.marks == ("",)
            or (definition.element == "qualifier" and heading.subfields[following].value[:1] == "(")
        )
        if stray := marks.MARK_AFTER_OPEN_DATE.search(value):
            yield Correction(at, value[: stray.start()], value[-1], following)
        elif direct and value[-1] == "," and len(value) > 1:
            yield Correction(at, value[:-1], ",", following)


def marks_before_subdivisions(heading: Heading, layout: Layout) -> Iterator[Correction]:
    for at, following in subdivision_boundaries(layout):
        value = heading.subfields[at].value
        if value[-1:] in (".", ",", ";", ":"):
            bare = marks.without_separator(value, layout.rules.settings, layout.elements[at])
            if bare != value:
                yield Correction(at, bare, value[-1], following)


def is_closed(value: str) -> bool:
    """The usual ending, which needs no closer look."""
    return value[-1:] == "." and value[-2:-1].isalnum()


def final_mark(heading: Heading, layout: Layout) -> Iterator[Correction]:
    if not layout.texts or not layout.field.final_mark:
        return
    at = layout.texts[-1]
    value = heading.subfields[at].value.rstrip()
    if is_closed(value):
        return
    corrected = value.rstrip(" ,;:")
    if stray := marks.MARK_AFTER_OPEN_DATE.search(corrected):
        corrected = corrected[: stray.start()]
    elif corrected.endswith("..") and corrected[-3:-2].isalpha():
        corrected = corrected[:-1]
    elif marks.STOP_OUTSIDE_QUOTE.search(corrected):
        corrected = _ended(corrected, (".",), layout, at)
    elif corrected and marks.last_mark(corrected) not in ENDINGS:
        corrected = marks.with_mark(corrected, ".")
    if corrected and corrected != value:
        yield Correction(at, corrected, corrected[-1])


def with_inner_marks(heading: Heading, layout: Layout) -> Heading:
    """Add the missing brackets and separating marks, removing nothing."""
    for run in bracket_runs(layout):
        heading = _if_additive(heading, bracketed(heading, layout, run))
    for correction in list(missing_marks(heading, layout)):
        heading = _if_additive(heading, heading.with_value(correction.position, correction.value))
    return heading


def supply(heading: Heading, rules: RuleSet, context: Context = NO_CONTEXT) -> Heading:
    """Give bare values their marks. What was typed is never taken away.

    `$aSand, George$d1804-1876` becomes `$aSand, George,$d1804-1876.`
    """
    layout = layout_of(heading, rules)
    if heading.tag != layout.tag or not is_punctuated(
        layout, thesaurus_of(heading, layout), context
    ):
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
