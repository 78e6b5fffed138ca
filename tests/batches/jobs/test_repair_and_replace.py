import pytest

from cataloguing.batches import operations
from cataloguing.headings import Refusal
from cataloguing.records.operations import dismiss_finding
from cataloguing.records.worklist import Worklist
from tests.catalogue import (
    edit,
    exported,
    fields_of,
    finished,
    load,
    marc,
    record,
    replace,
    run,
    undo,
)

pytestmark = pytest.mark.django_db


def test_a_preview_changes_nothing_and_applying_it_skips_what_was_edited_since():
    load(marc("b1", "650 #0 $aVines"), marc("b2", "650 #0 $aWine"))
    before = exported()
    batch = run("repair", worklist={}, preview=True)
    assert (batch.state, batch.counts, exported()) == ("previewed", {"planned": 2}, before)
    edit("b2", "650 #0 $aCider")
    operations.apply_previewed(batch, by=None)
    assert finished(batch).counts == {"changed": 1, "skipped": 1}
    assert fields_of("b1") + fields_of("b2") == ["650 #0 $aVines.", "650 #0 $aCider"]
    with pytest.raises(Refusal):
        operations.apply_previewed(batch, by=None)


def test_it_repairs_only_the_chosen_rule_or_the_ticked_findings_and_never_a_dismissed_one():
    load(
        marc("b1", "600 10 $aHyatt, J.B.$d1900-1950"),
        marc("b2", "650 #0 $aWine", "650 #0 $aCider", "650 #0 $aAle"),
    )
    run("repair", worklist={"rule": "initials-spaced"})
    assert fields_of("b1") == ["600 10 $aHyatt, J. B.$d1900-1950"]
    run("repair", worklist={}, places=Worklist(tag="650").places(None, 1))
    assert fields_of("b2") == ["650 #0 $aWine.", "650 #0 $aCider", "650 #0 $aAle"]
    dismiss_finding(record("b2"), 1, "final-punctuation", "Wanted so", by=None)
    run("repair", worklist={})
    assert fields_of("b2") == ["650 #0 $aWine.", "650 #0 $aCider", "650 #0 $aAle."]


def test_batches_undo_one_after_another_back_to_the_very_bytes():
    load(marc("b1", "650 #0 $aVines"))
    before = exported()
    repaired, replaced = run("repair", worklist={}), replace("650 #0 $aVines", "650 #0 $aGrapes")
    assert fields_of("b1") == ["650 #0 $aGrapes."]
    undo(replaced), undo(repaired)
    assert exported() == before


def test_undo_skips_and_lists_a_record_edited_since():
    load(marc("b1", "650 #0 $aVines"), marc("b2", "650 #0 $aWine"))
    batch = run("repair", worklist={})
    edit("b2", "650 #0 $aCider.")
    assert [line.label for line in undo(batch).lines.filter(outcome="skipped")] == ["b2 · A title"]
    assert fields_of("b1") + fields_of("b2") == ["650 #0 $aVines", "650 #0 $aCider."]


def test_merging_a_name_keeps_what_is_each_headings_own():
    own = [
        "600 10 $aHUGO, Victor,$edepicted.$4dpc",
        "600 10 $aHugo, Victor$xExile.",
        "600 16 $aHugo, Victor.",
    ]
    load(
        marc("b1", *own), marc("b2", "600 10 $aHugo, Victor.", "600 10 $aHugo, Victor,$d1802-1885.")
    )
    replace("600 10 $aHugo, Victor.", "600 10 $aHugo, Victor,$d1802-1885.")
    assert fields_of("b1") == [
        "600 10 $aHugo, Victor,$d1802-1885,$edepicted.$4dpc",
        "600 10 $aHugo, Victor,$d1802-1885$xExile.",
        "600 16 $aHugo, Victor.",
    ]
    assert fields_of("b2") == ["600 10 $aHugo, Victor,$d1802-1885."]


@pytest.mark.parametrize(
    ("format", "stored", "old", "new", "result"),
    [
        ("marc21", "650 #0 $aWine$xBiography.", "$xbiography", "$vBiography", "650 #0 $aWine$vBiography."),
        ("marc21", "650 #0 $aWine$zItaly$xAddresses.", "$xAddresses", "", "650 #0 $aWine$zItaly."),
        ("unimarc", "606 ## $31$aVin$32$xAncien$33$yItalie$2rameau", "$xAncien", "$xHistoire", "606 ## $31$aVin$xHistoire$33$yItalie$2rameau"),
    ],
)  # fmt: skip
def test_it_replaces_or_removes_a_subdivision(format, stored, old, new, result):
    load(marc("b1", stored, format=format))
    replace(old, new, format)
    assert fields_of("b1") == [result]


def test_a_replacement_that_would_bring_an_error_is_skipped_with_its_reason():
    load(marc("b1", "650 #0 $aWine."))
    batch = replace("650 #0 $aWine.", "650 90 $aWines.")
    assert "Indicator 1 cannot be 9" in batch.lines.get(outcome="skipped").english
    assert fields_of("b1") == ["650 #0 $aWine."]
