"""Proposing subfields for a heading that was pasted as readers see it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from cataloguing.headings.checks.time import is_period
from cataloguing.headings.conversion.from_neutral import Writer, field_for
from cataloguing.headings.conversion.names import looks_personal, personal_name
from cataloguing.headings.conversion.neutral import Neutral, NeutralPart, Piece, Report
from cataloguing.headings.heading import Heading
from cataloguing.headings.rules.definitions import Context
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.folding import fold
from cataloguing.headings.text.marks import without_separator

# After an open date the first hyphen is the date's own: 1913---Museums.
DASH = re.compile(r"(?:(?<!\s)\s+)?(?:(?<!\d)--|(?<=\d)--(?!-)|(?<=\d-)--|—|\s–\s)\s*")
FAMILY = re.compile(
    r"\((?:famille|family|dynastie|dynasty|clan)\b[^()]*\)$| (?:family|dynasty)$", re.I
)
FORMS = {
    fold(form)
    for form in (
        *("Biography", "Biographies", "Bibliography", "Bibliographie", "Catalogs", "Catalogues"),
        *("Congresses", "Congrès", "Correspondence", "Correspondance", "Dictionaries"),
        *("Dictionnaires", "Drama", "Exhibitions", "Fiction", "Interviews", "Entretiens", "Maps"),
        *("Cartes", "Periodicals", "Périodiques", "Portraits", "Quotations", "Citations"),
        *(
            "Juvenile literature",
            "Ouvrages pour la jeunesse",
            "Pictorial works",
            "Ouvrages illustrés",
        ),
    )
}

# Gives the slots ("person", "-place", …) in which the authority file has these words.
Known = Callable[[str], set[str]]


class Proposal(NamedTuple):
    """`parts` gives each part's words, what they were taken for, and whether that is a guess."""

    heading: Heading
    parts: list[tuple[str, str, bool]]


def propose(
    text: str, rules: RuleSet, context: Context, thesaurus: str, known: Known
) -> Proposal | None:
    text = without_separator(" ".join(text.split()), rules.settings)
    head, *subdivisions = [part for part in DASH.split(text) if part] or [""]
    if not fold(head):
        return None
    kind, guessed = _kind(head, rules, known(head))
    pieces = personal_name(head) if kind == "person" else [Piece("entry", head)]
    inverted = any(piece.element == "forename" for piece in pieces)
    traits = {"inverted" if inverted else "direct"} if kind == "person" else set()
    neutral = Neutral(kind, [NeutralPart(pieces)], traits, thesaurus, family=rules.settings.family)
    parts = [(head, kind, guessed)]
    for words in subdivisions:
        element, guessed = _subdivision(words, rules, known(words))
        neutral.parts.append(NeutralPart([Piece(element, words)]))
        parts.append((words, element, guessed))
    report = Report([], [])
    if (field := field_for(neutral, rules, report)) is None:
        return None
    return Proposal(Writer(neutral, field, rules, context, report).heading(), parts)


def _is_place(words: str, rules: RuleSet) -> bool:
    rule = rules.rules.get("place-as-period")
    places = {fold(place) for place in rule.get("values")} if rule else set()
    return fold(words) in places or fold(words.rpartition("(")[2]) in places


def _kind(words: str, rules: RuleSet, slots: set[str]) -> tuple[str, bool]:
    heads = sorted(slot for slot in slots if slot[0] != "-" and slot != "name-title")
    if heads:
        return "topic" if "topic" in heads else heads[0], len(set(heads) - {"genre"}) > 1
    if FAMILY.search(words):
        return "family", True
    only_persons = all(field.kind == "person" for field in rules.fields.values())
    if only_persons or looks_personal(personal_name(words)):
        return "person", True
    return "place" if _is_place(words, rules) else "topic", True


def _subdivision(words: str, rules: RuleSet, slots: set[str]) -> tuple[str, bool]:
    found = [element for element in ("form", "period", "place", "topic") if f"-{element}" in slots]
    if found:
        return found[0], len(set(found) - {"topic"} if "form" in found else found) > 1
    if is_period(words) or re.search(r", \d{3,4}(?:-\d*)?$", words):
        return "period", True
    return "place" if _is_place(words, rules) else "form" if fold(words) in FORMS else "topic", True
