import unicodedata

import pytest
from hypothesis import given, settings

from cataloguing.headings import built_in, derive, judge, parse, repair, write
from cataloguing.headings.edits.guard import harm_to, harms
from cataloguing.headings.edits.ownership import (
    FOLLOWING,
    LINKING,
    Ownership,
    Rewording,
    of_safe_repairs,
)
from cataloguing.headings.text.sameness import wording
from cataloguing.headings.validation import proposed_repair
from tests.headings.strategies import contexts, headings, rule_sets

LC = built_in("lc")
REPAIRING = of_safe_repairs(LC)
DEATH = FOLLOWING.with_rewordings(Rewording("roy jo 1900-", "roy jo 1900-1980", "lcsh"))
SMITH = FOLLOWING.with_rewordings(Rewording("smith john", "smith john 1972-", "lcsh"))
VINES = FOLLOWING.with_rewordings(Rewording("vines", "grapes", "lcsh"))


@pytest.mark.parametrize(
    ("owns", "before", "after", "cause"),
    [
        (REPAIRING, "600 10 $aRoy, Jo$d1900-1980", "600 10 $aRoy, Jo,$d1900-1980.", None),
        (REPAIRING, "600 20 $aRoy, Jo, 1900–1980.", "600 10 $aRoy, Jo,$d1900-1980.", None),
        (REPAIRING, "600 00 $aGuy,$d-ca. 1540.", "600 00 $aGuy,$dca. 1540.", "“-ca” would be lost"),
        (REPAIRING, "600 10 $aRoy, Jo,$d1900-", "600 10 $aRoy, Jo,$d1900.", "“1900-” would be lost"),
        (REPAIRING, "650 #0 $aPêche.", "650 #0 $aPeche.", "“Pêche” would be lost"),
        (REPAIRING, "650 #0 $aAIDS.", "650 #0 $aAids.", "“AIDS” would be lost"),
        (REPAIRING, "650 #0 $aC++.", "650 #0 $aC.", "“C++” would be lost"),
        (REPAIRING, "650 #0 $aArt$zItaly.", "650 #0 $aItaly$xArt.", "rearranged"),
        (REPAIRING, "650 #0 $aArt.", "650 #0 $aArt$xHistory.", "“History” would be added"),
        (REPAIRING, "610 20 $aHill Mfrs.$xHistory.", "610 20 $aHill Mfrs$xHistory.", "abbreviation"),
        (REPAIRING, "650 #0 $aArt.$0LOCAL1", "650 #0 $aArt.", "LOCAL1 would be lost"),
        (REPAIRING, "650 #0 $aArt.$3Letters", "650 #0 $aArt.", "“Letters” would be lost"),
        (REPAIRING, "650 #0 $aArt.", "650 #2 $aArt.", "another thesaurus"),
        (REPAIRING, "650 #4 $aکتاب\u200cها.", "650 #4 $aکتابها.", "would be lost"),
        (REPAIRING, "650 #4 $a\u200fשירה.\u200f", "650 #4 $aשירה.", "direction mark"),
        (LINKING, "650 #0 $aArt", "650 #0 $aArt$0LOCAL1", None),
        (LINKING, "650 #0 $aArt", "650 #0 $aArt.$0LOCAL1", "marks, codes or indicators"),
        (REPAIRING, "650 #0 $aArt.", "650 #0 $aArt.$0LOCAL1", "gain the identifier"),
        (DEATH, "600 10 $aRoy, Jo,$d1900-$tPoems.", "600 10 $aRoy, Jo,$d1900-1980.$tPoems.", None),
        (DEATH, "600 10 $aRoy, Jo,$d1900-$tPoems.", "600 10 $aRoy, Jo,$d1900-1980.", "Poems"),
        (DEATH, "600 10 $aRoy, Jo,$d1900-$edepicted.", "600 10 $aRoy, Jo,$d1900-1980.", "depicted"),
        (DEATH, "600 16 $aRoy, Jo,$d1900-", "600 16 $aRoy, Jo,$d1900-1980.", "would be lost"),
        (SMITH, "600 10 $aSmith, John,$d1580-1631.", "600 10 $aSmith, John,$d1972-", "1580-1631"),
        (SMITH, "600 10 $aSmith, John,$cSir.", "600 10 $aSmith, John,$d1972-$cSir.", "would be added"),
        (VINES, "650 #0 $aVines.$0LOCAL1", "650 #0 $aGrapes.", "LOCAL1 would be lost"),
    ],
)  # fmt: skip
def test_a_change_may_alter_only_what_it_owns(owns, before, after, cause):
    harm = harm_to(parse(before), parse(after), owns, LC)
    assert (harm is None) if cause is None else (cause in harm.en)


@pytest.mark.parametrize(
    ("before", "after", "harmed"),
    [
        (["$aVines.$0A", "$aGrapes.$0B"], ["$aGrapes.$0B$0A"], 0),
        (["$aVines.$0A", "$aGrapes.$0B"], ["$aGrapes.$0B"], 1),
        (["$aVines.", "$aGrâpes."], ["$aGrâpes."], 1),
        (["$aVines.", "$aWine."], ["$aGrapes."], 1),
        (["$aWine.", "$aWine."], ["$aWine."], 1),
        (["$aVines."], ["$aGrapes.", "$aWine."], 1),
    ],
)
def test_a_field_goes_only_into_its_twin_and_none_is_added(before, after, harmed):
    old, new = ([parse(f"650 #0 {one}") for one in side] for side in (before, after))
    assert len(harms(old, new, VINES, LC)) == harmed


def test_an_import_owns_only_the_fields_that_imports_bring():
    imported, local, incoming = (parse(f"650 #0 $a{word}.") for word in ("Vines", "Wine", "Ale"))
    owns = Ownership(leaving=frozenset([imported]), arriving=frozenset([incoming]))
    assert harms([imported, local], [incoming, local], owns, LC) == []
    assert [harm.before for harm in harms([imported, local], [incoming], owns, LC)] == [local]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Pêche", "Péché"), ("かき", "かぎ"), ("कल", "कुल"), ("กัน", "กิน"), ("Sonata, F♯", "Sonata, F♭"),
        ("C", "C#"), ("Maße", "Masse"), ("-1540", "1540"), ("1540-", "1540"), ("1.5", "15"),
        ("عَلَم", "عِلْم"), ("й", "и"), (".NET", "NET"), ("19..", "19"), ("Jamʻ", "Jamʼ"), ("x²", "x2"),
    ],
)  # fmt: skip
def test_these_are_different_words(one, other):
    assert wording(one) != wording(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Pêche.", "PE\u0302CHE"), ("Eliot, T.S.", "Eliot, T. S.,"), ("(1802-1885)", "1802–1885."),
        ("محفوظ، نجيب،", "محفوظ, نجيب"), ("ΟΔΟΣ", "οδος"), ("l’art", "l'art"), ("I\ufe20U\ufe21", "I\u0361U"),
    ],
)  # fmt: skip
def test_these_are_the_same_words(one, other):
    assert wording(one) == wording(other)


@settings(max_examples=800)
@given(headings(), rule_sets, contexts)
def test_a_repair_keeps_every_letter_and_digit(heading, rules, context):
    def letters(one):
        values = (value for code, value in one.subfields if code.isalpha())
        return sorted(c for c in unicodedata.normalize("NFKC", "".join(values)) if c.isalnum())

    assert letters(repair(heading, rules, context)) == letters(heading)


def own_rules(**rule):
    rule |= {"severity": "warning", "message": {"en": "No."}}
    return derive("own", {"extends": "lc", "rules": {"own": rule}})


def test_a_librarys_rule_cannot_make_the_loss_of_words_safe():
    rules = own_rules(check="condition", then={"lacks": ["t"]}, safe=True)
    heading = parse("600 10 $aRoy, Jo.$tPoems.")
    assert proposed_repair(heading, rules) != heading == repair(heading, rules)


@pytest.mark.parametrize(
    ("more", "field", "repaired"),
    [
        ({}, "650 #0 $aPÊCHE$zItaly.", "650 #0 $aFishing$zItaly."),
        ({}, "650 #0 $aPéché.", "650 #0 $aPéché."),
        ({}, "650 #0 $aPêche.$0http://id.loc.gov/authorities/subjects/sh85048830", "650 #4 $aFishing."),
        ({"thesaurus": "local"}, "650 #0 $aPêche.", "650 #7 $aFishing.$2local"),
    ],
)  # fmt: skip
def test_a_listed_value_is_replaced_only_letter_for_letter_and_loses_its_identifier(
    more, field, repaired
):
    rules = own_rules(check="banned-values", replace={"Pêche": "Fishing"}, **more)
    assert "own" in [finding.rule.id for finding in judge(parse(field), rules)]
    assert write(repair(parse(field), rules)) == repaired
