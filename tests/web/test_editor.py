import json

import pytest
from lxml import html

from cataloguing.headings import built_in, parse, write
from cataloguing.headings.field import Field
from cataloguing.web.editor.drafts import Draft
from cataloguing.web.editor.posted import draft_from
from tests.catalogue import fields_of, load, marc, record

pytestmark = pytest.mark.django_db


def draft(field, stored=False):
    return Draft.of(Field(parse(field)), built_in("marc21"), stored=stored).as_data()


def asked(field, rules="marc21", supply=True, **more):
    return {"setting": {"rules": rules, "supply": supply}, "draft": draft(field), **more}


def check(client, field, **options):
    response = client.post("/editor/check", {"data": json.dumps(asked(field, **options))})
    return html.fromstring(response.content.decode())


def act(client, action, field, **details):
    return client.post(
        "/editor/act", asked(field, action=action, **details), "application/json"
    ).json()


def test_the_reply_holds_the_preview_and_no_input(client):
    page = check(client, "600 10 $aWoolf, Virginia$d1882-1941")
    assert page.find_class("stored-as")[0].text_content() == "600 10 $aWoolf, Virginia,$d1882-1941."
    assert [mark.text for mark in page.find_class("generated")] == [",", " ", "."]
    assert not page.xpath("//input | //select | //textarea")


@pytest.mark.parametrize("field", ["600 10 $a", "600 10 $a$xLetters", "600 17 $aWoolf, V.$x$2"])
def test_an_empty_row_is_not_scolded(client, field):
    assert not check(client, field).find_class("finding")


def test_a_finding_names_its_row_though_empty_rows_come_before(client):
    [finding] = check(client, "600 10 $aWoolf, V.$c$d1941-1882").find_class("finding")
    assert finding.get("data-row") == "2"


def test_findings_speak_the_readers_language(client):
    client.cookies["django_language"] = "fr"
    assert "Ajoutez $2" in check(client, "602 ## $aSand", rules="unimarc").text_content()


def test_one_repair_leaves_the_other_rows_as_they_were_typed(client):
    reply = act(
        client, "repair", "600 10 $aHyatt, J.B.$x$d1900-1950", rule="initials-spaced", row=0
    )
    assert write(draft_from(reply["draft"]).heading) == "600 10 $aHyatt, J. B.,$x$d1900-1950"


def test_a_heading_is_copied_with_its_supplied_marks(client):
    copies = act(client, "copy", "650 #0 $aVines$zItaly")["notations"]
    assert (copies["marcedit"], copies["oclc"]) == (
        "=650  \\0$aVines$zItaly.",
        "650  0 Vines ǂz Italy.",
    )


@pytest.mark.parametrize(
    "body",
    ["{", "[]", "[" * 9000, '{"setting": {"rules": 1}}', json.dumps(asked("600 10 $aA", action="nothing")),
     json.dumps(asked("600 10 $aA", rules="absent")), json.dumps(asked("600 10 $aA", action="copy")).replace('"A"', '"\\ud800"')],
)  # fmt: skip
def test_a_malformed_post_gets_a_message(client, body):
    response = client.post("/editor/act", body, "application/json")
    assert (response.status_code, bool(response.json()["message"])) == (400, True)


def save(client, identifier, *drafts, revision=1):
    data = {"revision": revision, "supply": True, "drafts": drafts}
    return client.post(f"/records/{record(identifier).pk}/save", data, "application/json")


def test_saving_supplies_marks_to_edited_headings_only_and_stores_no_line_break(desk):
    load(marc("b1", "650 #0 $aVines"))
    typed = draft("651 #0 $aItaly")
    typed["rows"][0]["value"] = " Northern\r\nItaly "
    assert (
        save(
            desk, "b1", draft("650 #0 $aVines", stored=True), typed, draft("600 10 $a")
        ).status_code
        == 200
    )
    assert fields_of("b1") == ["650 #0 $aVines", "651 #0 $aNorthern Italy."]


def test_a_refused_save_says_why_and_a_conflict_shows_both_versions(desk, client):
    load(marc("b1"))
    assert "needs a $2" in save(desk, "b1", draft("650 #7 $aVines")).json()["notice"]
    save(desk, "b1", draft("650 #0 $aVines"))
    conflict = save(desk, "b1", draft("650 #0 $aWine"))
    assert conflict.status_code == 409
    assert all(word in conflict.json()["notice"] for word in ("Vines", "Wine", "cataloguer"))
    assert save(client, "b1", revision=2).status_code == 401


@pytest.mark.parametrize(
    ("last", "kept"), [("Missions.", "Missions"), ("Songs, etc.", "Songs, etc.")]
)
def test_the_stop_that_closed_a_stored_heading_makes_way_for_a_subdivision(client, last, kept):
    drafted = draft(f"610 20 $aJesuits$x{last}", stored=True)
    drafted["rows"].append({"code": "x", "value": "History"})
    data = json.dumps({"setting": {"rules": "marc21", "supply": True}, "draft": drafted})
    page = html.fromstring(client.post("/editor/check", {"data": data}).content.decode())
    assert page.find_class("stored-as")[0].text_content() == f"610 20 $aJesuits$x{kept}$xHistory."


@pytest.mark.parametrize(
    "text",
    [
        "LEADER 00000nam a2200000 a 4500\n245 10 $aX\n650  0 $aWine$zNew\n   Zealand.\n700 1  $aY",
        "000000001 LDR   L ^^^^^nam\n000000001 24510 L $$aX\n000000001 650 0 L $$aWine$$zNew Zealand.",
    ],
)
def test_a_pasted_record_gives_its_subject_fields(client, text):
    drafts = act(client, "paste-fields", "650 #0 $a", text=text)["drafts"]
    assert [write(draft_from(one).heading) for one in drafts] == ["650 #0 $aWine$zNew Zealand."]
