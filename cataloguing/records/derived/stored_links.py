"""Keeps the links from records to authorities in step, and notes who must be looked at again."""

from collections.abc import Collection, Iterable, Sequence
from hashlib import blake2b

from cataloguing.authorities.description import key_of
from cataloguing.authorities.models import Authority, KnownIdentifier
from cataloguing.headings.caching import cached_by_text
from cataloguing.records.models import HeldLink, Link, Mention, Record, Stale, StaleForm
from cataloguing.storage.bulk import in_chunks, insert_rows, select_rows


@cached_by_text(16384)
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
    insert_rows(Link, ("record_id", "position", "part", "authority_id"), links)
    insert_rows(Mention, ("record_id", "digest"), {(id, digest(key)) for id, key in mentions})


def mark_stale(records: Iterable[int]) -> None:
    present = (select_rows(Record, ("id",), id=chunk) for chunk in in_chunks(sorted(set(records))))
    insert_rows(Stale, ("record_id",), [row for chunk in present for row in chunk])


def linked_to(authorities: Iterable[int]) -> set[int]:
    return {
        record
        for chunk in in_chunks(authorities)
        for record in Link.objects.filter(authority__in=chunk).values_list("record", flat=True)
    }


def mark_stale_around(altered: Sequence[Authority]) -> None:
    """Note what may be judged differently now that these have come, gone or changed."""
    if not Record.objects.filter(kind="bibliographic").exists():
        return
    ids = {authority.pk for authority in altered}
    keys = {identifier.key for authority in altered for identifier in authority.identifiers}
    records: set[int] = set()
    for chunk in in_chunks(keys):
        ids.update(id for (id,) in select_rows(KnownIdentifier, ("authority_id",), key=chunk))
        digests = [digest(key) for key in chunk]
        records.update(id for (id,) in select_rows(Mention, ("record_id",), digest=digests))
    for chunk in in_chunks({authority.pk for authority in altered}):
        records.update(id for (id,) in select_rows(HeldLink, ("record_id",), authority_id=chunk))
    mark_stale(records | linked_to(ids))
    forms = {
        key_of(form, authority.family)
        for authority in altered
        for form in (*authority.details.established, *authority.details.variants)
    }
    insert_rows(StaleForm, ("key",), [(key,) for key in forms])


def unlink_all(leaving: Collection[int]) -> None:
    mark_stale(linked_to(leaving))
    for chunk in in_chunks(leaving):
        Link.objects.filter(authority__in=chunk).delete()
