"""Checks of the marks between subfields, whether a format stores them or generates them."""

from collections.abc import Iterable, Iterator

from cataloguing.headings.checks.registry import Fault, Repair, Shape, check, rewritten
from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.rule_set import Rule
from cataloguing.headings.text import punctuation
from cataloguing.headings.text.bare import bare
from cataloguing.headings.text.marks import loses_a_doubtful_stop, open_brackets, separates

MARKS = {
    ".": Text("full stop"),
    ",": Text("comma"),
    ";": Text("semicolon"),
    ":": Text("colon"),
}


def _faults(shape: Shape, corrections: Iterable[punctuation.Correction]) -> list[Fault]:
    return [
        Fault(
            at,
            {
                "mark": MARKS.get(mark, mark),
                "other": "" if following is None else shape.layout.codes[following],
                "ending": value.split(" ")[-1],
            },
            rewritten(at, value),
            safe=sure,
        )
        for at, value, mark, following, sure in corrections
    ]


def _replaced_by(repaired: Heading) -> Repair:
    return lambda heading: repaired


def _has_inner_boundary(rule: Rule, shape: Shape) -> object:
    return shape.punctuated and punctuation.inner_boundaries(shape.layout)


@check(
    "stored-brackets",
    "heading",
    applies=lambda rule, shape: shape.punctuated and punctuation.bracket_runs(shape.layout),
)
def stored_brackets(rule: Rule, shape: Shape, heading: Heading) -> Iterator[Fault]:
    for run in punctuation.bracket_runs(shape.layout):
        if (repaired := punctuation.bracketed(heading, shape.layout, run)) != heading:
            alone = rewritten(run[0], repaired.subfields[run[0]].value)
            yield Fault(run[0], repair=alone if len(run) == 1 else _replaced_by(repaired))


@check("inner-marks", "heading", idle=("punctuation", "generated"), applies=_has_inner_boundary)
def inner_marks(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    return _faults(shape, punctuation.missing_marks(heading, shape.layout))


@check("no-stray-marks", "heading", applies=_has_inner_boundary)
def no_stray_marks(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    return _faults(shape, punctuation.stray_marks(heading, shape.layout))


@check(
    "no-mark-before-subdivision",
    "heading",
    applies=lambda rule, shape: shape.punctuated and len(shape.layout.parts) > 1,
)
def no_mark_before_subdivision(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    for at, _ in punctuation.subdivision_boundaries(shape.layout):
        if not heading.subfields[at][1][-1:].isalnum():
            return _faults(shape, punctuation.marks_before_subdivisions(heading, shape.layout))
    return []


@check("final-mark", "heading", applies=lambda rule, shape: shape.punctuated)
def final_mark(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    texts = shape.layout.texts
    if texts and punctuation.is_closed(heading.subfields[texts[-1]][1]):
        return []
    return _faults(shape, punctuation.final_mark(heading, shape.layout))


@check(
    "no-typed-marks",
    "heading",
    idle=("punctuation", "stored"),
    applies=lambda rule, shape: shape.settings.punctuation == "generated",
)
def no_typed_marks(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    subfields = heading.subfields
    for at in shape.layout.texts:
        value = subfields[at].value
        if value.endswith(".") or separates(value) or value.startswith("("):
            break
    else:
        return []
    # Spaces around a value are another rule's business.
    repaired = bare(heading, shape.layout)
    changed = [
        (at, subfields[at].value, repaired.subfields[at].value)
        for at in shape.layout.texts
        if repaired.subfields[at].value != subfields[at].value.rstrip()
    ]
    sure = not any(
        loses_a_doubtful_stop(before, after, shape.settings, shape.layout.elements[at])
        for at, before, after in changed
    )
    return [Fault(at, repair=_replaced_by(repaired), safe=sure) for at, _, _ in changed[:1]]


@check("balanced-brackets", "heading")
def balanced_brackets(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    depth, last = 0, None
    for at in shape.layout.texts:
        value = heading.subfields[at][1]
        if "(" in value or ")" in value or "（" in value or "）" in value:
            opened = open_brackets(value)
            depth, last = depth + opened, at if opened else last
    return [Fault(last)] if depth else []
