import pytest

from cataloguing.records import authority_operations
from cataloguing.records.models import Link, Suggestion
from cataloguing.records.worklist import Worklist
from tests.catalogue import authority, exported, fields_of, load, marc, run, undo

pytestmark = pytest.mark.django_db
SAND = authority(
    "LOCAL1", "100 1# $aSand, George,$d1804-1876", "400 1# $aDupin, Aurore,$d1804-1876"
)


def findings():
    return {tally.rule for tally in Worklist().tallies()}


@pytest.mark.parametrize("order", [1, -1])
def test_an_identifier_links_at_import_whichever_comes_first(order):
    heading = "600 #1 $3ark:/12148/cb119314762$aFrance$2rameau".replace("600 #1", "607 ##")
    files = [
        authority("FRBNF119314763", "215 ## $aFrance", format="unimarc"),
        marc("b1", heading, format="unimarc"),
    ]
    for file in files[::order]:
        load(file)
    assert (Link.objects.count(), findings()) == (1, set())


def test_it_links_on_the_name_and_keeps_relators_with_their_punctuation():
    load(SAND, marc("b1", "600 10 $aSand, George,$d1804-1876,$edepicted.$4dpc"))
    before = exported()
    batch = run("link")
    assert fields_of("b1") == ["600 10 $aSand, George,$d1804-1876,$edepicted.$4dpc$0LOCAL1"]
    assert run("link").counts == {}
    undo(batch)
    assert (exported(), Link.objects.count()) == (before, 0)


@pytest.mark.parametrize(
    ("established", "heading", "doubt"),
    [
        (["100 1# $aLambert, Paul"], "600 10 $aLambert, Paul$c(Writer on railways)", None),
        (["100 1# $aSand, George,$d1804-1876"], "600 16 $aSand, George,$d1804-1876.", None),
        (["180 ## $xHistory"], "650 #0 $aHistory.", None),
        (["150 ## $aHistory"], "650 #0 $aWine$xHistory.", None),
        (["100 1# $aMartin, Jean"], "600 10 $aMartin, Jean.", "undated"),
        (["150 ## $aPêche"], "650 #0 $aPéché.", "spelling"),
        (["150 ## $aGrapes", "450 ## $aVines"], "650 #0 $aVines.", "variant"),
        (["150 ## $aVines"], "650 #4 $aVines.", "thesaurus"),
    ],
)
def test_what_is_not_exact_and_certain_is_never_linked(established, heading, doubt):
    load(authority("LOCAL1", *established), marc("b1", heading))
    run("link")
    assert (fields_of("b1"), Link.objects.count()) == ([heading], 0)
    assert [suggestion.doubt for suggestion in Suggestion.objects.all()] == [doubt] * bool(doubt)


def test_a_refusal_is_remembered_and_an_acceptance_links(cataloguer):
    load(*(authority(f"LOCAL{n}", "150 ## $aVines") for n in (1, 2)), marc("b1", "650 #0 $aVines."))
    run("link")
    authority_operations.refuse_suggestion(
        Suggestion.objects.order_by("authority").first(), by=cataloguer
    )
    run("link")
    authority_operations.accept_suggestion(Suggestion.objects.get(refused=False), by=cataloguer)
    assert fields_of("b1") == ["650 #0 $aVines.$0LOCAL2"]


def test_unimarc_links_each_part_or_a_ready_built_heading_as_one():
    forms = [
        "215 ## $aFrance",
        "215 ## $aFrance$xHistoire",
        "250 ## $a19e siècle",
        "250 ## $aVigne",
    ]
    load(*(authority(f"LOCAL{n}", form, format="unimarc") for n, form in enumerate(forms)))
    load(
        marc(
            "b1",
            "607 ## $aFrance$xHistoire$z19e siècle$2rameau",
            "606 ## $aVigne$yFrance$2rameau",
            format="unimarc",
        )
    )
    run("link")
    assert fields_of("b1") == [
        "607 ## $3LOCAL1$aFrance$xHistoire$3LOCAL2$z19e siècle$2rameau",
        "606 ## $3LOCAL3$aVigne$3LOCAL0$yFrance$2rameau",
    ]


def test_an_intermarc_object_gets_the_text_of_a_subdivision_but_no_number():
    load(authority("LOCAL1", "167 ## $aNormandie$gFrance", format="intermarc"))
    heading = "600 ## $311907966$aHugo$yNormandie$gFrance"
    load(marc("b1", heading, format="intermarc"), document_type="OBJ")
    run("link")
    assert (fields_of("b1"), Link.objects.get().part) == ([heading], 1)


@pytest.mark.parametrize(
    ("heading", "rule"),
    [
        ("600 10 $aDupin, Aurore,$d1804-1876.", "authority-variant"),
        ("600 10 $aDupin, Aurore,$d1804-1876.$0LOCAL1", "authority-variant"),
        ("600 10 $aSand, Georges,$d1804-1876.$0LOCAL1", "authority-differs"),
        ("651 #0 $aSand, George.$0LOCAL1", "authority-kind"),
        ("600 10 $aWoolf, Virginia.$0(DLC)n  79041870", None),
        ("600 10 $aWoolf, Virginia.$9LOCAL1", None),
    ],
)
def test_findings_from_the_authority_file(heading, rule):
    load(SAND)
    load(marc("b1", heading))
    assert findings() == {rule} - {None}


def test_bulk_repair_takes_the_authority_only_where_it_is_surely_the_same_name():
    wrong_number = "600 10 $aWoolf, Virginia.$0LOCAL1"
    load(SAND, marc("b1", "600 10 $aDupin, Aurore,$d1804-1876$vDiaries.$0LOCAL1", wrong_number))
    run("repair", worklist={})
    assert fields_of("b1") == ["600 10 $aSand, George,$d1804-1876$vDiaries.$0LOCAL1", wrong_number]


@pytest.mark.parametrize(("rules", "number"), [("koha-unimarc", "$9941"), ("unimarc", "")])
def test_kohas_own_number_is_written_where_the_rule_set_asks(rules, number):
    load(authority("941", "250 ## $aViticulture", format="unimarc"))
    load(marc("b1", "606 ## $aViticulture$2rameau", format="unimarc"), rules=rules)
    run("link")
    assert fields_of("b1") == [f"606 ## $3941{number}$aViticulture$2rameau"]
