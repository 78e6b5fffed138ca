"""Legacy character sets, tables and Aleph files, through the catalogue."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from cataloguing.headings import parse
from cataloguing.headings.field import Field
from cataloguing.records.fields import dump_fields
from cataloguing.records.models import Record
from tests.catalogue import assert_derived_rows_agree, edit, exported, fields_of, load, undo, work
from tests.marcfiles.samples import MARC8_LEADER, book

pytestmark = pytest.mark.django_db
ALEPH = (
    "000000007 FMT   L BK\n000000007 LDR   L -----nam--22------a-4500\n"
    "000000007 24510 L $$aالأدب العربي\n000000007 650 0 L $$aالشعر\n"
)


def test_an_aleph_file_comes_back_in_its_own_form_and_character_set():
    first = load(content := ALEPH.encode("cp1256"))
    assert (load(content).counts["unchanged"], exported()) == (1, content)
    edit("000000007", "650 #0 $aالشعر$zمصر.")
    assert exported() == ALEPH.replace("الشعر", "الشعر$$zمصر.").encode("cp1256")
    assert "مصر.".encode() in exported("marcxml")
    edit("000000007", "650 #0 $a诗.")
    assert (
        exported()
        == ALEPH.replace("الشعر", "诗.").replace("-----nam--22-----", "00000nam-a2200000").encode()
    )
    assert first.counts["loaded"] == 1


def test_a_record_read_in_the_wrong_set_is_put_right_by_importing_it_again():
    content = book(subject="Толстой, Лев.".encode("cp1251"), leader=MARC8_LEADER)
    load(content, charset="windows-1252")
    wrong = fields_of("b1")
    again = load(content)
    assert (again.counts["updated"], fields_of("b1")) == (1, ["600 10 $aТолстой, Лев."])
    undo(again)
    assert (fields_of("b1"), exported()) == (wrong, content)
    assert_derived_rows_agree()


def test_a_reference_that_an_earlier_release_stored_as_text_is_read():
    load(content := book(subject=b"Ia&#x0219;i", leader=MARC8_LEADER))
    stored = dump_fields([Field(parse("600 10 $aIa&#x0219;i"))])
    Record.objects.update(changed_fields=stored, edited=True)
    assert (fields_of("b1"), exported()) == (["600 10 $aIași"], content)


def uploaded(desk, content):
    return desk.post("/import/", {"file": SimpleUploadedFile("file", content)}).url


def test_the_import_page_offers_the_likely_readings(desk):
    address = uploaded(desk, book(subject="ООН".encode("cp1251"), leader=MARC8_LEADER))
    readings = html.fromstring(desk.get(address).text).find_class("reading")
    [right] = [one for one in readings if "ООН" in one.text_content()]
    assert len(readings) > 1
    assert "in use" in desk.get(address + right.get("href")).text
    desk.post(address, {"charset": "windows-1251"})
    work()
    assert fields_of("b1") == ["600 10 $aООН"]


def test_the_import_page_asks_which_column(desk):
    address = uploaded(desk, b"Old,New\n650 #0 $aCookery.,650 #0 $aCooking.\n")
    assert "B (New)" in desk.get(address).text
    assert "Cooking" in desk.get(f"{address}?column=B&rules=marc21").text
    desk.post(address, {"column": "B", "rules": "marc21"})
    work()
    assert [one.title for one in Record.objects.all()] == ["Cooking"]
