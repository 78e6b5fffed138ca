"""What the database holds, read without the code that backs it up."""

import gzip
import json
from collections import Counter

from django.apps import apps
from django.db import connection

from cataloguing.authorities.models import FORM_WORDS
from cataloguing.records import commit
from cataloguing.records.derived import derivation
from cataloguing.records.models import (
    ENTRY_WORDS,
    RECORD_WORDS,
    FindingGroup,
    IndexEntry,
    Link,
    Occurrence,
    Record,
    StoredFinding,
)
from cataloguing.rulesets.in_force import RuleSets
from tests.installation import wait_for

WORD_TABLES = [index.table for index in (FORM_WORDS, RECORD_WORDS, ENTRY_WORDS)]


def words_in(table):
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT rowid, words FROM {table} ORDER BY rowid")
        return dict(cursor.fetchall())


def everything():
    rows = {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
    }
    return rows | {table: words_in(table) for table in WORD_TABLES}


def tables_in(backup):
    """Each table's description and rows. PostgreSQL spells JSON in its own way, so it is parsed."""
    documents = {
        (model._meta.db_table, field.column)
        for model in apps.get_models()
        for field in model._meta.fields
        if field.get_internal_type() == "JSONField"
    }
    found = {}
    for line in map(json.loads, gzip.decompress(backup.read_bytes()).splitlines()[1:-1]):
        if isinstance(line, dict):
            section, rows = found[line["table"]] = line, []
            parsed = [(section["table"], column) in documents for column in section["columns"]]
        else:
            rows += [
                [
                    json.loads(v) if v and is_json else v
                    for v, is_json in zip(row, parsed, strict=True)
                ]
                for row in line
            ]
    return {
        name: (section, sorted(rows, key=lambda row: str(row[0])))
        for name, (section, rows) in found.items()
    }


def _derived():
    return [
        Counter(Occurrence.objects.values_list("record", "entry__key")),
        Counter(StoredFinding.objects.values_list("record", "position", "group__rule")),
        Counter(Link.objects.values_list("record", "position", "part", "authority")),
        words_in(RECORD_WORDS.table),
    ]


def assert_nothing_half_done():
    """History, index, worklist and links all agree with the records."""
    records = list(Record.objects.prefetch_related("revisions"))
    for record in records:
        revisions = sorted(record.revisions.all(), key=lambda revision: revision.number)
        if record.revision > 1 or revisions:
            assert [one.number for one in revisions] == list(range(1, record.revision + 1))
            assert revisions[-1].fields == record.fields
    entries = Counter(Occurrence.objects.values_list("entry", flat=True))
    assert entries == Counter(dict(IndexEntry.objects.values_list("pk", "records")))
    groups = Counter(StoredFinding.objects.values_list("group", flat=True))
    assert groups == Counter(dict(FindingGroup.objects.values_list("pk", "count")))
    stored = _derived()
    commit.commit_rejudging(derivation.derive(records, RuleSets()))
    assert stored == _derived()


def ended(batch):
    wait_for(lambda: batch.refresh_from_db() or batch.state not in ("queued", "running"))
    assert batch.state == "done", json.dumps(batch.failure)
    return batch
