"""What a search finds, and the order it is shown in."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from cataloguing.headings.text.folding import fold, shown

MAX_SHOWN = 300
QUALIFIER = re.compile(r"\([^()]*\)|, [0-9][^,]*$")


class Hit(NamedTuple):
    """`identifier` is the bare number; `note` holds the service's own words, untranslated."""

    identifier: str
    label: str
    note: str


class Results(NamedTuple):
    hits: list[Hit]
    more: bool


def tidy(text: str) -> str:
    """A service's text as one short line, without control characters."""
    line = "".join(c for c in " ".join(shown(text).split()) if c.isprintable())
    line = unicodedata.normalize("NFC", line)
    return line if len(line) <= MAX_SHOWN else line[: MAX_SHOWN - 1] + "…"


def hit(number: str, label: str, notes: Iterable[str]) -> Hit:
    label = tidy(label) or number
    others = [note for note in dict.fromkeys(map(tidy, notes)) if note and note != label]
    return Hit(number, label, tidy(" ; ".join(others[:3])))


def ranked(hits: Iterable[Hit], words: str) -> list[Hit]:
    """Exact matches, then those exact but for a qualifier or word order, then beginnings."""
    typed = fold(words)

    def distance(found: Hit) -> tuple[bool, bool, bool]:
        label, bare = fold(found.label), fold(QUALIFIER.sub(" ", found.label))
        same_words = sorted(bare.split()) == sorted(typed.split())
        return label != typed, not same_words, not label.startswith(typed)

    return sorted(hits, key=distance)
