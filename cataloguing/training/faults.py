"""Known kinds of fault that can be put into a correct heading, by the rule that finds each.

None takes away a fact, so the heading can always be put right from what is left.
"""

import re
from collections.abc import Callable, Iterator

from cataloguing.headings import Heading, Subfield
from cataloguing.headings.layout import Layout

Fault = Callable[[Heading, Layout], Iterator[Heading]]


def _rewriting(pattern: str, replacement: str, *elements: str) -> Fault:
    def fault(heading: Heading, layout: Layout) -> Iterator[Heading]:
        for at in layout.positions(*elements) if elements else layout.texts:
            yield heading.with_value(at, re.sub(pattern, replacement, heading.subfields[at].value))

    return fault


def _indicator(number: int, right: str, wrong: str) -> Fault:
    def fault(heading: Heading, layout: Layout) -> Iterator[Heading]:
        if heading.indicators[number - 1] == right:
            yield heading.with_indicator(number, wrong)

    return fault


def _recoding(element: str, wrong: str) -> Fault:
    def fault(heading: Heading, layout: Layout) -> Iterator[Heading]:
        if code := layout.field.code_for(wrong) or (wrong if len(wrong) == 1 else None):
            yield from (heading.with_code(at, code) for at in layout.positions(element))

    return fault


def _splitting_titles(heading: Heading, layout: Layout) -> Iterator[Heading]:
    for at in layout.positions("qualifier"):
        code, value = heading.subfields[at]
        first, comma, second = value.partition(", ")
        if comma:
            yield heading.spliced(at, at + 1, Subfield(code, first + ","), Subfield(code, second))


def _dates_into_name(heading: Heading, layout: Layout) -> Iterator[Heading]:
    for at in layout.positions("dates"):
        if at and layout.elements[at - 1] == "name":
            joined = f"{heading.subfields[at - 1].value} {heading.subfields[at].value}"
            yield heading.with_value(at - 1, joined).without(at)


def _forename_last(heading: Heading, layout: Layout) -> Iterator[Heading]:
    for at in layout.positions("forename"):
        end = layout.texts[-1]
        yield heading.without(at).spliced(end, end, heading.subfields[at])


SUBDIVISIONS = ("topic", "place", "period", "form")
FAULTS: dict[str, Fault] = {
    "final-punctuation": _rewriting(r"(?<=[a-zé\d]{2})\.$", ""),
    "inner-punctuation": _rewriting(r",$", ""),
    "punctuation-before-subdivision": _rewriting(r"(?<=\w)$", "."),
    "stray-punctuation": _rewriting(r"(?<=[\w.])$", ","),
    "stored-dash": _rewriting(r"^", "--", *SUBDIVISIONS),
    "initials-spaced": _rewriting(r"(?<=[A-Z]\.) (?=[A-Z]\.)", "", "name"),
    "brackets": _rewriting(r"[()]", "", "fuller-form"),
    "dates-order": _rewriting(r"^(\d{4})-(\d{4})", r"\2-\1", "dates"),
    "typed-punctuation": _rewriting(r"^(.+)$", r"(\1)", "dates"),
    "source-code": _rewriting(r"^rameau$", "RAMEAU", "source"),
    "obsolete-indicator": _indicator(1, "1", "2"),
    "inverted-forename": _indicator(1, "1", "0"),
    "invalid-indicator": _indicator(2, " ", "1"),
    "forbidden-indicator": _indicator(1, " ", "1"),
    "forename-needs-surname": _indicator(2, "1", "0"),
    "numeration-needs-forename": lambda heading, layout: iter(
        [*_indicator(1, "0", "1")(heading, layout), *_indicator(2, "0", "1")(heading, layout)]
    ),
    "place-as-period": _recoding("place", "period"),
    "period-as-place": _recoding("period", "place"),
    "dates-as-numeration": _recoding("dates", "numeration"),
    "undefined-subfield": _recoding("forename", "k"),
    "needs-title": _recoding("dates", "work-date"),
    "adjacent-titles": _splitting_titles,
    "dates-in-name": _dates_into_name,
    "name-in-subdivision": _forename_last,
    "name-after-subdivision": _forename_last,
}
