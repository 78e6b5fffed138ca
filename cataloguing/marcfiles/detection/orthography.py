"""Whether decoded words look like words: what tells a right character set from a wrong one."""

import re
import tomllib
import unicodedata
from collections import Counter
from functools import cache
from importlib.resources import files
from typing import NamedTuple

CHINESE = frozenset({"chi", "zho"})
JAPANESE, KOREAN = frozenset({"jpn"}), frozenset({"kor"})

_SIGNS = "«»‹›„“”‘’‚–—―…№§©®·•¿¡€×\xa0\xad\u200c-\u200f،؛؟׳״־ʹ´΄"
_WIDE_SIGNS = "\u3000-\u301f\uff01-\uff5e\u2160-\u216b・"
_WORD = re.compile(rf"[^\x00-\x40\x5b-\x60\x7b-\x7f{_SIGNS}{_WIDE_SIGNS}]+")
# Such as n°, m² and £: a sign with at most a short stem.
_MEASURE = re.compile("[A-Za-z]{0,2}[°ºª²™]|[cdk]?m³|[³¹]|°[A-Za-z]|[£¥±¼½¾]|µ[a-z]")
_LATIN_PILE = re.compile(r"[^\x00-\x7f]{5}|^[^\x00-\x7f]{3,}$|(?i:([àáâãèéìíîòóôùúý])\1\1)")
# Letters that stand only at the end of a word, or never at one of its ends.
_MISPLACED = re.compile("[ςךםןףץة].|..σ$|^[ъыьΰΐϊϋ].|[άέήίόύώ].*[άέήίόύώ].*[άέήίόύώ]|ß.*ß|^ß")
_HAN = "\u4e00-\u9fff"
_EAST_ASIAN = re.compile(f"[{_HAN}\u3041-\u30ff\uac00-\ud7a3A-Za-z]+")
# One ideograph among Latin letters is an accent and the letter after it, misread.
_STRAY_IDEOGRAPH = re.compile(r"(?:^|[A-Za-z])[^\x00-\x7f][a-z]|[a-z][^\x00-\x7f]$")


class Alphabet(NamedTuple):
    script: str
    languages: frozenset[str]
    letters: frozenset[str]


class Spelling(NamedTuple):
    """Counts of the letters beyond ASCII: those in sound words, and by the languages they fit."""

    sound: int
    unsound: int
    by_language: Counter[str]
    by_script: Counter[str]

    @property
    def flaws(self) -> float:
        return self.unsound / (self.sound + self.unsound or 1)

    @property
    def script(self) -> str:
        return max(self.by_script, key=self.by_script.__getitem__, default="latin")


@cache
def alphabets() -> tuple[Alphabet, ...]:
    table = tomllib.loads((files(__package__) / "alphabets.toml").read_text("utf-8"))
    return tuple(
        Alphabet(script, frozenset(codes.split()), frozenset(letters))
        for script, rows in table.items()
        for codes, letters in rows.items()
    )


def spelling_of(text: str) -> Spelling:
    sound = unsound = 0
    by_language: Counter[str] = Counter()
    by_script: Counter[str] = Counter()
    for word in {word for word in _WORD.findall(text) if not word.isascii()}:
        weight = len(word) - len(word.encode("ascii", "ignore"))
        if _MEASURE.fullmatch(word):
            sound += weight
        elif fitting := _alphabets_of(word):
            sound += weight
            by_script[fitting[0].script] += weight
            # One letter alone is a word in too many languages to count for any.
            is_word = len(word) > 1 or fitting[0].script == "east-asian"
            for language in {code for one in fitting for code in one.languages if is_word}:
                by_language[language] += weight
        else:
            unsound += weight
    return Spelling(sound, unsound, by_language, by_script)


def _alphabets_of(word: str) -> list[Alphabet]:
    if _EAST_ASIAN.fullmatch(word):
        return [] if _STRAY_IDEOGRAPH.search(word) else _east_asian(word)
    if not (word.islower() or word.isupper() or word.istitle() or word.lower() == word.upper()):
        return []
    if word[0] >= "\u0590" and not unicodedata.combining(word[0]):
        word = "".join(one for one in word if unicodedata.category(one) != "Mn")
    lower = word.lower()
    if any("\u1f00" <= one <= "\u1fff" for one in lower):  # Greek with breathings
        lower = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", lower))
    if _MISPLACED.search(lower):
        return []
    letters = set(lower)
    accented = set() if _LATIN_PILE.search(word) else {c for c in letters if not c.isascii()}
    return [
        one
        for one in alphabets()
        if (
            accented and accented <= one.letters
            if one.script == "latin"
            else letters <= one.letters
        )
    ]


def _east_asian(word: str) -> list[Alphabet]:
    """A language fits if its national standard has the characters, which are its common ones."""
    standards = {"gb2312": CHINESE, "big5": CHINESE, "shift_jis": JAPANESE, "euc-kr": KOREAN}
    if re.search("[\u3041-\u30ff]", word):
        standards = {"shift_jis": JAPANESE}
    fitting = []
    for codec, languages in standards.items():
        if word.encode(codec, "replace").count(b"?") <= len(word) // 8:
            fitting.append(Alphabet("east-asian", languages, frozenset()))
    return fitting
