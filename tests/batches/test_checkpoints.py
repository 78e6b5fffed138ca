"""Batches that release 1.0.0 left half done go on from where they stopped."""

import pytest

from cataloguing.batches import operations
from cataloguing.batches.models import Batch
from tests.catalogue import fields_of, file_of, finished, load, marc, queue_import, record, undo

pytestmark = pytest.mark.django_db


def test_an_import_goes_on_after_its_position_and_keeps_its_notes():
    batch = queue_import(file_of(marc("a"), marc("b"), marc("c")))
    Batch.objects.update(checkpoint={"position": 2, "notes": [["Odd.", "Bizarre.", 2]]})
    assert finished(batch).counts == {"loaded": 1}
    assert [(note.fr, count) for note, count in batch.read_checkpoint().notes.items()] == [
        ("Bizarre.", 2)
    ]


def test_a_replacement_goes_on_after_its_record_and_is_undone():
    load(marc("a", "650 #0 $aWine$xHistory."), marc("b", "650 #0 $aRice$xHistory."))
    asked = {"format": "marc21", "old": ["x", "History"], "new": ["x", "Folklore"], "thesaurus": ""}
    batch = Batch.objects.create(
        kind="replace", state="failed", parameters=asked, checkpoint={"after": record("a").pk}
    )
    operations.resume_batch(batch, by=None)
    finished(batch)
    assert fields_of("a") + fields_of("b") == [
        "650 #0 $aWine$xHistory.",
        "650 #0 $aRice$xFolklore.",
    ]
    undo(batch)
    assert fields_of("b") == ["650 #0 $aRice$xHistory."]


def test_a_cancelled_preview_stays_cancelled():
    assert not Batch(kind="link", state="cancelled", checkpoint={"no_resume": True}).resumable
    assert Batch(kind="link", state="cancelled", checkpoint={"after": 4}).resumable
