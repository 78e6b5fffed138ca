import json

import pytest
from django.core.management import call_command

from cataloguing.authorities.models import FORM_WORDS, Authority, Form, KnownIdentifier
from cataloguing.batches.models import Batch
from cataloguing.records.derived import basis
from cataloguing.records.models import (
    ENTRY_WORDS,
    RECORD_WORDS,
    Basis,
    FindingGroup,
    IndexEntry,
    Link,
    Mention,
    Occurrence,
    StoredFinding,
)
from cataloguing.records.operations import dismiss_finding
from tests.catalogue import authority, load, marc, record
from tests.durability.inspecting import everything

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _catalogue():
    load(authority("LOCAL1", "150 ## $aVines"))
    load(marc("b1", "650 #0 $aVines$0LOCAL1", "650 #0 $aعنب$0LOCAL2", "650 #0 $xMaps."))


def ids(model):
    return list(model.objects.values_list("pk", flat=True))


def test_the_worklist_is_exported_without_what_is_dismissed(capsys):
    dismiss_finding(record("b1"), 0, "final-punctuation", "Wanted so", by=None)
    call_command("export_worklist", json=True)
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [(one["record"], one["field"], one["rule"], one["severity"]) for one in lines] == [
        ("b1", "650 #0 $xMaps.", "required-subfield", "error"),
        ("b1", "650 #0 $aعنب$0LOCAL2", "final-punctuation", "warning"),
    ]
    call_command("export_worklist")
    assert [line.split("\t")[4] for line in capsys.readouterr().out.splitlines()] == [
        one["message"] for one in lines
    ]


@pytest.mark.parametrize(
    "damage",
    [
        *(lambda model=model: model.objects.all().delete() for model in (Link, Mention, StoredFinding, Occurrence, KnownIdentifier, Form)),
        lambda: IndexEntry.objects.update(records=9),
        lambda: FindingGroup.objects.update(count=9),
        lambda: Authority.objects.update(thesaurus="mesh"),
        lambda: RECORD_WORDS.remove([record("b1").pk]),
        lambda: ENTRY_WORDS.remove(ids(IndexEntry)),
        lambda: FORM_WORDS.remove(ids(Form)),
    ],
)  # fmt: skip
def test_a_check_finds_each_sort_of_drift_and_a_rebuild_mends_it(damage):
    call_command("rebuild", check=True)
    damage()
    before = everything()
    with pytest.raises(SystemExit) as stopped:
        call_command("rebuild", check=True)
    assert (stopped.value.code, everything()) == (1, before)
    call_command("rebuild")
    call_command("rebuild", check=True)


def test_a_release_with_other_rules_refreshes_the_derived_rows_once(capsys):
    Basis.objects.update(release="earlier")
    StoredFinding.objects.all().delete()
    for _ in range(2):
        call_command("export_worklist")
        assert len(capsys.readouterr().out.splitlines()) == 3
    assert (Batch.objects.filter(kind="rebuild").count(), basis.is_outdated()) == (1, False)
