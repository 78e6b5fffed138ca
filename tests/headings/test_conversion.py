import pytest
from hypothesis import given, settings

from cataloguing.headings import Context, built_in, convert, parse, write
from cataloguing.headings.conversion import change_kind, likelier_rules
from cataloguing.headings.conversion.plain_text import propose
from cataloguing.headings.text.folding import fold
from tests.headings.strategies import contexts, headings, rule_sets

BOTH_WAYS = [
    ("marc21", "600 10 $aEliot, T. S.$q(Thomas Stearns),$d1888-1965$zEngland$y20th century$vLetters.", "unimarc", "600 #1 $aEliot$bT. S.$gThomas Stearns$f1888-1965$yEngland$z20th century$jLetters$2lc"),
    ("marc21", "600 16 $aAtwood, Margaret,$d1939-", "unimarc", "600 #1 $aAtwood$bMargaret$f1939-....$2caf"),
    ("marc21", "600 10 $aZola, Émile,$d1840-1902.$tNana.", "unimarc", "604 ## $aZola, Émile (1840-1902)$tNana$2lc"),
    ("marc21", "600 07 $aPie$bIX,$cpape,$d1792-1878.$2ram$0(FrPBN)11907966", "intermarc", "600 ## $311907966$aPie$hIX$epape$d1792-1878"),
    ("marc21", "610 20 $aUniversity of Paris (France).$bLibrary.", "unimarc", "601 02 $aUniversity of Paris$cFrance$bLibrary$2lc"),
    ("marc21", "611 20 $aOlympic Games$n(23rd :$d1984 :$cLos Angeles)", "unimarc", "601 12 $aOlympic Games$d23rd$f1984$eLos Angeles$2lc"),
    ("marc21", "630 30 $aLe Monde$vIndexes.", "unimarc", "605 ## $a\x98Le \x9cMonde$jIndexes$2lc"),
    ("marc21", "650 17 $aVigne$zItalie.$2ram$0(FrPBN)11907966$0(FrPBN)11931476", "unimarc", "606 1# $311907966$aVigne$311931476$yItalie$2rameau"),
    ("marc21", "655 #4 $aMaps.", "unimarc", "608 ## $aMaps"),
    ("unimarc", "602 ## $3LOCAL4$aSon (famille)$yNormandie (France)$2rameau", "intermarc", "600 #5 $3LOCAL4$aSon$efamille$yNormandie$gFrance"),
]  # fmt: skip


def converted(source, field, target, **context):
    return convert(parse(field), built_in(source), built_in(target), Context(**context))


@pytest.mark.parametrize(("one", "field", "other", "counterpart"), BOTH_WAYS)
def test_it_converts_there_and_back_without_loss(one, field, other, counterpart):
    there, back = converted(one, field, other), converted(other, counterpart, one)
    assert (write(there.heading), write(back.heading), there.losses + back.losses) == (
        counterpart,
        field,
        [],
    )


@pytest.mark.parametrize(
    ("source", "field", "target", "result", "reported"),
    [
        ("marc21", "600 10 $aRoy, Jo,$edepicted.$97", "unimarc", "600 #1 $aRoy$bJo$2lc", ["$e “depicted”", "$9 “7”"]),
        ("marc21", "650 #0 $aWine$vMaps.", "intermarc", "606 ## $aWine$xMaps", ["the thesaurus (lcsh)", "“Maps” went in $x"]),
        ("marc21", "600 17 $aRoy, Jo.$2ram", "intermarc", "600 ## $aRoy$mJo", ["The result has an error"]),
        ("marc21", "600 30 $aWindsor (Royal house :$d1917- :$cGreat Britain)", "unimarc", "602 ## $aWindsor (Royal house ; Great Britain)$f1917-....$2lc", ["joined $a"]),
        ("unimarc", "606 ## $aVigne$311931476$yFrance$2rameau", "marc21", "650 #7 $aVigne$zFrance.$2ram", ["$3 “11931476”"]),
        ("unimarc", "604 ## $1700#1$aZola$bÉmile$150010$aNana$2lc", "marc21", "600 10 $aZola, Émile.$tNana.", []),
        ("intermarc", "600 1# $3LOCAL1$aMolière$7Buste", "unimarc", "600 #0 $3LOCAL1$aMolière$2rameau", ["$7 “Buste”", "iconographic", "direct order"]),
        ("intermarc", "606 ## $aRhin$oVallée du$gAllemagne$z+* 1900+:20e siècle:", "marc21", "650 #7 $aRhin, Vallée du (Allemagne)$y20e siècle.$2ram", ["filing form"]),
        ("unimarc", "606 ## $aVigne$2lc", "marc21-community", None, ["no counterpart"]),
    ],
)  # fmt: skip
def test_whatever_is_lost_or_guessed_is_reported(source, field, target, result, reported):
    conversion = converted(source, field, target)
    said = " ".join(remark.en for remark in conversion.losses + conversion.notes)
    assert (
        conversion.heading and write(conversion.heading),
        [r for r in reported if r not in said],
    ) == (result, [])


@settings(max_examples=700)
@given(headings(), rule_sets, rule_sets, contexts)
def test_no_heading_crashes_a_conversion_or_loses_a_word_unreported(
    heading, source, target, context
):
    conversion = convert(heading, source, target, context)
    if not conversion.losses:
        kept = " ".join(fold(value) for _, value in conversion.heading.subfields)
        for word in ("Sand", "George", "France"):
            had = any(code.isalpha() and value == word for code, value in heading.subfields)
            assert not had or word.lower() in kept


@pytest.mark.parametrize(
    ("name", "field", "tag", "result"),
    [
        ("unimarc", "600 #1 $31$aSand$bGeorge$f1804$xBiens$2rameau$97", "602", "602 ## $31$aSand, George$f1804$xBiens$2rameau$97"),
        ("unimarc", "602 ## $aSand (famille)$2rameau", "600", "600 #1 $aSand (famille)$2rameau"),
        ("marc21", "650 #6 $aQuébec$xHistoire.", "651", "651 #6 $aQuébec$xHistoire."),
        ("marc21", "600 10 $6880-01$aRoy, Jo,$cSir$xTravel.", "650", "650 #0 $6880-01$aRoy, Jo (Sir)$xTravel."),
    ],
)  # fmt: skip
def test_changing_a_headings_kind_keeps_its_content(name, field, tag, result):
    assert write(change_kind(parse(field), built_in(name), tag)) == result


@pytest.mark.parametrize(
    ("field", "likelier"),
    [("600 #1 $aSand$bGeorge$2rameau", "unimarc"), ("600 ## $aSand$mGeorge", "intermarc"), ("606 ## $aVigne$2rameau", "unimarc"), ("600 17 $aSand, George", None)],
)  # fmt: skip
def test_a_field_in_another_format_is_noticed(field, likelier):
    found = likelier_rules(
        parse(field), built_in("marc21"), [built_in("unimarc"), built_in("intermarc")]
    )
    assert (found and found.name) == likelier


@pytest.mark.parametrize(
    ("name", "text", "field", "guesses"),
    [
        ("bnf", "Sand, George (1804-1876) -- Correspondance", "600 #1 $aSand$bGeorge$f1804-1876$xCorrespondance$2rameau", 2),
        ("unimarc", "Louis XIV (roi de France ; 1638-1715) — Berry", "600 #0 $aLouis$dXIV$croi de France$f1638-1715$yBerry$2rameau", 1),
        ("intermarc", "Hugo (famille) -- 19e siècle", "600 #5 $aHugo$efamille$z19e siècle", 2),
        ("lc", "Viticulture--France--History.", "650 #0 $aViticulture$zFrance$xHistory.", 3),
        ("lc", "Ford, Gerald R., 1913- --Museums", "600 10 $aFord, Gerald R.,$d1913-$xMuseums.", 2),
        ("lc", "Eliot, T. S. (Thomas Stearns), 1888-1965--Berry", "600 10 $aEliot, T. S.$q(Thomas Stearns),$d1888-1965$zBerry.", 1),
    ],
)  # fmt: skip
def test_a_display_string_is_proposed_as_subfields_with_its_guesses_marked(
    name, text, field, guesses
):
    rules = built_in(name)
    proposal = propose(
        text,
        rules,
        Context(),
        rules.settings.default_thesaurus,
        lambda words: {"-place"} if words == "Berry" else set(),
    )
    assert (write(proposal.heading), sum(guessed for _, _, guessed in proposal.parts)) == (
        field,
        guesses,
    )
