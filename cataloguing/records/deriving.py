"""Everything that follows from a record: findings, index entries, links and search words."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import NamedTuple

from cataloguing.authorities import registering
from cataloguing.authorities.describing import Described, describe
from cataloguing.authorities.findings import authority_findings
from cataloguing.authorities.linking import Linker
from cataloguing.authorities.links import PartLink
from cataloguing.authorities.lookup import Lookup, claims
from cataloguing.authorities.models import Authority
from cataloguing.headings import Finding, RuleSet, judge_record
from cataloguing.headings.field import Field
from cataloguing.headings.folding import search_words
from cataloguing.records import stored_links
from cataloguing.records.fields import headings_of
from cataloguing.records.index_entries import Indexed, indexed, reindex
from cataloguing.records.models import RECORD_WORDS, Record
from cataloguing.records.stored_findings import Judged, refile
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.bulk import in_chunks, storable


class Derived(NamedTuple):
    record: Record
    rules: RuleSet
    words: str
    findings: Sequence[list[Finding]] = ()
    entries: Sequence[Indexed] = ()
    links: Sequence[tuple[int, PartLink]] = ()
    # Identifiers that the authority file does not hold yet.
    mentions: Collection[str] = ()
    established: Described | None = None


class Linked(NamedTuple):
    """What the authority file makes of one field."""

    links: list[PartLink]
    findings: list[Finding]
    mentions: list[str]


def lookup_for(records: Sequence[Record], sets: RuleSets) -> Lookup:
    described = [(r, r.rule_set(sets)) for r in records if not r.is_authority]
    headings = [(field.heading, rules) for record, rules in described for field in record.fields]
    held = [id for record, _ in described for field in record.fields for _, id in field.held]
    return Lookup(headings, held)


def derive(records: Sequence[Record], sets: RuleSets) -> list[Derived]:
    """The slow half, which writes nothing and so needs no lock."""
    if not records:
        return []
    lookup = lookup_for(records, sets)
    linked = cache(_linked)  # records that are dealt with together share many of their headings
    return [
        _of_authority(r, sets) if r.is_authority else _of_record(r, sets, lookup, linked)
        for r in records
    ]


def _of_authority(record: Record, sets: RuleSets) -> Derived:
    described = describe(record.marc, headings_of(record.fields))
    record.title = storable(described.authority.label, 500)
    words = search_words(f"{record.title} {record.identifier}")
    return Derived(record, record.rule_set(sets), words, established=described)


def _linked(field: Field, linker: Linker) -> Linked:
    links = linker.links(field)
    used = [at for link in links for at in link.identifiers]
    unknown = [c for c in claims(field.heading, linker.rules) if c.position not in used]
    findings = [one.finding for one in authority_findings(field, links, linker)]
    return Linked(links, findings, [key for claim in unknown for key in claim.keys])


def _of_record(
    record: Record, sets: RuleSets, lookup: Lookup, linked: Callable[[Field, Linker], Linked]
) -> Derived:
    rules, headings, context = record.rule_set(sets), headings_of(record.fields), record.context
    findings = judge_record(headings, rules, context)
    linker = Linker(rules, context, lookup)
    links: list[tuple[int, PartLink]] = []
    mentions: set[str] = set()
    for position, field in enumerate(record.fields):
        linkable = lookup.scopes or field.held or claims(field.heading, rules)
        if linkable and field.heading.tag != rules.settings.paired_tag:
            found = linked(field, linker)
            links += [(position, link) for link in found.links]
            findings[position] += found.findings
            mentions.update(found.mentions)
    entries = [one for heading in headings if (one := indexed(heading, rules))]
    description = search_words(f"{record.title} {record.author} {record.identifier}")
    words = " ".join([description, *[one.words for one in entries]])
    return Derived(record, rules, words, findings, entries, links, mentions)


def store(derived: Sequence[Derived], *, replacing: Collection[int] = (), batch: int = 0) -> None:
    """Write derived rows in the place of those of the records numbered in `replacing`."""
    reindex(replacing, [(one.record.pk, one.entries) for one in derived])
    refile(replacing, [Judged(one.record, one.rules, one.findings) for one in derived])
    RECORD_WORDS.remove(replacing)
    RECORD_WORDS.add([(one.record.pk, one.words) for one in derived])
    stored_links.relink(
        replacing,
        [
            (one.record.pk, position, link.parts.start, link.authority.pk)
            for one in derived
            for position, link in one.links
        ],
        [(one.record.pk, key) for one in derived for key in one.mentions],
    )
    _store_authorities(derived, set(replacing) - {one.record.pk for one in derived}, batch)


def _store_authorities(derived: Sequence[Derived], gone: Collection[int], batch: int) -> None:
    for chunk in in_chunks(gone):
        leaving = list(Authority.objects.filter(pk__in=chunk).values_list("pk", flat=True))
        stored_links.unlink_all(leaving)
        registering.unregister(leaving)
    described = []
    for one in derived:
        if one.established:
            one.established.authority.pk = one.record.pk
            described.append(one.established)
    if described:
        altered = registering.register(described, batch=batch)
        keys = [identifier.key for one in altered for identifier in one.identifiers]
        stored_links.mark_stale([one.pk for one in altered], keys)
