"""The script that a text is written in, and the marks that each script uses."""

import unicodedata
from collections import Counter
from functools import lru_cache

COMMAS = ",،，、﹐"
STOPS = ".۔。．｡।॥։።។။།"
SEPARATORS = COMMAS + ";:؛；：፣፤"
DIRECTION_MARKS = "\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
JOINERS = "\u200c\u200d"
WORD_BREAK = "\u200b"

RIGHT_TO_LEFT = frozenset({"arabic", "hebrew", "syriac", "thaana", "nko"})
# Written with no space between words, so an unseen character may show where one ends.
UNSPACED = frozenset({"thai", "lao", "khmer", "myanmar", "tibetan"})
# Catalogues end a heading in these with the Latin full stop. Other scripts have their own, or none.
LATIN_STOP = frozenset({"", "latin", "greek", "cyrillic", "hebrew", "arabic", "georgian"})

# One Japanese or Korean name may mix all of these.
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "BOPOMOFO", "HALFWIDTH")
_LATIN = ("LATIN", "FULLWIDTH", "FEMININE", "MASCULINE")


@lru_cache(maxsize=20_000)
def script_of_letter(character: str) -> str:
    """ "latin", "arabic", "east-asian" and so on; "" for anything but a letter of one script."""
    name = unicodedata.name(character, "") if character.isalpha() else ""
    if name.startswith(_EAST_ASIAN):
        return "east-asian"
    if name.startswith(_LATIN):
        return "latin"
    return "" if name.startswith("MODIFIER") else name.partition(" ")[0].lower()


def scripts_in(text: str) -> set[str]:
    return {script_of_letter(character) for character in set(text)} - {""}


def script_of(text: str) -> str:
    """The script of most of the letters, or "" if there is no letter."""
    counts = Counter(filter(None, map(script_of_letter, text)))
    return counts.most_common(1)[0][0] if counts else ""


def final_script(text: str) -> str:
    """The script of the last letter, or "" if a digit comes after it."""
    for character in reversed(text):
        if character.isalnum():
            return script_of_letter(character)
    return ""
