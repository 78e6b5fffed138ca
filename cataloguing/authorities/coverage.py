"""Which subfields of a heading an authority's form covers, and how sure that is."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from rapidfuzz import fuzz

from cataloguing.authorities.description import key_of, script_of_form
from cataloguing.authorities.models import Authority
from cataloguing.headings import Heading
from cataloguing.headings.caching import cached_by_heading
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules.authority_formats import authority_rules
from cataloguing.headings.text.filing_keys import BETWEEN_PARTS, part_keys, subject_positions
from cataloguing.headings.text.sameness import part_wordings, wording, wording_at

RESEMBLANCE = 80
# These follow a name or a title and leave it the one that it is. Dates or a qualifier do not.
SEQUELS = (
    *("title", "unit", "meeting-name", "second-term", "attribution", "affiliation"),
    *("part-name", "part-number", "language", "version", "form-subheading", "work-date"),
    *("performance", "key", "arranged", "medium", "opus"),
)
# These tell one session of a body or meeting from another.
SESSION = ("meeting-number", "meeting-date", "meeting-place")


class Likeness(Enum):
    """How a heading's words compare with an authority's. The first three are letter for letter."""

    ESTABLISHED = 0
    FORMER = 1
    VARIANT = 2
    NEAR = 3
    UNLIKE = 4

    @property
    def is_exact(self) -> bool:
        return self.value <= Likeness.VARIANT.value


class Coverage(NamedTuple):
    """`positions` are the subfields that `form` equals or, with no such form, would replace."""

    likeness: Likeness
    parts: range
    positions: tuple[int, ...]
    form: Heading | None = None


@cached_by_heading(8192)
def _parts_of(form: Heading, family: str) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """For each part of a form: its element, and its wording in either order of qualifiers."""
    layout = layout_of(form, authority_rules(family))
    marks = layout.rules.settings.filing_marks
    parts = zip(layout.parts, subject_positions(layout), part_wordings(form, layout), strict=True)
    return tuple(
        (part.element, (words, " ".join(wording(form.subfields[at][1], marks) for at in positions)))
        for part, positions, words in parts
        if words
    )


def _same_element(one: str, other: str, family: str) -> bool:
    """French catalogues give a form as a topic. MARC 21 tells "is" from "is about"."""
    return one == other or (family != "marc21" and {one, other} == {"form", "topic"})


def covered_by(
    form: Heading, heading: Heading, layout: Layout, parts: range
) -> tuple[range, tuple[int, ...]] | None:
    """The parts and subfields, from the start of `parts`, that equal `form` letter for letter."""
    family, positions = layout.rules.settings.family, subject_positions(layout)
    wanted = _parts_of(form, family)
    if not wanted or len(wanted) > len(parts):
        return None
    covered: list[int] = []
    for number, (element, wordings) in enumerate(wanted, parts.start):
        if number > parts.start and not _same_element(
            element, layout.parts[number].element, family
        ):
            return None
        choices = _beginnings(positions[0], layout) if number == 0 and len(wanted) == 1 else []
        choices = [positions[number], *choices]
        equal = next((one for one in choices if wording_at(heading, layout, one) in wordings), None)
        if equal is None:
            return None
        covered += equal
    return range(parts.start, parts.start + len(wanted)), tuple(covered)


def _beginnings(head: Sequence[int], layout: Layout) -> list[list[int]]:
    """Each start of a head that is a heading in itself, the longest first."""
    cuts = [n for n in range(len(head) - 1, 0, -1) if _is_sequel(layout, head[n])]
    return [list(head[:n]) for n in cuts]


def _is_sequel(layout: Layout, at: int) -> bool:
    return layout.elements[at] in SEQUELS or (
        bool(layout.embedded) and layout.elements[at] == "work"
    )


def _forms_by_precedence(
    authority: Authority, batch: int
) -> Iterator[list[tuple[Likeness, Heading]]]:
    """A form that `batch` has just replaced counts even where the new one is a beginning of it.

    Later it does not, or "Congo--History" could never again be a subdivided "Congo".
    """
    details = authority.details
    established = [(Likeness.ESTABLISHED, form) for form in details.established]
    former = [(Likeness.FORMER, one.form) for one in details.former]
    recent = [(Likeness.FORMER, one.form) for one in details.former if batch and one.batch == batch]
    yield established + recent
    yield former + [(Likeness.VARIANT, form) for form in details.variants]


def coverage(
    authority: Authority, heading: Heading, layout: Layout, parts: range, batch: int = 0
) -> Coverage:
    """How the authority covers the heading, from the start of `parts` and within them."""
    for forms in _forms_by_precedence(authority, batch):
        found = [
            Coverage(likeness, *covered, form)
            for likeness, form in forms
            if (covered := covered_by(form, heading, layout, parts))
        ]
        if found:
            return max(found, key=lambda one: (len(one.positions), -one.likeness.value))
    return _by_resemblance(authority, heading, layout, parts)


def _by_resemblance(
    authority: Authority, heading: Heading, layout: Layout, parts: range
) -> Coverage:
    """This only proposes: which authority is likelier, and what a cataloguer's click takes."""
    details, family = authority.details, authority.family
    keys = part_keys(heading, layout)[parts.start : parts.stop]
    known = (*details.ever_established, *details.variants)
    forms = [key_of(form, family).split(BETWEEN_PARTS) for form in known]
    alike = [len(form) for form in forms if keys[: len(form)] == form]
    agreeing = (n for n in range(1, len(forms[0])) if keys[n : n + 1] != forms[0][n : n + 1])
    length = max(alike, default=next(agreeing, len(forms[0])))
    near = not keys[0] or any(fuzz.token_set_ratio(keys[0], f[0]) >= RESEMBLANCE for f in forms)
    covered = range(parts.start, parts.start + length)
    positions = [
        at for part in subject_positions(layout)[covered.start : covered.stop] for at in part
    ]
    if covered == range(1) and not any(form[0].startswith(keys[0]) for form in forms):
        positions = _before_sequel(positions, layout, authority)
    return Coverage(Likeness.NEAR if near else Likeness.UNLIKE, covered, tuple(positions))


def _before_sequel(head: list[int], layout: Layout, authority: Authority) -> list[int]:
    """A name's authority never replaces the title, unit or session that follows the name."""
    own = Counter(layout_of(authority.heading, authority_rules(authority.family)).elements)
    seen: Counter[str] = Counter()
    for n, at in enumerate(head):
        element = layout.elements[at]
        seen[element] += 1
        if n and (_is_sequel(layout, at) or element in SESSION) and seen[element] > own[element]:
            return head[:n]
    return head


def form_for(authority: Authority, script: str, *, subdividing: bool) -> Heading | None:
    """The established form in a script, or None if the authority has none in it."""
    details = authority.details
    main = (subdividing and details.as_subdivision) or details.heading
    for form in (main, *details.other_scripts):
        if not script or script_of_form(form, authority.family) in (script, ""):
            return form
    return None
