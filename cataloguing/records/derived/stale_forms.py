"""Finds the records that a change in the authority file touches by their words alone."""

from collections.abc import Collection, Iterator

from cataloguing.authorities.lookup import stretches
from cataloguing.records.models import ENTRY_WORDS, IndexEntry, Link, Occurrence
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.bulk import LOOKUP_SIZE

# With more forms than this, reading the whole index is quicker than searching it for each.
MOST_SEARCHES = 300


def records_with_forms(keys: Collection[str]) -> Iterator[set[int]]:
    """Page by page, the records that have a heading with some parts in these words."""
    # A deleted authority may have gained or lost a successor.
    yield set(Link.objects.filter(authority__deleted=True).values_list("record", flat=True))
    sets = RuleSets()
    for page in _entries(keys):
        entries = [
            entry.pk
            for entry in page
            if any(
                key in keys for _, _, key in stretches(entry.heading, sets.for_format(entry.format))
            )
        ]
        yield set(Occurrence.objects.filter(entry__in=entries).values_list("record", flat=True))


def _entries(keys: Collection[str]) -> Iterator[list[IndexEntry]]:
    entries = IndexEntry.objects.order_by("pk")
    if len(keys) > MOST_SEARCHES:
        after = 0
        while page := list(entries.filter(pk__gt=after)[:LOOKUP_SIZE]):
            yield page
            after = page[-1].pk
        return
    for key in keys:
        after = 0
        while ids := ENTRY_WORDS.find(key.split(), after=after, limit=LOOKUP_SIZE):
            yield list(entries.filter(pk__in=ids))
            after = ids[-1]
