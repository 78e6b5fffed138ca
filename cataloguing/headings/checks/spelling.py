"""Checks of how a value is typed: spaces, dashes, initials and articles."""

import re
from collections import Counter
from functools import lru_cache

from cataloguing.headings.checks.registry import Fault, Shape, Slip, check, rewritten
from cataloguing.headings.heading import Heading
from cataloguing.headings.rules.rule_set import Rule, Settings
from cataloguing.headings.text import scripts, typography
from cataloguing.headings.text.marks import LETTER
from cataloguing.headings.text.sameness import TYPED_DASH, words

# U+0088, U+0089, U+0098 and U+009C are the non-sort markers, and belong in a value.
CONTROL = re.compile("[\0-\x1f\x7f-\x87\x8a-\x97\x99-\x9b\x9d-\x9f\u2028\u2029\ufffd]")
LINE_BREAK = re.compile(" ?[\t\n\r\x0b\x0c\u2028\u2029]+ ?")
DASHES = ("-", "–", "—")
# A lone dash may begin a suffix (-ing), or stand for an unknown or open date (- 1917, 1939 -).
DOUBTFUL_DASH = re.compile(
    r"^ ?(?:[-–—] +(?=[^\W\d_])|--+ ?(?=\d))|(?<=[^\W\d_])(?: [-–—]|[–—]) ?$"
)
INNER_DASH = re.compile(r"\w\)?(?:--| -- | — )\w")
JOINED = re.compile(rf"(?<![^\W\d_])(?<![\u0300-\u036f\ufe20-\ufe2f])((?:{LETTER})+\.)(?=(\w))")
SPACED_LETTERS = re.compile(r"(?<![\w.-])(?:[A-Z]\. ?)+[A-Z]\.")
HUSBAND = re.compile(r"\b(?:Mrs|Mme|Madame|Mr|Dr)\b")
ABBREVIATION_TOUCHING = re.compile(r"(?<=[^\W\d_][a-z]\.)(?=[A-Z])|(?<=\b[A-Z]\.)(?=[A-Z][a-z]+\.)")
OPEN_DATE_TOUCHING = re.compile(r"(?<=\d{3}-)(?=[;:()]|,\s*\S)")


@check("filled", "value", remove="flag")
def filled(rule: Rule, settings: Settings, value: str) -> Slip | None:
    return None if value.strip() else Slip(remove=rule.get("remove", False))


@check("printable", "value")
def printable(rule: Rule, settings: Settings, value: str) -> Slip | None:
    if not (found := CONTROL.search(value)):
        return None
    # Any other such character may be what is left of a letter, which only a person can restore.
    repaired = LINE_BREAK.sub(" ", value).strip()
    details = {"character": f"U+{ord(found[0]):04X}"}
    return Slip(repaired if repaired != value.strip() else None, details)


@check("trimmed", "value")
def trimmed(rule: Rule, settings: Settings, value: str) -> Slip | None:
    bare = value.strip(" \u00a0")
    # LC puts a space after an open date that a subdivision follows.
    if bare == value or not bare or (value == bare + " " and re.search(r"\d\??-$", bare)):
        return None
    return Slip(bare)


@check("single-spaced", "value")
def single_spaced(rule: Rule, settings: Settings, value: str) -> Slip | None:
    if "  " not in value.strip() or (settings.filing_marks and "+" in value):
        return None
    # Older practice leaves room for the missing year of an open date.
    repaired = re.sub(r"(?<=[^\s-]) {2,}(?=\S)", " ", value)
    return Slip(repaired) if repaired != value else None


@check("no-stored-dash", "value")
def no_stored_dash(rule: Rule, settings: Settings, value: str) -> Slip | None:
    if value.lstrip()[:1] not in DASHES and value.rstrip()[-1:] not in DASHES:
        return None
    for pattern in (TYPED_DASH, DOUBTFUL_DASH):
        repaired = pattern.sub("", value).strip()
        if repaired and repaired != value.strip():
            return Slip(repaired, safe=pattern is TYPED_DASH, safe_in_a_title=False)
    return None


@check("worded", "value")
def worded(rule: Rule, settings: Settings, value: str) -> Slip | None:
    return (
        Slip(remove=True)
        if not value[:1].isalnum() and value.strip() and not words(value)
        else None
    )


@check("ordinary-characters", "heading")
def ordinary_characters(rule: Rule, shape: Shape, heading: Heading) -> list[Fault]:
    for _, value in heading.subfields:
        if not value.isascii() and typography.SUSPECT.search(value):
            break
    else:
        return []
    values = [heading.subfields[at][1] for at in shape.layout.texts]
    whole = "".join(values)
    right_to_left = bool(scripts.scripts_in(whole) & scripts.RIGHT_TO_LEFT)
    faults = []
    for at, value in zip(shape.layout.texts, values, strict=True):
        repaired = typography.ordinary(value, right_to_left=right_to_left)
        if repaired != value and shape.layout.definitions[at]:
            odd = next(iter(Counter(value) - Counter(repaired)))
            details = {"character": f"U+{ord(odd):04X}"}
            faults.append(Fault(at, details, rewritten(at, repaired)))
    return faults


@check("no-inner-dash", "value")
def no_inner_dash(rule: Rule, settings: Settings, value: str) -> Slip | None:
    return Slip() if ("--" in value or "—" in value) and INNER_DASH.search(value) else None


@check("spaced-initials", "value")
def spaced_initials(rule: Rule, settings: Settings, value: str) -> Slip | None:
    def spaced(found: re.Match[str]) -> str:
        # After the name, a bracket holds a qualifier, whose letters are not initials: (N.Y.).
        qualifier = "(" in value[1 : found.start()]
        return found[1] + " " if found[2].isupper() and not qualifier else found[1]

    repaired = JOINED.sub(spaced, value) if "." in value[:-1] else value
    if repaired == value:
        return None
    # Only initials after a surname are surely initials. M.I.A. is a stage name.
    first = next(
        at for at, pair in enumerate(zip(value, repaired, strict=False)) if len(set(pair)) > 1
    )
    return Slip(repaired, safe="," in value[:first] or value.startswith("("))


@check("closed-initials", "value")
def closed_initials(rule: Rule, settings: Settings, value: str) -> Slip | None:
    if "." not in value[:-1] or HUSBAND.search(value):  # Mrs. J. B. is a name after all
        return None
    repaired = SPACED_LETTERS.sub(lambda found: found[0].replace(" ", ""), value)
    repaired = ABBREVIATION_TOUCHING.sub(" ", repaired)
    return Slip(repaired) if repaired != value else None


@check("spaced-open-date", "value")
def spaced_open_date(rule: Rule, settings: Settings, value: str) -> Slip | None:
    repaired = OPEN_DATE_TOUCHING.sub(" ", value)
    return Slip(repaired) if repaired != value else None


@lru_cache(maxsize=64)
def _articles(rule: Rule) -> re.Pattern[str]:
    articles = [
        re.escape(word[:-1]) + "['’]" if word.endswith("'") else re.escape(word) + " "
        for word in rule.get("values")
    ]
    return re.compile(rf"({'|'.join(articles) or '(?!)'})(\S.*)", re.DOTALL)


@check("no-initial-article", "value", values="words", exceptions="words")
def no_initial_article(rule: Rule, settings: Settings, value: str) -> Slip | None:
    found = _articles(rule).fullmatch(value)
    if not found or value.lower().startswith(tuple(e.lower() for e in rule.get("exceptions"))):
        return None
    article, rest = found.groups()
    return Slip(rest[0].upper() + rest[1:], {"article": article.strip()}, safe=False)
