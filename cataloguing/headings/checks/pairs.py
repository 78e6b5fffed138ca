"""Checks of the fields that $6 pairs with another script. They need the record's every heading."""

import re
from collections.abc import Iterator, Sequence

from cataloguing.headings.checks.registry import Slip, check
from cataloguing.headings.edits.script_pairs import occurrence, partners
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import layout_of
from cataloguing.headings.rules.rule_set import Rule, RuleSet, Settings
from cataloguing.headings.text.scripts import DIRECTION_MARKS

WELL_FORMED = re.compile(r"[0-9]{3}-[0-9]{2,}(?:/.*)?")
YEAR = re.compile(r"\d{3,4}")
# Years of other calendars, which the romanised field may give by the Gregorian one.
LAST_GREGORIAN = 2100


@check("linkage", "value")
def linkage(rule: Rule, settings: Settings, value: str) -> Slip | None:
    return None if WELL_FORMED.fullmatch(value.strip(" " + DIRECTION_MARKS)) else Slip()


@check("has-partner", "pair")
def has_partner(rules: RuleSet, headings: Sequence[Heading]) -> Iterator[int]:
    pairs = partners(headings, rules.settings.paired_tag)
    paired = {*pairs, *pairs.values()}
    return (at for at, heading in enumerate(headings) if occurrence(heading) and at not in paired)


@check("same-tag-as-partner", "pair")
def same_tag_as_partner(rules: RuleSet, headings: Sequence[Heading]) -> Iterator[int]:
    paired_tag = rules.settings.paired_tag
    for other, own in partners(headings, paired_tag).items():
        named = rules.tag_of(headings[other]), (headings[own].first("6") or "")[:3]
        if named != (headings[own].tag, paired_tag):
            yield own


@check("same-dates-as-partner", "pair")
def same_dates_as_partner(rules: RuleSet, headings: Sequence[Heading]) -> Iterator[int]:
    for other, own in partners(headings, rules.settings.paired_tag).items():
        these, those = _years(headings[other], rules), _years(headings[own], rules)
        if these and those and these != those and max(these) <= LAST_GREGORIAN:
            yield other


def _years(heading: Heading, rules: RuleSet) -> set[int]:
    dates = [heading.subfields[at].value for at in layout_of(heading, rules).positions("dates")]
    return {int(year) for value in dates for year in YEAR.findall(value)}
