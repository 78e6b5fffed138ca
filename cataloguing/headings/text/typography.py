"""Characters that word processors and PDFs put in the place of ordinary ones."""

import re
import unicodedata

from cataloguing.headings.text import scripts
from cataloguing.headings.text.scripts import DIRECTION_MARKS, JOINERS, WORD_BREAK

# The ideographic space is not among these: East Asian names are written with it.
SPACES = "\u00a0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f"
HYPHENS = "\u2010\u2011"
DASHES = "\u2012\u2013\u2014\u2212"
UNSEEN = "\u00ad\u2060\ufeff"
QUOTES = {"’": "'", "“": '"', "”": '"'}
# In transliteration, the curly marks stand for two different letters: ayn and alif.
TRANSLITERATED = re.compile("[‘ʻʼʹʺāīūĀĪŪ\u0304\u0323\u1e00-\u1e96]")
# Latin ligatures, and the shapes that Arabic letters take in a word.
SHAPES = re.compile("[\ufb00-\ufb06\ufb50-\ufbff\ufe80-\ufefc]")

_ALWAYS = str.maketrans(
    dict.fromkeys(SPACES, " ") | dict.fromkeys(HYPHENS, "-") | dict.fromkeys(UNSEEN, "")
)
_IN_LATIN = str.maketrans(QUOTES)
_IN_DATES = re.compile(
    rf"(?<=[\d?])[{DASHES}](?=\d|[\s.,;:)]*$|\s?[:;)])|(?<![\w\s])[{DASHES}](?=\d)"
)
_UNSEEN_BETWEEN = re.compile(f"[{JOINERS}{WORD_BREAK}]+")
_DIRECTION_MARKS = str.maketrans(dict.fromkeys(DIRECTION_MARKS, ""))
SUSPECT = re.compile(
    f"[{SPACES}{HYPHENS}{DASHES}{UNSEEN}{''.join(QUOTES)}{JOINERS}{WORD_BREAK}{DIRECTION_MARKS}]"
    f"|{SHAPES.pattern}"
)


def ordinary(value: str, *, right_to_left: bool = False) -> str:
    """The value in ordinary characters, keeping those that its script needs.

    `right_to_left` says that the heading around it has such letters, and so needs direction marks.

    >>> ordinary("Science ﬁction, 1950–")
    'Science fiction, 1950-'
    """
    if not SUSPECT.search(value):
        return value
    written_in = scripts.scripts_in(value)
    value = SHAPES.sub(lambda shape: unicodedata.normalize("NFKC", shape[0]), value)
    value = _UNSEEN_BETWEEN.sub(lambda unseen: _needed(unseen[0], written_in), value)
    value = _IN_DATES.sub("-", value.translate(_ALWAYS))
    if written_in <= {"latin"} and not TRANSLITERATED.search(value):
        value = value.translate(_IN_LATIN)
    if not (right_to_left or written_in & scripts.RIGHT_TO_LEFT):
        value = without_direction_marks(value)
    return value


def _needed(unseen: str, written_in: set[str]) -> str:
    """Joiners spell Persian and Indic words, and Thai or Khmer marks the end of a word."""
    if written_in == {"latin"}:
        return ""
    return unseen if written_in & scripts.UNSPACED else unseen.replace(WORD_BREAK, "")


def without_direction_marks(value: str) -> str:
    return value.translate(_DIRECTION_MARKS)
