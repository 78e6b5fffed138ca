"""A heading follows its authority only where that is sure. The rest waits for a cataloguer."""

import pytest

from cataloguing.batches import operations
from cataloguing.headings import Refusal, parse
from cataloguing.headings.field import Field
from cataloguing.headings.rules.authority_formats import authority_rules
from cataloguing.records.authority_operations import choose_authority
from cataloguing.records.derived import stale_forms
from cataloguing.records.models import Link
from cataloguing.records.operations import save_fields
from cataloguing.web.editor.drafts import Draft
from tests.catalogue import (
    applied,
    assert_derived_rows_agree,
    authority,
    authority_of,
    coded,
    edit,
    fields_of,
    flagged,
    load,
    marc,
    record,
    replace,
    run,
    undo,
    work,
    worklist,
)  # fmt: skip

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("derived_rows_agree_at_the_end")]


@pytest.mark.parametrize(
    ("format", "old", "new", "before", "after"),
    [
        ("marc21", "100 1# $aRoy, Jo,$d1900-", "100 1# $aRoy, Jo,$d1900-1980", "600 10 $aRoy, Jo,$d1900-$tPoems.$lFrench$xIndexes.$0LOCAL1", "600 10 $aRoy, Jo,$d1900-1980.$tPoems.$lFrench$xIndexes.$0LOCAL1"),
        ("marc21", "100 1# $aRoy, Jo.$tPoems", "100 1# $aRoy, Jo.$tVerse", "600 10 $aRoy, Jo.$tPoems.$kSelections.$0LOCAL1", "600 10 $aRoy, Jo.$tVerse.$kSelections.$0LOCAL1"),
        ("marc21", "151 ## $aUpper Volta", "151 ## $aBurkina Faso", "610 10 $aUpper Volta.$bArmy.$0LOCAL1", "610 10 $aBurkina Faso.$bArmy.$0LOCAL1"),
        ("marc21", "110 2# $aHill Ltd.", "110 2# $aHill Manuf.", "610 20 $aHill Ltd.$xHistory.$0LOCAL1", "610 20 $aHill Manuf.$xHistory.$0LOCAL1"),
        ("marc21", "100 1# $aحسين، طه،$d1889-", "100 1# $aحسين، طه،$d1889-1973", "600 10 $aحسين، طه،$d1889-$tالأيام.$0LOCAL1", "600 10 $aحسين، طه،$d1889-1973.$tالأيام.$0LOCAL1"),
        ("unimarc", "210 02 $aUniversité de Lille", "210 02 $aUniversité Lille 1", "601 02 $3LOCAL1$aUniversité de Lille$bBibliothèque$2rameau", "601 02 $3LOCAL1$aUniversité Lille 1$bBibliothèque$2rameau"),
        ("unimarc", "200 #1 $aRoy$bJo$f1900-", "200 #1 $aRoy$bJo$f1900-1980", "604 ## $3LOCAL1$aRoy, Jo (1900-)$tPoèmes$2rameau", "604 ## $3LOCAL1$aRoy, Jo (1900-1980)$tPoèmes$2rameau"),
        ("unimarc", "215 ## $aCongo$xHistoire", "215 ## $aCongo", "607 ## $3LOCAL1$aCongo$xHistoire$z1960$2rameau", "607 ## $3LOCAL1$aCongo$z1960$2rameau"),
        ("intermarc", "100 ## $aPie$u12$hXII$d1876-", "100 ## $aPie$u12$hXII$d1876-1958", "600 ## $3LOCAL1$aPie$hXII$d1876-", "600 ## $3LOCAL1$aPie$u12$hXII$d1876-1958"),
    ],
)  # fmt: skip
def test_it_replaces_the_former_form_and_nothing_after_it(format, old, new, before, after):
    load(authority("LOCAL1", old, format=format), marc("b1", before, format=format))
    assert load(authority("LOCAL1", new, format=format)).counts == {"updated": 1, "changed": 1}
    assert fields_of("b1") == [after]
    assert not [rule for rule in flagged() if rule.startswith("authority")]


@pytest.mark.parametrize(
    ("old", "new", "heading", "rule"),
    [
        (["100 1# $aRoy, Jo"], ["100 1# $aRoy, Jo,$d1972-"], "600 10 $aRoy, Jo$c(Poet)$0LOCAL1", "authority-differs"),
        (["111 2# $aOlympic Games"], ["111 2# $aOlympics"], "611 20 $aOlympic Games$d(1984)$0LOCAL1", "authority-differs"),
        (["150 ## $aPêche"], ["150 ## $aFishing"], "650 #0 $aPéché.$0LOCAL1", "authority-differs"),
        (["150 ## $aかき"], ["150 ## $a柿"], "650 #0 $aかぎ$0LOCAL1", "authority-differs"),
        (["150 ## $aArt$xPeriodicals"], ["150 ## $aArts$xPeriodicals"], "650 #0 $aArt$vPeriodicals.$0LOCAL1", "authority-differs"),
        (["150 ## $aШахматы"], ["150 ## $aChess"], "650 #0 $aШахматы.$0LOCAL1", "authority-differs"),
        (["150 ## $aVines", "450 ## $aVitis"], ["150 ## $aGrapes", "450 ## $aVitis"], "650 #0 $aVitis.$0LOCAL1", "authority-variant"),
        (["150 ## $aVines"], ["150 ## $aGrapes"], "650 #6 $aVines.$0LOCAL1", "authority-thesaurus"),
        (["110 2# $aAcme"], ["100 1# $aAcme, Al"], "610 20 $aAcme.$bSales.$0LOCAL1", "authority-kind"),
    ],
)  # fmt: skip
def test_a_heading_that_is_only_like_the_former_form_is_flagged_and_left(old, new, heading, rule):
    load(authority("LOCAL1", *old), marc("b1", heading))
    assert load(authority("LOCAL1", *new)).counts == {"updated": 1, "skipped": 1}
    assert (fields_of("b1"), flagged()) == ([heading], [rule])
    if rule != "authority-variant":
        assert run("repair", worklist={}).counts == {}


def test_a_former_ready_built_heading_can_be_built_again_from_its_parts():
    load(authority("LOCAL1", "150 ## $aArt$xHistory"))
    load(authority("LOCAL1", "150 ## $aArt"), marc("b0"))
    load(marc("b1", "650 #0 $aArt$xHistory.$0LOCAL1"))
    assert flagged() == []
    load(authority("LOCAL1", "150 ## $aArts"))
    assert fields_of("b1") == ["650 #0 $aArts$xHistory.$0LOCAL1"]


def test_each_script_follows_its_own_form():
    def forms(dates):
        names = ("$7ba$aHusayn$bTaha", "$7fa$aحسين$bطه")
        return authority("LOCAL1", *(f"200 #1 {name}$f{dates}" for name in names), format="unimarc")

    headings = [
        "600 #1 $3LOCAL1$aحسين$bطه$f{}$2rameau",
        "600 #1 $3LOCAL1$aHusayn$bTaha$f{}$2rameau",
    ]
    load(forms("1889-"), marc("b1", *(one.format("1889-") for one in headings), format="unimarc"))
    assert flagged() == []
    load(forms("1889-1973"))
    assert fields_of("b1") == [one.format("1889-1973") for one in headings]


@pytest.mark.parametrize(
    ("others", "result"),
    [
        (
            ["650 #0 $aGRAPES$1http://x.example/1"],
            ["650 #0 $aGRAPES$1http://x.example/1$0LOCAL1$97"],
        ),
        (["650 #0 $aGrâpes."], ["650 #0 $aGrapes.$0LOCAL1$97", "650 #0 $aGrâpes."]),
        (["650 #0 $aGrapes.$98"], ["650 #0 $aGrapes.$0LOCAL1$97", "650 #0 $aGrapes.$98"]),
        (["650 10 $aGrapes."], ["650 #0 $aGrapes.$0LOCAL1$97", "650 10 $aGrapes."]),
        (["650 #0 $3Maps$aGrapes."], ["650 #0 $aGrapes.$0LOCAL1$97", "650 #0 $3Maps$aGrapes."]),
    ],
)
def test_twins_are_merged_only_when_nothing_is_lost(others, result):
    load(authority("LOCAL1", "150 ## $aVines"), marc("b1", "650 #0 $aVines.$0LOCAL1$97", *others))
    load(authority("LOCAL1", "150 ## $aGrapes"))
    assert fields_of("b1") == result


def test_another_script_that_is_left_behind_is_flagged_until_it_is_edited_or_the_change_undone():
    other = "880 #4 $6650-01/(3/r$aكرمة."
    load(
        authority("LOCAL1", "150 ## $aVines"), marc("b1", "650 #0 $6880-01$aVines.$0LOCAL1", other)
    )
    batch = load(authority("LOCAL1", "150 ## $aGrapes"))
    assert worklist() == [("pair-behind", other)]
    undo(batch)
    assert flagged() == []
    load(authority("LOCAL1", "150 ## $aGrapes"))
    edit("b1", fields_of("b1")[0], other.replace("كرمة", "عنب"))
    assert flagged() == []


@pytest.mark.parametrize(
    ("identifier", "more", "thesaurus", "heading"),
    [
        ("D014920", ["035 ## $a(DNLM)D014920"], "mesh", "650 #2 $aOld$0http://id.nlm.nih.gov/mesh/2024/D014920"),
        ("fst01175804", [], "fast", "650 #7 $aOld$2fast$0https://id.worldcat.org/fast/1175804/"),
        ("1", ["035 ## $a(DE-588)4065133-2"], "rswk", "650 #7 $aOld$2gnd$0http://d-nb.info/gnd/4065133-2"),
        ("2", ["024 7# $ahttp://www.yso.fi/onto/yso/p1234$2uri"], "yso/fin", "650 #7 $aOld$2yso/fin$0https://finto.fi/yso/fi/page/p1234"),
        ("homoit0000001", [], "homoit", "650 #7 $aOld.$2homoit$0https://homosaurus.org/v4/homoit0000001"),
        ("3", ["024 7# $ahttp://terms.example/7$2uri"], "local", "650 #7 $aOld$2local$0https://terms.example/7"),
    ],
)  # fmt: skip
def test_a_uri_is_the_identifier_that_it_spells(identifier, more, thesaurus, heading):
    load(authority(identifier, *more, "150 ## $aOld", thesaurus=thesaurus), marc("b1", heading))
    load(authority(identifier, *more, "150 ## $aNew", thesaurus=thesaurus))
    assert fields_of("b1") == [heading.replace("Old", "New")]


def test_a_subdivision_is_not_reworded_under_an_identifier_that_may_name_it():
    heading = "650 #0 $aArt$xHistory.$0http://id.loc.gov/authorities/subjects/sh85007488"
    load(authority("LOCAL1", "180 ## $xHistory"), marc("b1", heading))
    run("link")
    load(authority("LOCAL1", "180 ## $xPast"))
    assert (fields_of("b1"), flagged()) == ([heading], ["authority-differs"])


@pytest.mark.parametrize(
    ("known", "result"),
    [
        ([], "650 #0 $aCats$vFilms."),
        (["150 ## $aCats$vDrama"], "650 #0 $aCats$vFilms."),
        (["150 ## $aCats"], "650 #0 $aCats$vFilms.$977"),
    ],
)
def test_a_replacement_drops_the_identifier_of_the_old_words_and_says_so(known, result):
    load(*(authority("77", form) for form in known), marc("b1", "650 #0 $aCats$vDrama.$977"))
    batch = replace("$vDrama", "$vFilms", preview=True)
    assert ("$977 named the old words" in batch.lines.get().english) == ("$9" not in result)
    applied(batch)
    assert fields_of("b1") == [result]


def test_a_replacement_leaves_words_that_differ_by_an_accent():
    load(marc("b1", "650 #0 $aPêche.", "650 #0 $aPéché.", "650 #0 $aArt$xPéché."))
    replace("650 #0 $aPêche.", "650 #0 $aFishing."), replace("$xPêche", "$xFishing")
    assert fields_of("b1") == ["650 #0 $aFishing.", "650 #0 $aPéché.", "650 #0 $aArt$xPéché."]


def test_of_two_authorities_that_fold_alike_the_exact_one_is_linked():
    load(authority("LOCAL1", "150 ## $aPêche"), authority("LOCAL2", "150 ## $aPéché"))
    load(marc("b1", "650 #0 $aPéché.", "650 #0 $aPêche."))
    run("link")
    assert (fields_of("b1"), flagged()) == (
        ["650 #0 $aPéché.$0LOCAL2", "650 #0 $aPêche.$0LOCAL1"],
        [],
    )


def test_an_authority_cannot_lose_its_established_form():
    load(authority("LOCAL1", "150 ## $aVines", "450 ## $aVitis"))
    with pytest.raises(Refusal, match="established form"):
        edit("LOCAL1", "450 ## $aVitis")
    with pytest.raises(Refusal, match="established form"):
        operations.change_authorities(
            [(record("LOCAL1"), [Field(parse("450 ## $aVitis"))])], by=None
        )


def test_a_new_variant_puts_the_headings_that_use_it_on_the_worklist(desk, monkeypatch):
    load(authority("LOCAL1", "150 ## $aGrapes"), marc("b1", "650 #0 $aVines$zItaly."))
    drafts = [
        Draft.of(Field(parse(f)), authority_rules("marc21")).as_data()
        for f in ("150 ## $aGrapes", "450 ## $aVines")
    ]
    number = record("LOCAL1").pk
    desk.post(f"/records/{number}/save", {"revision": 1, "drafts": drafts}, "application/json")
    work()
    assert flagged() == ["authority-variant"]
    monkeypatch.setattr(stale_forms, "MOST_SEARCHES", 0)
    desk.post(f"/records/{number}/history/1/restore", {"seen": 2})
    work()
    assert flagged() == []


def unchanged_by(*changed, heading, first):
    load(first, marc("b", heading))
    run("link")
    before = fields_of("b")
    load(*changed)
    assert not run("repair", worklist={}, preview=True).counts.get("planned")
    assert_derived_rows_agree()
    return fields_of("b") == before


def test_a_place_within_another_is_not_its_namesake():
    load(
        authority("n1", "151 ## $aMacedonia", "781 #0 $zMacedonia"),
        marc("town", "650 #0 $aSchools$zOhio$zMacedonia."),
        marc("land", "650 #0 $aSchools$zMacedonia."),
    )
    run("link")
    assert [link.record.identifier for link in Link.objects.all()] == ["land"]
    load(authority("n1", "151 ## $aNorth Macedonia", "781 #0 $zNorth Macedonia"))
    assert fields_of("town") == ["650 #0 $aSchools$zOhio$zMacedonia."]
    assert fields_of("land") == ["650 #0 $aSchools$zNorth Macedonia."]


@pytest.mark.parametrize(
    ("old", "kept", "other"),
    [
        (
            "Nurses and nursing",
            ["150 ## $aNurses"],
            ["150 ## $aNursing", "450 ## $aNurses and nursing"],
        ),
        ("السودان", ["150 ## $aجنوب السودان"], ["150 ## $aالسودان"]),
    ],
)
def test_a_split_in_which_one_half_keeps_the_number_is_asked_about(old, kept, other):
    first = authority("n1", f"150 ## $a{old}")
    halves = authority("n1", *kept), authority("n2", *other)
    assert unchanged_by(*halves, heading=f"650 #0 $a{old}.", first=first)
    assert flagged() == ["authority-differs"]


def test_a_split_told_in_prose_is_asked_about():
    prose = "682 ## $iCovered by {Nurses} (DLC)sh90000112 and {Nursing} (DLC)sh90000113"
    deleted = coded(authority("sh90000111", "150 ## $aNurses and nursing", prose), "LDR", 5, "d")
    half = authority("sh90000112", "010 ## $ash90000112$zsh90000111", "150 ## $aNurses")
    first = authority("sh90000111", "010 ## $ash90000111", "150 ## $aNurses and nursing")
    assert unchanged_by(deleted, half, heading="650 #0 $aNurses and nursing.", first=first)
    assert flagged() == ["authority-deleted"]


def test_following_never_doubles_a_subdivision():
    first = authority("n1", "150 ## $aVietnamese Conflict")
    renamed = authority("n1", "150 ## $aVietnam War$xHistory")
    assert unchanged_by(renamed, heading="650 #0 $aVietnamese Conflict$xHistory.", first=first)
    assert flagged() == ["authority-differs"]
    choose_authority(record("b"), 0, 0, authority_of("n1"), seen=record("b").revision, by=None)
    assert fields_of("b")[0].startswith("650 #0 $aVietnam War$xHistory.")


@pytest.mark.parametrize(
    ("established", "heading"),
    [
        ("150 ## $aOlder people$xCare", "650 #0 $aOlder people$zFrance$xCare.$0n1"),
        (
            "110 1# $aUnited States.$bCongress",
            "610 10 $aUnited States.$bCongress$n(87th :$d1961-1962).$bHouse.$0n1",
        ),
    ],
)
def test_a_heading_may_say_more_than_its_authority(established, heading):
    load(authority("n1", established), marc("b", heading))
    assert Link.objects.count() == 1
    assert "authority-differs" not in flagged()


def test_a_form_that_was_undone_is_not_followed():
    load(authority("n1", "150 ## $aCookery"))
    undo(load(authority("n1", "150 ## $aTerrorism")))
    load(marc("b", "650 #0 $aTerrorism.$0n1"))
    load(authority("n1", "150 ## $aCooking"))
    assert fields_of("b") == ["650 #0 $aTerrorism.$0n1"]


def test_another_script_is_flagged_when_its_partner_changes_tag_and_words():
    pair = "650 #0 $6880-01$aKreml.$0n1", "880 #0 $6650-01$aКремль."
    load(authority("n1", "150 ## $aKreml"), marc("b", *pair))
    load(authority("n1", "151 ## $aKreml (Moscow)"))
    assert "pair-behind" in flagged()


def test_undoing_an_import_names_the_batch_that_took_from_its_file():
    load(marc("b", "650 #0 $aRice."))
    edit("b", "650 #0 $aRye.")
    second = load(marc("b", "650 #0 $aOats."))
    taken = run("overwrite", batch=second.pk)
    assert f"Batch {taken.pk} took" in undo(second).lines.get(outcome="skipped").english


def test_a_link_that_was_made_within_a_place_is_not_followed_unasked():
    load(
        authority("n1", "151 ## $aMacedonia", "781 #0 $zMacedonia"),
        marc("b", "650 #0 $aSchools$zOhio$zMacedonia."),
    )
    held = Field(record("b").headings[0], ((2, authority_of("n1").pk),))
    save_fields(record("b"), [held], seen=record("b").revision, by=None)
    load(authority("n1", "151 ## $aNorth Macedonia", "781 #0 $zNorth Macedonia"))
    assert (fields_of("b"), flagged()) == (
        ["650 #0 $aSchools$zOhio$zMacedonia."],
        ["authority-differs"],
    )
