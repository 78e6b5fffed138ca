"""Text as it is compared and filed, and the marks that tell filing from display."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from cataloguing.headings.caching import cached_by_text

LETTERS = {
    **{"æ": "ae", "œ": "oe", "þ": "th", "ø": "o", "đ": "d", "ð": "d", "ł": "l", "ı": "i"},
    **dict.fromkeys("'’‘ʻʼʹʺʾʿ`[]|", ""),
}
NON_SORT = re.compile("[\x88\x98][^\x88\x89\x98\x9c]*[\x89\x9c]|<<[^<>]*>>")
NON_SORT_MARKERS = re.compile("[\x88\x89\x98\x9c]|<<([^<>]*)>>")
# The BnF writes +what files+ next to :what shows:, in either order.
TWO_FORMS = re.compile(r"\+([^+]*)\+:([^:]*):|:([^:]*):\+([^+]*)\+")
ANY_MARKER = re.compile("[\x88\x89\x98\x9c<+|]")
APOSTROPHE = re.compile("['’]")
KEPT_CHARACTERS = 20_000


class _Folding(dict[int, str]):
    def __missing__(self, point: int) -> str:
        character = chr(point)
        category = unicodedata.category(character)
        if character in LETTERS:
            folded = LETTERS[character]
        elif category in ("Mn", "Cf"):
            folded = ""
        else:
            folded = character if category[0] in "LNM" or character in "&#+@" else " "
        if len(self) < KEPT_CHARACTERS:
            self[point] = folded
        return folded


_FOLDING = _Folding()


@cached_by_text(32768)
def fold(text: str) -> str:
    """Text without case, accents or punctuation, after the NACO rules.

    >>> fold("O'Brien, Flann"), fold("MÜLLER.")
    ('obrien flann', 'muller')
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text)
    return " ".join(text.casefold().translate(_FOLDING).split())


def search_words(text: str) -> str:
    """The words that find a text: d'Assise is found as “dassise” and as “assise”."""
    words = fold(text)
    if APOSTROPHE.search(text):
        known = set(words.split())
        apart = fold(APOSTROPHE.sub(" ", text)).split()
        return " ".join([words, *(word for word in apart if word not in known)])
    return words


def shown(value: str, filing_marks: bool = False) -> str:
    """A value as readers see it, without the marks that steer filing."""
    if not ANY_MARKER.search(value):
        return value
    if filing_marks:
        value = TWO_FORMS.sub(lambda found: found[2] or found[3] or "", value).replace("|", "")
    return NON_SORT_MARKERS.sub(lambda found: found[1] or "", value)


def filed(value: str, filing_marks: bool = False) -> str:
    """The part of a value that counts in filing."""
    if not ANY_MARKER.search(value):
        return value
    if filing_marks:
        value = TWO_FORMS.sub(lambda found: found[1] or found[4] or "", value)
        value = value.partition("|")[2] or value
    return NON_SORT.sub("", value) or value


def comparable(value: str) -> str:
    """A value with the differences that no reader sees removed: Unicode form and apostrophes."""
    return unicodedata.normalize("NFC", value).replace("’", "'").replace("\u00a0", " ")


def unicode_form(values: Iterable[str]) -> Literal["NFC", "NFD"]:
    """The form in which stored text is written, and which new text beside it takes."""
    return "NFC" if all(unicodedata.is_normalized("NFC", value) for value in values) else "NFD"
