"""Marks an answer by its structure: indicators, codes, order, text and punctuation apart."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from rapidfuzz import fuzz
from rapidfuzz.distance import Prefix

from cataloguing.headings import Finding, Heading, RuleSet, Subfield, Text, display, judge
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.text.folding import comparable, fold
from cataloguing.headings.thesauri import thesaurus_of
from cataloguing.headings.validation import faults
from cataloguing.training import remarks as say
from cataloguing.training.exercises import Exercise
from cataloguing.training.remarks import Remark

ALIKE = 55
# In the place of an indicator or a code that the learner has still to choose.
UNCHOSEN = "?"
# The formats allow these in either order.
INTERCHANGEABLE = ({"dates", "qualifier"}, {"numeration", "numeration-key"})
WORD = re.compile(r"[^\W_]+")
APOSTROPHES = str.maketrans(
    dict.fromkeys("ʼʻ‘`´", "'") | dict.fromkeys("“”", '"') | {"\u202f": " "}
)
PUNCTUATION_CHECKS = (
    *(
        "inner-marks",
        "no-stray-marks",
        "no-mark-before-subdivision",
        "final-mark",
        "stored-brackets",
    ),
    *("no-typed-marks", "spaced-initials", "closed-initials", "spaced-open-date", "no-stored-dash"),
)

Pairs = dict[int, int]


class Marks(NamedTuple):
    """Each aspect is out of 100."""

    aspects: dict[str, int]
    remarks: list[Remark]

    @property
    def score(self) -> int:
        return sum(self.aspects.values()) // len(self.aspects)


def _plain(value: str) -> str:
    return " ".join(comparable(value).translate(APOSTROPHES).split())


def _letters(value: str) -> list[str]:
    return WORD.findall(_plain(value))


def _marks(value: str) -> list[str]:
    """What stands before, between and after the words."""
    return WORD.split(_plain(value))


def _kinship(wanted: Subfield, given: Subfield) -> int:
    """A subfield into which its neighbours were run is still meant for its own code."""
    if wanted.code != given.code:
        return 0
    return 60 if fold(given.value).startswith(fold(wanted.value)) else 10


def _share(right: int, total: int) -> int:
    return 100 * right // total if total else 100


def mark(exercise: Exercise, given: Heading, rules: RuleSet) -> Marks:
    """Against whichever right answer it comes closest to."""
    findings = faults(judge(given, rules, exercise.context))
    marked = [
        _Comparison(given, one, rules, findings).marks()
        for one in (exercise.answer, *exercise.also)
    ]
    return max(marked, key=lambda marks: marks.score)


class _Comparison:
    def __init__(
        self, given: Heading, answer: Heading, rules: RuleSet, findings: Sequence[Finding]
    ) -> None:
        self.given, self.answer, self.rules, self.findings = given, answer, rules, findings
        self.layout: Layout = layout_of(answer, rules)
        self.pairs = self._paired()
        self.size = max(len(given.subfields), len(answer.subfields))
        self.remarks: list[Remark] = []

    def _paired(self) -> Pairs:
        """For each subfield of the answer, the given one that is meant for it."""
        scored = [
            (-likeness - _kinship(one, other), abs(at - to), at, to)
            for at, one in enumerate(self.answer.subfields)
            for to, other in enumerate(self.given.subfields)
            if (likeness := fuzz.ratio(fold(one.value), fold(other.value))) >= ALIKE
            or one.code == other.code
        ]
        pairs: Pairs = {}
        for _, _, at, to in sorted(scored):
            if at not in pairs and to not in pairs.values():
                pairs[at] = to
        return dict(sorted(pairs.items()))

    def marks(self) -> Marks:
        aspects = {
            "indicators": self._indicators(),
            "codes": self._codes(),
            "order": self._order(),
            "text": self._text(),
            "punctuation": self._punctuation(),
        }
        return Marks(aspects, self.remarks)

    def _remark(self, skill: str, message: Text, at: int | None = None, indicator: int = 0) -> None:
        """Where a rule explains the difference, its own words and id are the better feedback."""
        for finding in self.findings:
            about_marks = finding.rule.check in PUNCTUATION_CHECKS
            here = (
                finding.indicator == indicator
                if indicator
                else at is not None and finding.subfield == at
            )
            if here and about_marks == (skill == "punctuation") and not self._misleads(finding):
                remark = Remark(finding.rule.id, finding.message)
                break
        else:
            remark = Remark(skill, message)
        if remark not in self.remarks:
            self.remarks.append(remark)

    def _misleads(self, finding: Finding) -> bool:
        """Whether the rule would send a subfield to a code that is not the answer's either."""
        wanted = {to: self.answer.subfields[at].code for at, to in self.pairs.items()}
        return finding.subfield in wanted and finding.details.get("target") not in (
            None,
            wanted[finding.subfield or 0],
        )

    def _indicators(self) -> int:
        right = 0
        for number, definition in enumerate(self.layout.field.indicators, 1):
            if self.given.indicators[number - 1] == self.answer.indicators[number - 1]:
                right += 1
            elif self.given.indicators[number - 1] == UNCHOSEN:
                self._remark("indicator", say.NO_INDICATOR.fill(number=number))
            elif self.given.tag == self.answer.tag:
                said = say.WRONG_INDICATOR.fill(number=number, name=definition.label)
                self._remark("indicator", said, indicator=number)
        return _share(right, 2)

    def _codes(self) -> int:
        right = int(self.given.tag == self.answer.tag)
        if not right:
            self._remark("field-tag", say.WRONG_TAG.fill(tag=self.given.tag))
        for at, (code, _) in enumerate(self.answer.subfields):
            name = definition.label if (definition := self.layout.definitions[at]) else f"${code}"
            if (to := self.pairs.get(at)) is None:
                self._remark("missing-subfield", say.MISSING.fill(name=name))
            elif (given := self.given.subfields[to]).code == code:
                right += 1
            elif given.code in ("", UNCHOSEN):
                self._remark("subfield-code", say.NO_CODE.fill(value=given.value))
            else:
                words = {"value": given.value, "name": name, "code": code, "given": given.code}
                self._remark(
                    "subfield-code", say.WRONG_CODE.fill(format=self.rules.label, **words), to
                )
        for to, (code, value) in enumerate(self.given.subfields):
            if to not in self.pairs.values():
                self._remark("extra-subfield", say.EXTRA.fill(code=code, value=value), to)
        return _share(right, self.size + 1)

    def _ordered(self) -> Iterator[tuple[int, int]]:
        """The pairs of the answer's subfields whose order matters."""
        layout, settings = self.layout, self.rules.settings
        links = layout.positions("link") if settings.link_position == "before" else []
        placed = [
            at
            for at in self.pairs
            if at in (*layout.texts, *links, *layout.positions("relator-code", "embedded"))
        ]
        for first, second in combinations(placed, 2):
            elements = {layout.elements[first], layout.elements[second]}
            if settings.family == "marc21" or elements not in INTERCHANGEABLE:
                yield first, second

    def _order(self) -> int:
        ordered = list(self._ordered())
        wrong = [(a, b) for a, b in ordered if self.pairs[a] > self.pairs[b]]
        for first, second in wrong[:1]:
            value, other = (self.given.subfields[self.pairs[at]].value for at in (first, second))
            self._remark(
                "subfield-order", say.WRONG_ORDER.fill(value=value, other=other), self.pairs[first]
            )
        return _share(len(ordered) - len(wrong), len(ordered)) if self.pairs else 0

    def _text(self) -> int:
        right = 0
        for at, to in self.pairs.items():
            wanted, (code, value) = self.answer.subfields[at].value, self.given.subfields[to]
            if _letters(value) == _letters(wanted):
                right += 1
            else:
                words = say.WRONG_LETTERS if fold(value) == fold(wanted) else say.WRONG_WORDS
                self._remark("wording", words.fill(code=code, value=value), to)
        return _share(right, self.size)

    def _punctuation(self) -> int:
        right = 0
        for at, to in self.pairs.items():
            wanted, (code, value) = self.answer.subfields[at].value, self.given.subfields[to]
            if self._same_marks(value, wanted, to):
                right += 1
            else:
                self._remark("punctuation", say.WRONG_MARKS.fill(code=code, value=value), to)
        return _share(right, len(self.pairs)) if self.pairs else 0

    def _same_marks(self, value: str, wanted: str, to: int) -> bool:
        given, expected = _marks(value), _marks(wanted)
        if len(given) != len(expected):
            given, expected = [given[0], given[-1]], [expected[0], expected[-1]]
        if given == expected:
            return True
        # A closing mark that the rules leave to choice, as after a bracket, is right either way.
        optional = given[:-1] == expected[:-1] and given[-1].rstrip(".,") == expected[-1].rstrip(
            ".,"
        )
        faulted = any(finding.subfield == to for finding in self.findings)
        closes = (
            wanted.rstrip(".,").endswith(")")
            or not self.layout.field.final_mark
            or self._unpunctuated()
        )
        return optional and closes and not faulted and self.rules.settings.punctuation == "stored"

    def _unpunctuated(self) -> bool:
        return thesaurus_of(self.answer, self.layout) in self.rules.settings.unpunctuated_thesauri


def mark_display(exercise: Exercise, typed: str, rules: RuleSet) -> Marks:
    given, wanted = _plain(typed), _plain(display(exercise.answer, rules))
    words, expected = _letters(given), _letters(wanted)
    found = sum(min(words.count(word), expected.count(word)) for word in set(expected))
    text = _share(found, max(len(words), len(expected)))
    order = 100 if words == expected else int(fuzz.ratio(words, expected))
    right = sum(a == b for a, b in zip(_marks(given), _marks(wanted), strict=False))
    marks = _share(right, max(len(_marks(given)), len(_marks(wanted))))
    # Only what the trainee has already got right is quoted back.
    start = given[: Prefix.similarity(given, wanted)].rstrip(" ,;-()")[-30:]
    said = (
        say.DISPLAY_WORDS
        if text < 100
        else say.DISPLAY_ORDER
        if order < 100
        else say.DISPLAY_MARKS.fill(start=start)
    )
    return Marks(
        {"order": order, "text": text, "punctuation": marks},
        [] if given == wanted else [Remark("display", said)],
    )
