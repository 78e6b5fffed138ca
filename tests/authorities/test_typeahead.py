import pytest

from cataloguing.headings import write
from cataloguing.site.demo import load_demo
from cataloguing.web.editor.posted import draft_from
from tests.catalogue import authority, exported, load, read, record
from tests.web.test_editor import asked

pytestmark = pytest.mark.django_db


def post(desk, address, field, row=0, rules="unimarc", **more):
    return desk.post(address, asked(field, rules, row=row, **more), "application/json").json()


@pytest.mark.parametrize(
    ("rules", "field", "row", "offered"),
    [
        (
            "unimarc",
            "600 #1 $aSCHU$2rameau",
            0,
            ["Schumann, Clara (1819-1896)", "Schumann, Robert (1810-1856)"],
        ),
        ("unimarc", "600 #1 $aSchumann$bRob$2rameau", 1, ["Schumann, Robert (1810-1856)"]),
        (
            "unimarc",
            "600 #1 $afrancois prevost$2rameau",
            0,
            ["Prévost, Antoine François (1697-1763)"],
        ),
        (
            "unimarc",
            "600 #1 $aDupin$2rameau",
            0,
            ["Dupin, Aurore (1804-1876) → Sand, George (1804-1876)"],
        ),
        ("unimarc", "600 #1 $aRobert Schumann$2rameau", 0, ["Schumann, Robert (1810-1856)"]),
        ("unimarc", "600 #1 $aRobert Schumacher$2rameau", 0, []),
        ("unimarc", "600 #1 $aSnad$2rameau", 0, ["? Sand, George (1804-1876)"]),
        ("unimarc", "600 #1 $aSchuman, Clora$2rameau", 0, ["? Schumann, Clara (1819-1896)"]),
        ("unimarc", "600 #1 $aSand$yFra$2rameau", 1, ["France"]),
        ("unimarc", "600 #1 $aSand$xFra$2rameau", 1, []),
        ("unimarc", "600 #1 $aEins$2rameau", 0, []),
        ("unimarc", "600 #1 $3FRBNF119314763$a$2rameau", 0, ["France"]),
        ("marc21", "650 #0 $aHist", 0, []),
        ("marc21", "650 #0 $aWine$xHist", 1, ["History"]),
    ],
)
def test_it_offers_what_may_stand_in_that_place_and_thesaurus(desk, rules, field, row, offered):
    load_demo()
    hits = post(desk, "/authorities/suggest", field, row, rules)["hits"]
    assert [
        ("? " * h["guessed"] + " → ".join(filter(None, [h["variant"], h["label"]]))) for h in hits
    ] == offered


def test_picking_in_marc21_sets_indicators_punctuation_and_the_identifier(desk):
    load(authority("n79041870", "100 0# $aPius$bIX$cPope$d1792-1878", thesaurus="rvm"))
    reply = post(
        desk,
        "/editor/act",
        "600 14 $aPiu$vPortraits",
        rules="marc21",
        action="link",
        authority=record("n79041870").pk,
    )
    expected = "600 06 $aPius$bIX,$cPope,$d1792-1878$vPortraits$0http://id.loc.gov/authorities/names/n79041870"
    assert write(draft_from(reply["draft"]).heading) == expected


def test_a_stranger_learns_nothing_of_the_authority_file(client):
    load_demo()
    assert (
        client.post(
            "/authorities/suggest", asked("600 10 $aSand", row=0), "application/json"
        ).status_code
        == 401
    )
    assert (
        "not available"
        in post(client, "/editor/act", "600 #1 $aS", action="link", authority=41)["message"]
    )


@pytest.mark.parametrize(
    ("rules", "field", "row", "made"),
    [
        (
            "marc21",
            "600 16 $aRoy, Gabrielle$d1909-1983$eillustrée",
            0,
            "100 1# $aRoy, Gabrielle,$d1909-1983",
        ),
        ("marc21", "650 #0 $aWine$y20th century", 1, "182 ## $y20th century"),
        ("unimarc", "600 #1 $aRoy$yManitoba$2rameau", 1, "215 ## $aManitoba"),
        ("intermarc", "606 ## $aVigne$xTaille$gagriculture", 1, "166 ## $aTaille$gagriculture"),
    ],
)
def test_a_local_authority_is_made_from_a_heading_found_at_once_and_exported(
    desk, rules, field, row, made
):
    number = post(desk, "/authorities/obtain", field, row, rules)["id"]
    assert [hit["id"] for hit in post(desk, "/authorities/suggest", field, row, rules)["hits"]] == [
        number
    ]
    [out] = read(exported(authorities=True))
    assert (out.identifier[:5], out.format, write(out.data_fields(made[:3])[0])) == (
        "LOCAL",
        rules,
        made,
    )
