"""Keeps the links from records to authorities in step, and notes who must be looked at again."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from hashlib import blake2b

from cataloguing.authorities.models import Authority
from cataloguing.records.models import Link, Mention, Stale
from cataloguing.storage.bulk import in_chunks, insert_rows


@lru_cache(maxsize=16384)
def digest(key: str) -> int:
    return int.from_bytes(blake2b(key.encode(), digest_size=8).digest(), signed=True)


def relink(
    former: Collection[int],
    links: Sequence[tuple[int, int, int, int]],
    mentions: Iterable[tuple[int, str]],
) -> None:
    """A link is (record, position, part, authority); a mention is (record, identifier key)."""
    for chunk in in_chunks(former):
        for model in (Link, Mention, Stale):
            model.objects.filter(record__in=chunk).delete()
    # The links were worked out before the lock was taken, and an authority may have gone since.
    present = Authority.objects.only("pk").in_bulk({link[3] for link in links})
    columns = ("record_id", "position", "part", "authority_id")
    insert_rows(Link, columns, [link for link in links if link[3] in present])
    insert_rows(Mention, ("record_id", "digest"), {(id, digest(key)) for id, key in mentions})


def mark_stale(changed: Collection[int], identifiers: Iterable[str] = ()) -> None:
    """Note the records that link to the `changed` authorities, or name these identifiers."""
    records: set[int] = set()
    for chunk in in_chunks(changed):
        records.update(Link.objects.filter(authority__in=chunk).values_list("record", flat=True))
    for chunk in in_chunks(map(digest, identifiers)):
        records.update(Mention.objects.filter(digest__in=chunk).values_list("record", flat=True))
    insert_rows(Stale, ("record_id",), [(id,) for id in records])


def unlink_all(leaving: Collection[int]) -> None:
    mark_stale(leaving)
    for chunk in in_chunks(leaving):
        Link.objects.filter(authority__in=chunk).delete()
