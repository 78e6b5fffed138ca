"""Marks at the end of a value: which belong to a word, and which only separate."""

import re
import unicodedata
from functools import cache, lru_cache

from cataloguing.headings.rules.rule_set import Settings
from cataloguing.headings.rules.shipped import shipped
from cataloguing.headings.text import scripts

ACCENTS = "\u0300-\u036f\ufe20-\ufe2f"
LETTER = rf"[^\W\d_][{ACCENTS}]*"
LAST_WORD = re.compile(rf"(?<![\w'’{ACCENTS}])((?:{LETTER})+)\.$")
# A ligature ties two letters into the one initial that they transliterate: I͡U.
ONE_LETTER = re.compile(rf"{LETTER}(?:(?<=[\u0360\u0361\ufe20\ufe22]){LETTER})?")
NO_VOWEL = re.compile(r"[B-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,3}")
ROMAN_NUMERAL = re.compile(r"[IVX]{2,}")
ORDINAL = re.compile(r"(?:^|\s)\d{1,2}\.$")
# French years have four characters, a dot standing for an unknown digit: 1520-159.
PARTIAL_YEAR = re.compile(r"[\d.]{4}\??-\d{3}\.$")
LONE_PARTIAL_YEAR = re.compile(r"(?<![\d.])\d{3}\.$")
OPEN_DATE = re.compile(r"(?:\d[?\]]?|B\.C\.)[-–—]$")
MARK_AFTER_OPEN_DATE = re.compile(r"(?<=\d-) ?[.,]$")
# A name that opens with a colon closes with it: the band :wumpscut:.
FRAMED = re.compile(r":\w[^:]*:")
CLOSING_QUOTE = re.compile(r'(?:["”]|\s?»)$')
SHORTEST_BY_ENDING = 5
# German shortens the last word of a compound: Aktienges., Nationalbibl.
COMPOUND_ABBREVIATIONS = ("nges", "sges", "gesch", "bibl", "wiss", "verl", "sver", "fabr")


@lru_cache(maxsize=64)
def _abbreviations(settings: Settings) -> tuple[frozenset[str], tuple[str, ...]]:
    listed = [word.rstrip(".") for word in settings.abbreviations]
    phrases = tuple(f"{word}." for word in listed if not word.isalpha())
    return frozenset(listed), phrases


@cache
def _word_list(name: str) -> frozenset[str]:
    return frozenset(shipped("words")[name].split())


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
        return scripts.script_of(word) != "east-asian" and element != "numeration"
    return word in words or NO_VOWEL.fullmatch(word) is not None


def stop_only_separates(value: str, settings: Settings, element: str = "") -> bool:
    """Whether a final full stop surely ends no abbreviation: true of "Women.", not of "Pty."."""
    value = value[-60:]
    if stop_is_part_of_word(value, settings, element):
        return False
    if element == "numeration" or not (last := LAST_WORD.search(value)):
        return not ORDINAL.search(value)
    word = unicodedata.normalize("NFC", last[1]).lower()
    if word == word.upper():  # Arabic and Hebrew abbreviate to a letter or two, Thai to any length
        script = scripts.script_of(word)
        return script == "east-asian" or (len(word) > 2 and script in ("arabic", "hebrew"))
    if ROMAN_NUMERAL.fullmatch(last[1]) or word in _word_list("whole"):
        return True
    by_ending = len(word) >= SHORTEST_BY_ENDING and word not in _word_list("doubtful")
    by_ending = by_ending and not word.endswith(COMPOUND_ABBREVIATIONS)
    return by_ending and any(word[-length:] in _word_list("endings") for length in (1, 2, 3))


def loses_a_doubtful_stop(before: str, after: str, settings: Settings, element: str = "") -> bool:
    """Whether `after` is `before` less a full stop that may have been an abbreviation's."""
    ended = before.rstrip(f" {scripts.SEPARATORS}{scripts.DIRECTION_MARKS})")
    if not ended.endswith(".") or after.count(".") >= before.count("."):
        return False
    return not after.rstrip(" ,;:)").endswith(".") and not stop_only_separates(
        ended, settings, element
    )


def separates(value: str) -> bool:
    """Whether the last character is a separator. Greek and Armenian end sentences with two."""
    own = {";": "greek", ":": "armenian"}.get(value[-1:])
    if not value or value[-1] not in scripts.SEPARATORS or FRAMED.fullmatch(value):
        return False
    return own is None or scripts.script_of_letter(value[-2:-1] or " ") != own


def without_final_separators(value: str) -> str:
    if FRAMED.fullmatch(value):
        return value
    end = len(value)
    while end and (value[end - 1] == " " or separates(value[max(0, end - 2) : end])):
        end -= 1
    return value[:end]


def without_separator(value: str, settings: Settings, element: str = "") -> str:
    """A value less the comma, colon or full stop that only separates it from the next.

    "Sand, George," gives "Sand, George", but "Ford, Gerald R." keeps its stop.
    """
    while True:
        filing_form = settings.filing_marks and "+" in value  # its colons are the BnF's own
        bare = value.rstrip(" ,;") if filing_form else without_final_separators(value)
        if bare.endswith(".") and not stop_is_part_of_word(bare, settings, element):
            bare = bare[:-1]
        if bare == value or not bare:
            return value
        value = bare


def closing_quote(value: str) -> re.Match[str] | None:
    """A lone straight quote opens nothing: it stands for inches, or abbreviates in Hebrew."""
    if value.endswith('"') and (value.count('"') % 2 or scripts.final_script(value) == "hebrew"):
        return None
    return CLOSING_QUOTE.search(value, max(0, len(value) - 2))


def with_mark(value: str, mark: str) -> str:
    """Add `mark`, inside a closing quotation mark if it is a stop or a comma."""
    if mark == "," and not value.isascii() and scripts.final_script(value) == "arabic":
        mark = "،"
    if mark in ".," and (quote := closing_quote(value)) and quote.start():
        return value[: quote.start()] + mark + quote[0]
    return value + mark


def last_mark(value: str) -> str:
    """The last character, looking through a closing quotation mark, and as Latin would have it."""
    if value[-1:] in '"”»' and (quote := closing_quote(value)):
        value = value[: quote.start()]
    last = value[-1:]
    if last.isascii():
        return last if last not in ";:" or not last or separates(value) else "."
    if last in scripts.COMMAS:
        return ","
    others = {"؛": ";", "；": ";", "：": ":", "）": ")", "؟": "?", "？": "?", "！": "!"}
    return "." if last in scripts.STOPS else others.get(last, last)


def open_brackets(value: str) -> int:
    return value.count("(") + value.count("（") - value.count(")") - value.count("）")
