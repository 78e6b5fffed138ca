import pytest

from cataloguing.headings import (
    Context,
    built_in,
    derive,
    display,
    filing_key,
    parse,
    supply,
    write,
)
from cataloguing.headings.text.display import segments


@pytest.mark.parametrize(
    ("name", "field", "shown"),
    [
        ("marc21", "600 00 $aElizabeth$bII,$cQueen of Great Britain,$d1926-2022$vPortraits.", "Elizabeth II, Queen of Great Britain, 1926-2022-Portraits."),
        ("marc21", "600 10 $aHugo, Victor$d1802-1885$0(DLC)n1", "Hugo, Victor, 1802-1885"),
        ("marc21", "600 10 $aEliot, T. S.$qThomas Stearns$d1888-1965", "Eliot, T. S. (Thomas Stearns), 1888-1965"),
        ("unimarc", "600 #1 $aZola$f1840-1902$bÉmile$cromancier$jLettres", "Zola, Émile (1840-1902 ; romancier) -- Lettres"),
        ("unimarc", "600 #0 $aNapoléon$dI$c(empereur ;$f1769-1821)", "Napoléon I (empereur ; 1769-1821)"),
        ("unimarc", "600 #1 $aZola,$bÉmile,$f1840-1902", "Zola, Émile, 1840-1902"),
        ("unimarc", "601 12 $aCongrès de Vienne$d1$f1814$eVienne", "Congrès de Vienne (1 : 1814 : Vienne)"),
        ("unimarc", "605 ## $a<<Le >>Monde$npériodique", "Le Monde (périodique)"),
        ("unimarc", "604 ## $1700#1$aZola$bÉmile$150010$aNana$xCritique", "Zola, Émile. Nana -- Critique"),
        ("intermarc", "600 ## $aPie$d1792-1878$u9$hIX$epape", "Pie IX (1792-1878 ; pape)"),
        ("intermarc", "606 ## $aThéâtre$ggenre littéraire$sbrésilien$z+* 1901+:XXe siècle:", "Théâtre (genre littéraire) brésilien -- XXe siècle"),
    ],
)  # fmt: skip
def test_it_shows_the_heading_as_readers_see_it(name, field, shown):
    assert display(parse(field), built_in(name)) == shown


def test_an_open_date_does_not_run_into_the_dash():
    rules = derive("own", {"extends": "marc21", "settings": {"dash": "--"}})
    assert (
        display(parse("600 10 $aFord, G.,$d1913-$xMuseums."), rules) == "Ford, G., 1913- --Museums."
    )


def test_generated_marks_are_told_from_typed_text():
    runs = segments(parse("600 #1 $aZola$bÉmile$yParis"), built_in("unimarc"))
    assert [run[:2] for run in runs] == [
        ("Zola", "name"),
        (", ", ""),
        ("Émile", "name"),
        (" -- ", ""),
        ("Paris", "place"),
    ]


@pytest.mark.parametrize(
    ("typed", "context", "stored"),
    [
        ("600 10 $aEliot, T. S.$qThomas Stearns$d1888-1965$tPoems", Context(), "600 10 $aEliot, T. S.$q(Thomas Stearns),$d1888-1965.$tPoems."),
        ("600 10 $aEliot, George.$xLetters,", Context(), "600 10 $aEliot, George.$xLetters,"),
        ("600 17 $aEliot, George$d1819-1880$2fast", Context(), "600 17 $aEliot, George$d1819-1880$2fast"),
        ("600 10 $aEliot, George$d1819-1880", Context(omits_punctuation=True), "600 10 $aEliot, George$d1819-1880"),
    ],
)  # fmt: skip
def test_supplying_punctuation_adds_marks_and_never_removes_any(typed, context, stored):
    assert write(supply(parse(typed), built_in("marc21"), context)) == stored


def test_filing_ignores_leading_marks_and_keeps_a_head_with_its_subdivisions():
    in_order = [
        "600 10 $aʻAbd al-Wahhāb.",
        "630 40 $aThe Book of Kells.",
        "600 10 $aHugo, Victor.",
        "600 10 $aHugo, Victor$xTravel.",
        "600 10 $aHugo, Victor,$d1802-1885.",
        "600 10 $aŁukasiewicz, Jan.",
    ]
    keys = [filing_key(parse(field), built_in("marc21")) for field in in_order]
    assert sorted(set(keys)) == keys
