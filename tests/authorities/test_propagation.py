import pytest

from cataloguing import marcfiles
from cataloguing.batches import operations
from cataloguing.headings import Refusal, parse
from cataloguing.headings.field import Field
from cataloguing.records.models import Link
from cataloguing.records.worklist import Worklist
from tests.catalogue import (
    applied,
    authority,
    authority_of,
    edit,
    exported,
    fields_of,
    finished,
    load,
    marc,
    read,
    record,
    run,
    undo,
)

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("format", "old", "new", "before", "after"),
    [
        ("marc21", "100 1# $aRoy, G.,$d1900-", "100 1# $aRoy, G.", "600 10 $aRoy, G.,$d1900-$edepicted$xTravel.$0LOCAL1$97", "600 10 $aRoy, G.,$edepicted$xTravel.$0LOCAL1$97"),
        ("marc21", "100 1# $aRoy, Jo,$d1900-", "100 1# $aRoy, Jo,$d1900-1980", "600 10 $aRoy, Jo,$d1900-$0LOCAL1", "600 10 $aRoy, Jo,$d1900-1980.$0LOCAL1"),
        ("marc21", "100 1# $aRoy", "100 3# $aRoy family", "600 10 $aRoy$vPortraits.$0LOCAL1", "600 30 $aRoy family$vPortraits.$0LOCAL1"),
        ("unimarc", "200 #1 $aRoy$bJo", "220 ## $aRoy$cfamille", "600 #1 $3LOCAL1$aRoy$bJo$xBiens$2rameau", "602 ## $3LOCAL1$aRoy (famille)$xBiens$2rameau"),
        ("unimarc", "200 #1 $7ba$aRoy$bJo", "200 #1 $7ba$aRoy$bJoe", "600 #| $3LOCAL1$aRoy$bJo$2rameau", "600 #| $3LOCAL1$aRoy$bJoe$2rameau"),
        ("unimarc", "215 ## $aCongo", "215 ## $aCongo$xHistoire", "607 ## $3LOCAL1$aCongo$xCartes$2rameau", "607 ## $3LOCAL1$aCongo$xHistoire$xCartes$2rameau"),
        ("unimarc", "215 ## $aCongo$xHistoire", "215 ## $aZaïre", "607 ## $3LOCAL1$aCongo$xHistoire$xCartes$2rameau", "607 ## $3LOCAL1$aZaïre$xCartes$2rameau"),
        ("intermarc", "100 ## $aRoy$mJo", "100 #5 $w.0..b.....$aRoy$efamille$rancien", "600 1# $3LOCAL1$aRoy$mJo$7Buste", "600 15 $3LOCAL1$aRoy$efamille$7Buste"),
        ("intermarc", "167 ## $aRhin", "167 #1 $aRhin$oVallée du$gAllemagne", "606 ## $311907966$aVigne$3LOCAL1$yRhin$z1900", "606 ## $311907966$aVigne$3LOCAL1$yRhin$oVallée du$gAllemagne$z1900"),
    ],
)  # fmt: skip
def test_a_reimported_authority_changes_only_what_it_owns_and_undo_is_whole(
    format, old, new, before, after
):
    load(authority("LOCAL1", old, format=format), marc("b1", before, format=format))
    records, authorities = exported(), exported(authorities=True)
    batch = load(authority("LOCAL1", new, format=format))
    assert (fields_of("b1"), record("b1").revisions.last().action) == ([after], "propagate")
    assert not [t for t in Worklist().tallies() if t.rule.startswith("authority")]
    undo(batch)
    assert (exported(), exported(authorities=True), Link.objects.count()) == (
        records,
        authorities,
        1,
    )
    assert not [t for t in Worklist().tallies() if t.rule.startswith("authority")]


def test_a_renamed_period_changes_every_marc21_heading_that_holds_it():
    load(
        authority("LOCAL1", "182 ## $y1900-"),
        marc("b1", "650 #0 $aWine$y1900-$vMaps.", "651 #0 $aItaly$y1900-"),
    )
    before = exported()
    run("link")
    assert exported() == before
    load(authority("LOCAL1", "182 ## $y20th century"))
    assert fields_of("b1") == [
        "650 #0 $aWine$y20th century$vMaps.",
        "651 #0 $aItaly$y20th century.",
    ]


def test_a_place_subdivides_in_its_own_indirect_form():
    place = "151 ## $aParis (France)"
    load(
        authority("LOCAL1", place, "781 #0 $zFrance$zParis"),
        marc("b1", "650 #0 $aArt$zFrance$zParis$vMaps."),
    )
    run("link")
    load(authority("LOCAL1", place, "781 #0 $zFrance$zLutèce"))
    assert fields_of("b1") == ["650 #0 $aArt$zFrance$zLutèce$vMaps."]


def test_a_change_to_a_note_or_a_variant_touches_no_record():
    load(authority("LOCAL1", "150 ## $aVines"), marc("b1", "650 #0 $aVINES$0LOCAL1"))
    batch = load(authority("LOCAL1", "150 ## $aVines", "450 ## $aGrapevines", "680 ## $iA note."))
    assert (batch.counts, record("b1").revision) == ({"updated": 1}, 1)


def test_a_heading_with_the_wrong_number_is_listed_and_not_overwritten():
    load(authority("LOCAL1", "150 ## $aVines"), marc("b1", "650 #0 $aAstronomy.$0LOCAL1"))
    batch = load(authority("LOCAL1", "150 ## $aGrapes"))
    assert (batch.counts["skipped"], fields_of("b1")) == (1, ["650 #0 $aAstronomy.$0LOCAL1"])


def test_an_edit_is_previewed_and_nothing_changes_until_it_is_applied():
    load(authority("LOCAL1", "150 ## $aVines"), marc("b1", "650 #0 $aVines.$0LOCAL1"))
    batch = finished(
        operations.change_authorities(
            [(record("LOCAL1"), [Field(parse("150 ## $aGrapes"))])], by=None
        )
    )
    assert (batch.counts, authority_of("LOCAL1").label, record("b1").revision) == (
        {"planned": 2},
        "Vines",
        1,
    )
    applied(batch)
    assert (authority_of("LOCAL1").label, fields_of("b1")) == (
        "Grapes",
        ["650 #0 $aGrapes.$0LOCAL1"],
    )
    undo(batch)
    assert (authority_of("LOCAL1").label, fields_of("b1")) == ("Vines", ["650 #0 $aVines.$0LOCAL1"])


def test_a_preview_is_void_once_its_authority_has_changed_again():
    load(authority("LOCAL1", "150 ## $aVines"), marc("b1", "650 #0 $aVines.$0LOCAL1"))
    batch = finished(operations.retire_authority(authority_of("LOCAL1"), None, by=None))
    edit("LOCAL1", "150 ## $aVines", "450 ## $aGrapevines")
    with pytest.raises(AssertionError, match="changed since"):
        applied(batch)
    assert record("b1").revision == 1


def test_after_a_merge_one_field_remains_unless_the_subdivisions_differ():
    headings = [
        "650 #0 $aVines.$0LOCAL1",
        "650 #0 $aGrapes.$0LOCAL2",
        "650 #0 $aVines$vMaps.$0LOCAL1",
    ]
    load(
        authority("LOCAL1", "150 ## $aVines"),
        authority("LOCAL2", "150 ## $aGrapes"),
        marc("b1", *headings),
    )
    applied(operations.retire_authority(authority_of("LOCAL1"), authority_of("LOCAL2"), by=None))
    assert fields_of("b1") == ["650 #0 $aGrapes.$0LOCAL2", "650 #0 $aGrapes$vMaps.$0LOCAL2"]
    merged, survivor = read(exported(authorities=True))
    assert (merged.leader[5], merged.subfield("682", "0"), survivor.subfield("450", "a")) == (
        "x",
        "LOCAL2",
        "Vines",
    )
    load(marc("b2", headings[0]))
    assert [tally.rule for tally in Worklist().tallies()] == ["authority-replaced"]
    with pytest.raises(Refusal):
        operations.retire_authority(authority_of("LOCAL2"), authority_of("LOCAL1"), by=None)


def test_a_deletion_leaves_its_headings_as_they_are_and_on_the_worklist():
    vines, hugo = (
        authority("LOCAL1", "150 ## $aVines"),
        authority("LOCAL2", "100 ## $aHugo", format="intermarc"),
    )
    load(
        vines,
        hugo,
        marc("b1", "650 #0 $aVines.$0LOCAL1"),
        marc("b2", "600 ## $3LOCAL2$aHugo", format="intermarc"),
    )
    load(marcfiles.with_status(vines, "d"), marcfiles.with_status(hugo, "d"))
    assert fields_of("b1") + fields_of("b2") == ["650 #0 $aVines.$0LOCAL1", "600 ## $3LOCAL2$aHugo"]
    assert [(t.rule, t.findings) for t in Worklist().tallies()] == [("authority-deleted", 2)]
