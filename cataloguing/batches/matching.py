"""Tells, for each record of an import, which stored record it is and what to do with it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cataloguing.headings.field import Field
from cataloguing.marcfiles import MarcRecord
from cataloguing.records.changes import Change
from cataloguing.records.fields import headings_of, imported_fields
from cataloguing.records.models import Record


class Match(NamedTuple):
    incoming: Record
    stored: Record | None


def matches(incoming: Sequence[Record], batch: int) -> list[Match]:
    """Each stored record is matched once in an import, so twins within a file are all kept."""
    waiting: dict[int, list[Record]] = defaultdict(list)
    stored = Record.objects.filter(match_key__in={record.match_key for record in incoming})
    for record in stored.exclude(last_import=batch).exclude(arrivals__batch=batch).order_by("pk"):
        waiting[record.match_key].append(record)
    found: dict[int, Record] = {}
    # Twins pair off by content first, so that their order in the file does not matter.
    for alike in (_same_bytes, _same_identifier, _same_words):
        for number, record in enumerate(incoming):
            twins = waiting.get(record.match_key, [])
            if number not in found and (twin := next((t for t in twins if alike(record, t)), None)):
                found[number] = twin
                twins.remove(twin)
    return [Match(record, found.get(number)) for number, record in enumerate(incoming)]


def _same_bytes(one: Record, other: Record) -> bool:
    return one.content == bytes(other.content)


def _same_identifier(one: Record, other: Record) -> bool:
    named = ("format", "kind", "source", "identifier")
    return bool(one.identifier) and all(getattr(one, n) == getattr(other, n) for n in named)


def _same_words(one: Record, other: Record) -> bool:
    """With no identifier, the key stands for the description. The headings must agree too."""
    known = (headings_of(other.fields), headings_of(imported_fields(other.marc)))
    return not one.identifier and not other.identifier and headings_of(one.fields) in known


def is_unchanged(incoming: MarcRecord, stored: Record) -> bool:
    """The same record, even if it now comes in another serialisation."""
    if incoming.content == bytes(stored.content):
        return True
    same_leader = all(incoming.leader[at] == stored.marc.leader[at] for at in (5, 6, 7, 8, 17, 18))
    return same_leader and incoming.fields() == stored.marc.fields()


def update_for(incoming: MarcRecord, stored: Record, *, overwrite: bool) -> Change | None:
    """The change that takes in the new record, or None where it would undo a local edit."""
    theirs = headings_of(imported_fields(incoming))
    if stored.edited and theirs != headings_of(stored.fields) and not overwrite:
        # Only the rest of the record has changed, so the edit can stay on top of it.
        untouched = theirs == headings_of(imported_fields(stored.marc))
        return Change(stored, stored.fields, incoming) if untouched else None
    held = dict(stored.fields)
    return Change(stored, [Field(heading, held.get(heading, ())) for heading in theirs], incoming)
