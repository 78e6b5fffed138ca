"""Everything that follows from a record: its findings, index entries and search words."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from cataloguing.headings import Finding, RuleSet, judge_record
from cataloguing.headings.folding import search_words
from cataloguing.records.fields import headings_of
from cataloguing.records.index_entries import Indexed, indexed, reindex
from cataloguing.records.models import RECORD_WORDS, Record
from cataloguing.records.stored_findings import Judged, refile
from cataloguing.rulesets.in_force import RuleSets


class Derived(NamedTuple):
    record: Record
    rules: RuleSet
    findings: list[list[Finding]]
    entries: list[Indexed]
    words: str


def derive(records: Sequence[Record], sets: RuleSets) -> list[Derived]:
    """The slow half, which writes nothing and so needs no lock."""
    return [_derived(record, record.rule_set(sets)) for record in records]


def _derived(record: Record, rules: RuleSet) -> Derived:
    headings = headings_of(record.fields)
    entries = [one for heading in headings if (one := indexed(heading, rules))]
    description = search_words(f"{record.title} {record.author} {record.identifier}")
    words = " ".join([description, *[one.words for one in entries]])
    return Derived(record, rules, judge_record(headings, rules, record.context), entries, words)


def store(derived: Sequence[Derived], *, replacing: Collection[int] = ()) -> None:
    """Write derived rows in the place of those of the records numbered in `replacing`."""
    reindex(replacing, [(one.record.pk, one.entries) for one in derived])
    refile(replacing, [Judged(one.record, one.rules, one.findings) for one in derived])
    RECORD_WORDS.remove(replacing)
    RECORD_WORDS.add([(one.record.pk, one.words) for one in derived])
