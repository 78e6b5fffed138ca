"""Checks of the order of subfields."""

from collections.abc import Iterator
from itertools import pairwise

from cataloguing.headings.checks.registry import Fault, Shape, check, moved, targets
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Part
from cataloguing.headings.rules.rule_set import Rule


@check("entry-first", "shape")
def entry_first(rule: Rule, shape: Shape) -> Iterator[Fault]:
    layout = shape.layout
    entries = [at for at in layout.texts if layout.position_of(at) == "entry"]
    if entries and entries[0] != layout.texts[0]:
        yield Fault(entries[0], repair=moved(entries[0], layout.texts[0]), safe=False)


@check("head-first", "shape", linked="flag")
def head_first(rule: Rule, shape: Shape) -> Iterator[Fault]:
    """`linked` limits the rule to subdivisions that have, or have not, a link of their own."""
    layout, linked = shape.layout, rule.get("linked", None)
    for part in layout.parts[1:]:
        if linked is not None and linked != bool(part.links):
            continue
        for at in part.texts[1:]:
            if layout.position_of(at) != "continues" and layout.roles[at] != "relation":
                yield Fault(at, repair=moved(at, _start(layout.parts[1])), safe=False)


def _start(part: Part) -> int:
    return min(part.texts + part.links)


@check("comes-before", "shape", others="elements")
def comes_before(rule: Rule, shape: Shape) -> Iterator[Fault]:
    for first in shape.layout.positions(*rule.get("others"))[:1]:
        for at in targets(rule, shape):
            if at > first:
                yield Fault(at, {"other": shape.layout.codes[first]}, moved(at, first))


@check("comes-after", "shape", others="elements")
def comes_after(rule: Rule, shape: Shape) -> Iterator[Fault]:
    others = shape.layout.positions(*rule.get("others"))
    return (Fault(at) for at in targets(rule, shape) if not others or at < others[0])


@check("comes-last", "shape")
def comes_last(rule: Rule, shape: Shape) -> Iterator[Fault]:
    chosen = targets(rule, shape)
    for part, following in pairwise(shape.layout.parts[1:]):
        if part.texts[0] in chosen and following.element != part.element:
            yield Fault(part.texts[0])


@check("single-in-head", "shape")
def single_in_head(rule: Rule, shape: Shape) -> Iterator[Fault]:
    """A ready-built head runs on through its subdivisions, up to the first with its own link."""
    parts = shape.layout.parts[1:]
    end = next((_start(part) for part in parts if part.links), len(shape.layout.codes))
    return (Fault(at) for at in [at for at in targets(rule, shape) if at < end][1:])


@check("subdivision-order", "shape", idle=("subdivision_order", ()))
def subdivision_order(rule: Rule, shape: Shape) -> Iterator[Fault]:
    order, layout = shape.settings.subdivision_order, shape.layout
    listed = [part for part in layout.parts if part.element in order]
    for part, following in pairwise(listed):
        if order.index(following.element) < order.index(part.element):
            details = {"other": layout.codes[part.texts[0]]}
            yield Fault(following.texts[0], details, _Swap(part, following), safe=False)
            return


class _Swap:
    """Moves a subdivision, with the link before it, ahead of an earlier one."""

    def __init__(self, earlier: Part, later: Part) -> None:
        self.to, self.start, self.stop = _start(earlier), _start(later), later.texts[-1] + 1

    def __call__(self, heading: Heading) -> Heading:
        part = heading.subfields[self.start : self.stop]
        return heading.spliced(self.start, self.stop).spliced(self.to, self.to, *part)
