import pytest

from cataloguing.headings import parse, write
from cataloguing.site.demo import load_demo
from cataloguing.web.editor.posted import draft_from
from tests.catalogue import authority, edit, exported, flagged, load, marc, read, record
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


def picked(desk, field, identifier, rules, row=0):
    reply = post(
        desk, "/editor/act", field, row, rules, action="link", authority=record(identifier).pk
    )
    return write(draft_from(reply["draft"]).heading)


@pytest.mark.parametrize(
    ("identifier", "result"),
    [
        ("sh85061211", "650 #0 $aWine$0http://id.loc.gov/authorities/subjects/sh85061211"),
        ("LOCAL17", "650 #0 $aWine$0LOCAL17"),
        ("1710", "650 #0 $aWine$01710$91710"),
    ],
)
def test_kohas_subfield_holds_a_koha_number_or_goes(desk, identifier, result):
    load(authority(identifier, "150 ## $aWine"))
    assert picked(desk, "650 #0 $aWin$912", identifier, "marc21") == result


@pytest.mark.parametrize(("own", "typed", "tag"), [("167", "617", "607"), ("170", "607", "617")])
def test_an_intermarc_place_goes_to_the_field_of_its_authority(desk, own, typed, tag):
    load(authority("LOCAL1", f"{own} ## $aRhin", format="intermarc"))
    assert picked(desk, f"{typed} ## $aRhi", "LOCAL1", "intermarc") == f"{tag} ## $3LOCAL1$aRhin"


def test_picking_a_name_leaves_the_title_after_it(desk):
    load(authority("LOCAL1", "100 1# $aRoy, Jo,$d1900-1980"))
    result = picked(desk, "600 10 $aRoy, J.$tPoems", "LOCAL1", "marc21")
    assert result == "600 10 $aRoy, Jo,$d1900-1980.$tPoems$0LOCAL1"


@pytest.mark.parametrize(
    ("typed", "warned"),
    [("$aCuisine", True), ("$aRÉALISATION DE SOI", False), ("$aRéalisation de soi$yFrance", False)],
)
def test_typing_over_the_words_of_an_unknown_identifier_offers_to_drop_it(desk, typed, warned):
    before, after = (
        f"606 ## $311976805{words}$2rameau" for words in ("$aRéalisation de soi", typed)
    )
    data = asked(after, "unimarc")
    data["draft"]["began"] = parse(before)
    assert (
        "still names the earlier" in desk.post("/editor/check", data, "application/json").text
    ) == warned
    load(marc("b1", before, format="unimarc"))
    edit("b1", after)
    assert flagged() == ["identifier-outdated"] * warned
    if warned:
        data |= {"action": "repair", "rule": "identifier-outdated", "row": 0, "indicator": None}
        reply = desk.post("/editor/act", data, "application/json").json()
        assert write(draft_from(reply["draft"]).heading) == "606 ## $aCuisine$2rameau"
