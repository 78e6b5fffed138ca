"""Marks at the end of a value: which belong to a word, and which only separate."""

import re
from functools import lru_cache

from cataloguing.headings.rules import Settings

ACCENTS = "\u0300-\u036f\ufe20-\ufe2f"
LETTER = rf"[^\W\d_][{ACCENTS}]*"
LAST_WORD = re.compile(rf"(?<![\w'’{ACCENTS}])((?:{LETTER})+)\.$")
ONE_LETTER = re.compile(rf"(?:[^\W\d_]\ufe20[^\W\d_]\ufe21|{LETTER})")
NO_VOWEL = re.compile(r"[B-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,3}")
# French years have four characters, a dot standing for an unknown digit: 1520-159.
PARTIAL_YEAR = re.compile(r"[\d.]{4}\??-\d{3}\.$")
LONE_PARTIAL_YEAR = re.compile(r"(?<![\d.])\d{3}\.$")
OPEN_DATE = re.compile(r"(?:\d[?\]]?|B\.C\.)-$")
MARK_AFTER_OPEN_DATE = re.compile(r"(?<=\d-) ?[.,]$")
CLOSING_QUOTE = re.compile(r'(?:["”]|\s?»)$')
STOP_OUTSIDE_QUOTE = re.compile(r'((?:["”]|\s?»))\.$')
SEPARATORS = ",;:"


@lru_cache(maxsize=64)
def _abbreviations(settings: Settings) -> tuple[frozenset[str], tuple[str, ...]]:
    listed = [word.rstrip(".") for word in settings.abbreviations]
    phrases = tuple(f"{word}." for word in listed if not word.isalpha())
    return frozenset(listed), phrases


def stop_is_part_of_word(value: str, settings: Settings, element: str = "") -> bool:
    """Whether a final full stop ends an initial, an abbreviation or an unfinished year."""
    value = value[-60:]
    if value.endswith("..") or PARTIAL_YEAR.search(value):
        return True
    if settings.punctuation == "generated" and LONE_PARTIAL_YEAR.search(value):
        return True
    words, phrases = _abbreviations(settings)
    if value.endswith(phrases):
        return True
    if not (last := LAST_WORD.search(value)):
        return False
    word = last[1]
    if ONE_LETTER.fullmatch(word):
        return word.lower() != word.upper() and element != "numeration"
    return word in words or NO_VOWEL.fullmatch(word) is not None


def without_separator(value: str, settings: Settings, element: str = "") -> str:
    """A value less the comma, colon or full stop that only separates it from the next.

    "Sand, George," gives "Sand, George", but "Ford, Gerald R." keeps its stop.
    """
    while True:
        bare = value.rstrip(" ,;" if settings.filing_marks and "+" in value else " ,;:")
        if bare.endswith(".") and not stop_is_part_of_word(bare, settings, element):
            bare = bare[:-1]
        if bare == value or not bare:
            return value
        value = bare


def with_mark(value: str, mark: str) -> str:
    """Add `mark`, inside a closing quotation mark if it is a stop or a comma."""
    if mark in ".," and (quote := CLOSING_QUOTE.search(value)) and quote.start():
        return value[: quote.start()] + mark + quote[0]
    return value + mark


def last_mark(value: str) -> str:
    """The last character, looking through a closing quotation mark."""
    if value[-1:] in '"”»':
        return CLOSING_QUOTE.sub("", value)[-1:]
    return value[-1:]


def open_brackets(value: str) -> int:
    return value.count("(") - value.count(")")
