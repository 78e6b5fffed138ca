import gzip

import pytest

from cataloguing.batches import operations
from cataloguing.batches.jobs import import_records
from cataloguing.batches.models import Batch
from cataloguing.batches.runner import run_batch
from cataloguing.records.models import FindingGroup, IndexEntry, Record
from tests.catalogue import (
    edit,
    exported,
    fields_of,
    file_of,
    finished,
    load,
    marc,
    queue_import,
    record,
    run,
    undo,
)

pytestmark = pytest.mark.django_db
VINES, WINE, CIDER = "650 #0 $aVines.", "650 #0 $aWine.", "650 #0 $aCider."


@pytest.mark.parametrize("serialisation", ["iso2709", "marcxml", "json", "mrk"])
def test_a_gzipped_file_goes_back_as_it_came(serialisation):
    content = file_of(
        marc("b1", VINES), marc("b2", "600 10 $aZola, Émile."), serialisation=serialisation
    )
    assert load(gzip.compress(content)).counts == {"loaded": 2}
    assert exported() == content


def test_a_broken_record_is_set_aside_with_its_place_and_bytes():
    broken = b"00050nam a2200037   4500245009900000\x1e10\x1faCut\x1e\x1d"[:30] + b"\x1d"
    batch = load(marc("b1").content + broken + marc("b2").content)
    line = batch.lines.get(outcome="refused")
    assert (batch.counts["loaded"], line.position, bytes(line.content)) == (2, 2, broken)


def test_a_list_of_headings_needs_a_rule_set():
    listed = f"{VINES}\nnot a heading\n".encode()
    batch = queue_import(listed)
    run_batch(batch.pk)
    assert "name a rule set" in Batch.objects.get(pk=batch.pk).failure_text.en
    assert load(listed, rules="marc21").counts == {"loaded": 1, "refused": 1}


def test_twins_and_nameless_records_are_all_kept_and_never_doubled(monkeypatch):
    monkeypatch.setattr(import_records, "STEP", 2)
    records = [
        marc("b1", VINES),
        marc("", WINE),
        marc("b1", WINE),
        marc("", WINE),
        marc("b1", VINES),
    ]
    assert load(*records).counts == {"loaded": 5}
    assert load(*reversed(records)).counts == {"unchanged": 5}
    assert exported() == file_of(*records)


def test_a_later_import_updates_in_place_and_can_be_undone():
    first = marc("b1", VINES)
    load(first, marc("b1", "606 ## $aVigne", format="unimarc"))
    later = load(marc("b1", WINE, title="New title"), marc("b2", CIDER))
    assert later.counts == {"updated": 1, "loaded": 1}
    assert undo(later).counts == {"changed": 1, "removed": 1}
    assert exported(format="marc21") == first.content


def test_a_local_edit_survives_a_change_to_the_rest_of_the_record():
    load(marc("b1", VINES))
    edit("b1", WINE)
    assert load(marc("b1", VINES, title="New title")).counts == {"updated": 1}
    assert (record("b1").title, fields_of("b1")) == ("New title", [WINE])


def test_an_edit_that_comes_back_from_the_library_system_is_no_longer_an_edit():
    load(marc("b1", VINES))
    edit("b1", WINE)
    load(exported())
    assert (record("b1").edited, fields_of("b1")) == (False, [WINE])


def test_a_local_edit_is_overwritten_only_on_request():
    load(marc("b1", VINES), marc("b2", VINES))
    edit("b1", WINE), edit("b2", WINE)
    later = load(marc("b1", CIDER), marc("b2", CIDER))
    assert (later.counts, fields_of("b1")) == ({"held": 2}, [WINE])
    operations.keep_local_edits(later, later.lines.first().pk, by=None)
    run("overwrite", batch=later.pk)
    assert (fields_of("b1"), fields_of("b2")) == ([WINE], [CIDER])


def test_undoing_an_import_leaves_nothing_but_the_records_edited_since():
    batch = load(marc("b1", "650 #0 $aVines"), marc("b2", WINE))
    edit("b2", CIDER)
    assert undo(batch).counts == {"removed": 1, "skipped": 1}
    assert list(IndexEntry.objects.values_list("key", flat=True)) == ["cider"]
    assert not FindingGroup.objects.exclude(count=0).exists()


def test_a_cancelled_import_stops_between_steps_and_resumes_without_duplicates(monkeypatch):
    monkeypatch.setattr(import_records, "STEP", 2)
    records = [marc("", VINES) for _ in range(5)]
    batch = queue_import(file_of(*records))
    run_batch(batch.pk, lambda _: operations.cancel_batch(batch, by=None))
    assert Record.objects.count() == 2
    operations.resume_batch(batch, by=None)
    assert (finished(batch).counts, Record.objects.count()) == ({"loaded": 5}, 5)


def test_a_record_with_no_number_is_known_again_in_another_serialisation_and_after_an_edit():
    load(marc("", "600 10 $aWoolf, Virginia."))
    assert load(exported("mrk")).counts == {"unchanged": 1}
    edit("", "600 10 $aWoolf, Leonard.")
    assert load(exported("marcxml")).counts == {"updated": 1}
    assert load(marc("", "600 10 $aSand, George.")).counts == {"loaded": 1}


def test_kohas_number_stands_for_a_missing_001():
    def from_koha(title):
        lines = ["=LDR  00000nam a2200000 a 4500", f"=245  00$a{title}", "=999  \\\\$c7$d7", ""]
        return "\n".join(lines).encode()

    load(from_koha("First"), rules="marc21")
    assert load(from_koha("Second"), rules="marc21").counts == {"updated": 1}
