"""Reading the heading index."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Count, Q, QuerySet

from cataloguing.headings.text.filing_keys import BETWEEN_PARTS, typed_key
from cataloguing.headings.text.folding import fold
from cataloguing.records.models import ENTRY_WORDS, IndexEntry

ORDER = ("key", "format", "kind", "thesaurus")
MOST_MATCHES = 200
MOST_NAMESAKES = 1000
# Each word costs two queries.
MOST_WORDS_FOLLOWED = 12


def _begins_an_entry(key: str) -> bool:
    keys = IndexEntry.objects.filter(key__gte=key).order_by("key").values_list("key", flat=True)
    return (keys.first() or "").startswith(key)


def _place_of(typed: str) -> str:
    """The key to open the index at. People type a space or a hyphen before a subdivision too."""
    key = typed_key(typed)
    words = key.split()
    if len(words) < 2 or _begins_an_entry(key):
        return key
    readings = words[:1]
    for word in words[1:MOST_WORDS_FOLLOWED]:
        longer = (reading + gap + word for reading in readings for gap in (" ", BETWEEN_PARTS))
        readings = list(filter(_begins_an_entry, longer))
    return readings[0] if readings else key


def entries_from(prefix: str, size: int) -> list[IndexEntry]:
    return list(IndexEntry.objects.filter(key__gte=_place_of(prefix)).order_by(*ORDER)[:size])


def entries_beside(entry: IndexEntry, size: int, *, forwards: bool) -> list[IndexEntry]:
    """The entries after or before `entry`, in filing order."""
    beyond, further, equal = "gt" if forwards else "lt", Q(), Q()
    for column in ORDER:
        further |= equal & Q(**{f"{column}__{beyond}": getattr(entry, column)})
        equal &= Q(**{column: getattr(entry, column)})
    entries = IndexEntry.objects.filter(further, **{f"key__{beyond}e": entry.key})
    found = list(entries.order_by(*(c if forwards else f"-{c}" for c in ORDER))[:size])
    return found if forwards else found[::-1]


def entries_with(words: str) -> list[IndexEntry]:
    ids = ENTRY_WORDS.search(fold(words).split(), limit=MOST_MATCHES)
    return list(IndexEntry.objects.filter(pk__in=ids).order_by(*ORDER))


def _may_be_one(entry: IndexEntry, other: IndexEntry) -> bool:
    """Whether two entries are of one list and kind, and one has all the other's words."""
    words, others = set(entry.key.split()), set(other.key.split())
    same_list = (entry.format, entry.kind, entry.thesaurus) == (
        other.format,
        other.kind,
        other.thesaurus,
    )
    return entry != other and same_list and (words <= others or others <= words)


def near_duplicates(entries: Sequence[IndexEntry]) -> dict[int, list[IndexEntry]]:
    """For each entry's id, the entries that differ from it only by dates or a qualifier."""
    namesakes = defaultdict(list)
    for other in IndexEntry.objects.filter(stem__in={e.stem for e in entries})[:MOST_NAMESAKES]:
        namesakes[other.stem].append(other)
    return {e.pk: [o for o in namesakes[e.stem] if _may_be_one(e, o)] for e in entries}


def entries_with_namesakes(after: str, size: int) -> tuple[QuerySet[IndexEntry], str]:
    """The entries of the next `size` shared stems, and the stem to go on from, if any."""
    shared = IndexEntry.objects.filter(stem__gt=after).values("stem").annotate(n=Count("*"))
    stems = list(shared.filter(n__gt=1).order_by("stem").values_list("stem", flat=True)[:size])
    entries = IndexEntry.objects.filter(stem__in=stems).order_by("stem", *ORDER)
    return entries, stems[-1] if len(stems) == size else ""
