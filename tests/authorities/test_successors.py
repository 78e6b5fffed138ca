"""Deleted, merged and split authorities, and which one their headings go to."""

import pytest

from cataloguing.batches import operations
from cataloguing.headings import Refusal
from cataloguing.records.worklist import Worklist
from cataloguing.rulesets.in_force import RuleSets
from tests.catalogue import (
    applied,
    authority,
    authority_of,
    coded,
    exported,
    fields_of,
    file_of,
    finished,
    flagged,
    load,
    marc,
    read,
    record,
    run,
    work,
)  # fmt: skip

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("derived_rows_agree_at_the_end")]


def deleted(identifier, *fields, status="d", **options):
    return coded(authority(identifier, *fields, **options), "LDR", 5, status)


def split_catalogue():
    load(
        *(
            authority(f"LOCAL{n}", f"150 ## $a{w}")
            for n, w in enumerate(("Crime", "Criminals", "Both"))
        )
    )
    load(marc("b1", "650 #0 $aBoth$zItaly.$0LOCAL2"))
    load(deleted("LOCAL2", "150 ## $aBoth", "682 ## $aCrime$iand$aCriminals", status="s"))
    [task] = Worklist().tasks(RuleSets())
    return task


def test_a_split_heading_waits_on_the_worklist_with_its_successors_a_click_away(desk):
    task = split_catalogue()
    assert [one.label for one in task.choices.authorities] == ["Crime", "Criminals"]
    assert run("repair", worklist={}).counts == run("link").counts == {}
    assert "Use “Criminals”" in desk.get("/worklist/").text
    choice = {"seen": 1, "position": 0, "part": 0, "authority": record("LOCAL1").pk}
    desk.post(f"/records/{task.record.pk}/choose", choice | {"authority": record("LOCAL2").pk})
    desk.post(f"/records/{task.record.pk}/choose", choice | {"seen": 7})
    assert fields_of("b1") == ["650 #0 $aBoth$zItaly.$0LOCAL2"]
    desk.post(f"/records/{task.record.pk}/choose", choice)
    assert (fields_of("b1"), flagged()) == (["650 #0 $aCriminals$zItaly.$0LOCAL1"], [])


def test_a_cataloguer_can_keep_the_words_of_a_deleted_authority(desk):
    desk.post(f"/records/{split_catalogue().record.pk}/choose", {"seen": 1})
    assert (fields_of("b1"), flagged()) == (["650 #0 $aBoth$zItaly."], [])


@pytest.mark.parametrize(
    ("successor", "status", "followed"),
    [
        (authority("LOCAL2", "150 ## $aPêche"), "x", True),
        (authority("LOCAL2", "150 ## $aPêche"), "s", False),
        (authority("LOCAL2", "150 ## $aPéché"), "x", False),
        (authority("LOCAL2", "150 ## $aPêche", thesaurus="fast"), "x", False),
        (authority("LOCAL2", "180 ## $xPêche"), "x", False),
    ],
)
def test_a_successor_named_in_words_must_be_just_that(successor, status, followed):
    load(successor, authority("LOCAL1", "150 ## $aOld"), marc("b1", "650 #0 $aOld.$0LOCAL1"))
    load(deleted("LOCAL1", "150 ## $aOld", "682 ## $iSee$aPêche", status=status))
    expected = (
        (["650 #0 $aPêche.$0LOCAL2"], [])
        if followed
        else (["650 #0 $aOld.$0LOCAL1"], ["authority-deleted"])
    )
    assert (fields_of("b1"), flagged()) == expected


def test_a_successor_that_arrives_later_is_offered_as_a_repair():
    load(deleted("LOCAL1", "150 ## $aOld", "682 ## $aNew"), marc("b1", "650 #0 $aOld.$0LOCAL1"))
    load(authority("LOCAL2", "150 ## $aNew"))
    assert flagged() == ["authority-replaced"]
    run("repair", worklist={})
    assert fields_of("b1") == ["650 #0 $aNew.$0LOCAL2"]


@pytest.mark.parametrize("serialisation", ["iso2709", "marcxml", "json", "mrk"])
@pytest.mark.parametrize(
    ("format", "tag", "merged"), [("marc21", "150", "x"), ("unimarc", "250", "d")]
)
def test_a_retired_authority_says_so_in_its_leader(serialisation, format, tag, merged):
    made = [authority(f"LOCAL{n}", f"{tag} ## $aTerm {n}", format=format) for n in range(3)]
    load(file_of(*made, serialisation=serialisation))
    applied(operations.retire_authority(authority_of("LOCAL0"), None, by=None))
    applied(operations.retire_authority(authority_of("LOCAL1"), authority_of("LOCAL2"), by=None))
    assert [one.leader[5] for one in read(exported(authorities=True))] == ["d", merged, "n"]


def test_a_merge_adds_no_variant_that_equals_the_heading_and_keeps_to_one_thesaurus():
    load(
        authority("LOCAL1", "150 ## $aChess$xopenings"),
        authority("LOCAL2", "150 ## $aChess$xOpenings"),
    )
    load(authority("LOCAL3", "150 ## $aChess", thesaurus="mesh"))
    with pytest.raises(Refusal, match="thesaurus"):
        operations.retire_authority(authority_of("LOCAL1"), authority_of("LOCAL3"), by=None)
    applied(operations.retire_authority(authority_of("LOCAL1"), authority_of("LOCAL2"), by=None))
    assert fields_of("LOCAL2") == ["150 ## $aChess$xOpenings"]


def test_a_merge_is_not_applied_after_its_successor_has_changed():
    load(
        authority("n1", "150 ## $aCookery"),
        authority("n2", "150 ## $aCooking", "450 ## $aCookery"),
        marc("b", "650 #0 $aCookery.$0n1"),
    )
    merge = finished(operations.retire_authority(authority_of("n1"), authority_of("n2"), by=None))
    load(authority("n2", "150 ## $aBaking", "450 ## $aCookery"))
    operations.apply_previewed(merge, by=None)
    work()
    assert not authority_of("n1").deleted
    assert fields_of("b") == ["650 #0 $aCookery.$0n1"]
