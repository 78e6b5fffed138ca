"""When two texts or two headings are the same: letter for letter.

Only Unicode form, typography, case and separating marks are set aside. Accents, voicing marks,
vowel signs and every sign that means something still count, which is what folding ignores. So
this decides what may be merged or replaced, and folding only what is found and where it files.
"""

import re
import unicodedata
from collections.abc import Iterable

from cataloguing.headings.caching import cached_by_text
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Layout
from cataloguing.headings.text import scripts, typography
from cataloguing.headings.text.filing_keys import subject_positions
from cataloguing.headings.text.folding import shown

_APART = rf'\s{scripts.SEPARATORS}{scripts.STOPS}()（）"«»„“”'
# A stop or comma is part of a word in 1.5, 19.., .NET and an ellipsis; a quote in 12" and צה"ל.
WORD = re.compile(
    rf"(?:[^{_APART}]|(?<=\d)[.,:](?=\d)|(?<![^\s(])\.(?=[A-Za-z0-9])|\.{{3,}}|(?<=\d)\.{{2}}"
    rf'|(?<=\d)\.(?=[-?])|(?<=\w)"(?=\w)|(?<=\d)")+'
)
# Two hyphens at either end are a display dash that was typed. Beside a digit, they may be a date's.
TYPED_DASH = re.compile(r"^\s*(?:--+|—)(?!\s*[-\d])|(?<![-\d?\s])\s*--+\s*$|^[-—–\s]+$")
QUOTED = re.compile(r'(?<!\w)"([^"]*)"(?!\w)')
HALF_MARKS = str.maketrans({"\ufe20": "\u0361", "\ufe21": "", "\ufe22": "\u0360", "\ufe23": ""})
OTHER_SHAPES = str.maketrans({"’": "'", "–": "-"})


def words(value: str, filing_marks: bool = False) -> list[str]:
    """The words of a value with the marks that belong to them, in their own case.

    >>> words("Tiberio, -approximately 1540."), words("(Eliot, T.S.)")
    (['Tiberio', '-approximately', '1540'], ['Eliot', 'T', 'S'])
    """
    value = shown(value, filing_marks)
    if not value.isascii():
        value = typography.without_direction_marks(typography.ordinary(value))
        value = unicodedata.normalize("NFC", value.translate(HALF_MARKS)).translate(OTHER_SHAPES)
    if '"' in value:
        value = QUOTED.sub(r" \1 ", value)
    return WORD.findall(TYPED_DASH.sub("", value) if "-" in value or "—" in value else value)


@cached_by_text(32768)
def wording(value: str, filing_marks: bool = False) -> str:
    """Equal for two values that are the same.

    >>> wording("PÊCHE.") == wording("Pêche") != wording("Péché")
    True
    """
    # Not casefold, for which Maße and Masse are one word.
    return " ".join(words(value, filing_marks)).lower().replace("ς", "σ").replace("i\u0307", "i")


def wording_at(heading: Heading, layout: Layout, positions: Iterable[int]) -> str:
    """The wording of some subfields together. Dates and qualifiers come in either order."""
    elements, marks = layout.elements, layout.rules.settings.filing_marks
    positions = list(positions)
    if len(positions) > 2:
        if "numeration" in elements:
            positions = [at for at in positions if elements[at] != "numeration-key"]
        positions.sort(key=lambda at: elements[at] == "dates")
    return " ".join(filter(None, [wording(heading.subfields[at][1], marks) for at in positions]))


def part_wordings(heading: Heading, layout: Layout) -> list[str]:
    """The wording of the head, and of each subdivision."""
    return [wording_at(heading, layout, positions) for positions in subject_positions(layout)]


def subject_words(heading: Heading, layout: Layout) -> str:
    """The wording of the head and its subdivisions, as one."""
    return " ".join(filter(None, part_wordings(heading, layout)))
