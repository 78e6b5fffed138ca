"""The one way in which records are added, changed and removed, singly or in bulk.

Each has two halves: `prepare_…` judges and indexes without a lock, and `commit_…` checks
permission and revision, then writes the record, its history and what derives from it together.
"""

from collections.abc import Collection, Sequence
from copy import copy
from operator import attrgetter
from typing import Any, NamedTuple

from django.db import connection
from django.utils import timezone

from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission, require
from cataloguing.headings import built_in
from cataloguing.headings.field import Field
from cataloguing.marcfiles import MarcRecord
from cataloguing.records import deriving
from cataloguing.records.deriving import Derived
from cataloguing.records.describing import set_content
from cataloguing.records.fields import (
    arranged,
    dump_fields,
    headings_of,
    imported_fields,
    with_pairs_kept,
)
from cataloguing.records.models import Action, Arrival, Record, Revision
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.bulk import in_chunks, insert_rows, reserve_ids, update_rows
from cataloguing.storage.locking import catalogue_write

FIELD_COLUMNS = ("changed_fields", "edited", "revision", "title")
CONTENT_COLUMNS = (
    *("content", "serialisation", "charset", "source", "identifier", "title", "author"),
    *("document_type", "record_type", "omits_punctuation", "match_key"),
)
REVISION_COLUMNS = (
    *("record_id", "number", "action", "by_id", "at", "batch", "stored_fields"),
    *("former_content", "former_serialisation", "former_charset"),
)


class Change(NamedTuple):
    """New fields for a record as it was read; with `content`, new bytes under them too."""

    record: Record
    fields: Sequence[Field]
    content: MarcRecord | None = None


class Prepared(NamedTuple):
    before: Record
    after: Derived

    @property
    def replaces_content(self) -> bool:
        return self.before.content != self.after.record.content


def prepare_additions(records: Sequence[Record], sets: RuleSets) -> list[Derived]:
    return deriving.derive(records, sets)


def commit_additions(additions: Sequence[Derived], *, by: User | None) -> None:
    require(by, Permission.CATALOGUE)
    columns = [f.attname for f in Record._meta.concrete_fields if f.attname != "added_at"]
    values, now = attrgetter(*columns), _timestamp(timezone.now())
    with catalogue_write():
        for addition, number in zip(additions, reserve_ids(Record, len(additions)), strict=True):
            addition.record.pk = number
            addition.record._state.adding = False
        insert_rows(Record, [*columns, "added_at"], [(*values(a.record), now) for a in additions])
        arrivals = [(a.record.last_import, a.record.pk) for a in additions if a.record.last_import]
        insert_rows(Arrival, ("batch", "record_id"), arrivals)
        deriving.store(additions)


def prepare_changes(changes: Sequence[Change], sets: RuleSets) -> list[Prepared]:
    after = deriving.derive([_changed(change) for change in changes], sets)
    return [Prepared(change.record, one) for change, one in zip(changes, after, strict=True)]


def _changed(change: Change) -> Record:
    record, fields = copy(change.record), list(change.fields)
    if change.content is not None:
        set_content(record, change.content)
    elif not record.is_authority and (paired_tag := built_in(record.format).settings.paired_tag):
        fields = with_pairs_kept(change.record.fields, fields, paired_tag)
    record.fields = arranged(fields)
    as_it_came = change.content is None and not change.record.changed_fields
    imported = change.record.fields if as_it_came else imported_fields(record.marc)
    record.changed_fields = "" if record.fields == imported else dump_fields(record.fields)
    record.edited = headings_of(record.fields) != headings_of(imported) or not record.first_import
    record.revision += 1
    return record


def commit_changes(
    prepared: Sequence[Prepared], *, by: User | None, action: Action, batch: int = 0
) -> list[Prepared]:
    """Write the changes whose record is still as it was read, and return those."""
    require(by, Permission.CATALOGUE)
    with catalogue_write():
        states = _states([one.before.pk for one in prepared])
        fresh = [one for one in prepared if states.get(one.before.pk) == _state(one.before)]
        _write_history(fresh, by, action, batch)
        for columns, changes in (
            (FIELD_COLUMNS, fresh),
            (CONTENT_COLUMNS, [one for one in fresh if one.replaces_content]),
        ):
            values = attrgetter(*columns, "pk")
            update_rows(Record, columns, [values(one.after.record) for one in changes])
        ids = [one.before.pk for one in fresh]
        deriving.store([one.after for one in fresh], replacing=ids, batch=batch)
    return fresh


def _state(record: Record) -> tuple[Any, ...]:
    return record.revision, record.rules, record.document_type, record.record_type


def _states(ids: Collection[int]) -> dict[int, tuple[Any, ...]]:
    columns = ("pk", "revision", "rules", "document_type", "record_type")
    return {
        row[0]: row[1:]
        for chunk in in_chunks(ids)
        for row in Record.objects.filter(pk__in=chunk).values_list(*columns)
    }


def _write_history(fresh: Sequence[Prepared], by: User | None, action: Action, batch: int) -> None:
    rows: list[tuple[Any, ...]] = []
    who, now, nothing = by.pk if by else None, _timestamp(timezone.now()), (None, "", "")
    for one in fresh:
        before, after = one.before, one.after.record
        if before.revision == 1 and before.first_import:
            origin = Action.IMPORT.value, None, _timestamp(before.added_at), before.first_import
            rows.append((before.pk, 1, *origin, dump_fields(before.fields), *nothing))
        former = (before.content, before.serialisation, before.charset)
        fields = after.changed_fields or dump_fields(after.fields)
        change = after.revision, action.value, who, now, batch, fields
        rows.append((after.pk, *change, *(former if one.replaces_content else nothing)))
    insert_rows(Revision, REVISION_COLUMNS, rows)


def _timestamp(moment: Any) -> Any:
    return connection.ops.adapt_datetimefield_value(moment)


def note_arrivals(records: Sequence[Record], *, by: User | None) -> None:
    """Store the latest import of records that were there already, and the way it judges them."""
    require(by, Permission.CATALOGUE)
    columns = ("last_import", "rules", "document_type", "record_type")
    with catalogue_write():
        present = _states([record.pk for record in records])
        records = [record for record in records if record.pk in present]
        update_rows(Record, columns, [attrgetter(*columns, "pk")(record) for record in records])
        arrivals = [Arrival(batch=r.last_import, record=r) for r in records if r.last_import]
        Arrival.objects.bulk_create(arrivals, ignore_conflicts=True)


def remove_records(records: Sequence[Record], *, by: User | None) -> list[Record]:
    """Remove, with their history, those of `records` that are still as they were read."""
    require(by, Permission.CATALOGUE)
    with catalogue_write():
        states = _states([record.pk for record in records])
        fresh = [record for record in records if states.get(record.pk) == _state(record)]
        deriving.store([], replacing=[record.pk for record in fresh])
        for chunk in in_chunks(fresh):
            Record.objects.filter(pk__in=[record.pk for record in chunk]).only("pk").delete()
    return fresh


def commit_rejudging(derived: Sequence[Derived]) -> None:
    """Refresh what derives from records that have not changed, after a change around them."""
    with catalogue_write():
        states = _states([one.record.pk for one in derived])
        fresh = [one for one in derived if states.get(one.record.pk) == _state(one.record)]
        deriving.store(fresh, replacing=[one.record.pk for one in fresh])
