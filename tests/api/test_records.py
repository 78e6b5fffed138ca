import pytest

from cataloguing.headings import Heading, parse
from cataloguing.headings.field import Field
from cataloguing.marcfiles import brief_record
from cataloguing.records.operations import save_fields
from tests.catalogue import authority, exported, fields_of, load, marc, record

WINE = "650 #0 $aWine$xHistory."


@pytest.fixture
def path(db):
    load(marc("b1", WINE), authority("LOCAL1", "150 ## $aWine", "450 ## $aVino"))
    return f"/records/{record('b1').pk}/headings"


def edit(*fields, revision=1):
    return {"revision": revision, "headings": [{"field": field} for field in fields]}


def test_it_finds_a_record_by_its_control_number(api, path):
    _, answer = api.ask("GET", "/records?q=b1")
    assert [one["id"] for one in answer["records"]] == [record("b1").pk]


def test_it_pages_through_the_records(api):
    load(*[marc(f"b{n}") for n in range(51)])
    _, first = api.ask("GET", "/records")
    _, last = api.ask("GET", f"/records?after={first['next']}")
    assert (len(first["records"]), last["records"][0]["record"], last["next"]) == (50, "b50", None)


def test_it_finds_an_authority_by_a_variant(api, path):
    _, answer = api.ask("GET", "/authorities?q=vino&format=marc21")
    assert [(a["display"], a["variant"]) for a in answer["authorities"]] == [("Wine", "Vino")]


@pytest.mark.parametrize("query", ["", "q=%00", "q=wine&format=dewey"])
def test_it_explains_a_bad_search_or_finds_nothing(api, path, query):
    status, answer = api.ask("GET", f"/authorities?{query}")
    assert status == 400 or answer == {"authorities": []}


def test_it_saves_a_revision_in_the_name_of_the_owner(api, path, cataloguer):
    status, answer = api.ask("PUT", path, edit(WINE, "651 #0 $aFrance."))
    assert (status, answer["revision"]) == (200, 2)
    assert api.ask("GET", path) == (200, answer)
    assert record("b1").revisions.get(number=2).by == cataloguer
    assert b"France" in exported()


def test_sending_back_what_was_read_changes_no_byte(api):
    odd = Heading.of("650", " 0", [("a", " Cafe\u0301s  "), ("x", "US$ 5")])
    original = brief_record("marc21", identifier="b2", title="T", headings=[odd])
    load(original.content)
    path = f"/records/{record('b2').pk}/headings"
    _, read = api.ask("GET", path)
    assert api.ask("PUT", path, read) == (200, read)
    assert exported() == original.content


@pytest.mark.parametrize(
    ("field", "kept"),
    [
        (WINE, True),
        ("650 #0 $aWine$zFrance.", True),
        ("650 #0 $aBeer$xHistory.", False),
        ("650 #6 $aWine$xHistory.", False),
    ],
)
def test_a_held_link_stays_while_its_words_and_thesaurus_do(api, path, field, kept):
    wine = record("LOCAL1").pk
    save_fields(record("b1"), [Field(parse(WINE), ((0, wine),))], seen=1, by=None)
    _, answer = api.ask("PUT", path, edit("651 #0 $aFrance.", field, revision=2))
    assert answer["headings"][1]["links"] == [{"part": 0, "authority": wine}] * kept


def test_it_refuses_a_stale_revision(api, path):
    api.ask("PUT", path, edit("650 #0 $aBeer."))
    status, answer = api.ask("PUT", path, edit("650 #0 $aCider."))
    assert (status, answer["current"]["revision"]) == (409, 2)
    assert fields_of("b1") == ["650 #0 $aBeer."]


def test_it_refuses_an_edit_that_brings_an_error(api, path):
    status, answer = api.ask("PUT", path, edit(WINE, "600 10 $d1900-1950."))
    assert (status, answer["findings"][0]["field"]) == (422, "600 10 $d1900-1950.")
    assert fields_of("b1") == [WINE]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"headings": []}, "“revision”"),
        (edit(revision=True), "“revision”"),
        ({"revision": 1}, "“headings”"),
        ({"revision": 1, "headings": [WINE]}, "“headings[0]”"),
        (edit(WINE, "Wine"), "headings[1].field: This is not a coded field"),
        (edit("245 10 $aA title"), "245"),
        (edit(*[WINE] * 1001), "too long"),
    ],
)
def test_it_names_what_is_wrong_with_an_edit(api, path, body, cause):
    status, answer = api.ask("PUT", path, body)
    assert status == 400 and cause in answer["message"]
    assert record("b1").revision == 1


def test_it_stores_no_control_character(api, path):
    assert api.ask("PUT", path, edit("650 #0 $aWi\0n{U+001E}e."))[0] in (400, 422)
    assert fields_of("b1") == [WINE]


def test_only_a_bibliographic_record_is_found(api, path):
    for id in (record("LOCAL1").pk, 10**30):
        assert api.ask("PUT", f"/records/{id}/headings", edit())[0] == 404


def test_a_trainer_reads_but_does_not_write(with_token, path):
    trainer = with_token("trainer")
    assert (trainer.ask("GET", path)[0], trainer.ask("PUT", path, edit())[0]) == (200, 403)


def test_a_cookie_authorises_nothing(stranger, cataloguer, path):
    stranger.force_login(cataloguer)
    assert (stranger.ask("GET", path)[0], stranger.ask("PUT", path, edit())[0]) == (401, 401)
    assert fields_of("b1") == [WINE]
