import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from cataloguing.batches.models import Batch
from cataloguing.records.models import IndexEntry, Record
from tests.catalogue import content_of, fields_of, load, marc, record, work

pytestmark = pytest.mark.django_db


def upload(desk, content):
    return desk.post("/import/", {"file": SimpleUploadedFile("in.mrc", content)}, follow=True)


def test_an_upload_shows_what_was_recognised_and_loads_only_when_confirmed(desk):
    page = upload(desk, marc("b1", "600 #1 $aPrévost$bAntoine", format="unimarc").content)
    assert "<strong>UNIMARC</strong>" in page.text and "Prévost" in page.text
    assert not Record.objects.exists()
    desk.post(page.request["PATH_INFO"], {"rules": "intermarc"})
    work()
    assert record("b1").format == "intermarc"


def test_it_asks_when_nothing_tells_the_format(desk):
    assert "Choose it below" in upload(desk, b"600 10 $aWoolf, Virginia.").text


def test_an_upload_that_is_no_marc_or_too_large_is_refused_at_once(desk, settings):
    assert "a PDF document" in upload(desk, b"%PDF-1.7").text
    settings.MAX_UPLOAD_BYTES = 10
    assert "Gzip it" in upload(desk, marc("b1").content).text
    assert not Batch.objects.exists()


def test_refused_records_download_as_they_came(desk):
    broken = b"00030nam a2200099   4500245009\x1d"
    batch = load(marc("b1").content + broken)
    assert content_of(desk.get(f"/batches/{batch.pk}/refused")) == broken


def test_no_cell_of_a_report_can_run_as_a_formula(desk):
    load(marc("@SUM(1)", "650 #0 $aVines", title="=1+1"))
    rows = list(
        csv.reader(io.StringIO(content_of(desk.get("/worklist/report.csv")).decode("utf-8-sig")))
    )
    assert rows[1][:3] == ["'@SUM(1)", "'=1+1", "650 #0 $aVines"]
    sheet = load_workbook(io.BytesIO(content_of(desk.get("/worklist/report.xlsx")))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2][:2]] == [
        ("@SUM(1)", "s"),
        ("=1+1", "s"),
    ]


def test_next_faulty_heading_walks_the_list_to_its_end(desk):
    load(
        marc("b1", "650 #0 $aVines"),
        marc("b2", "650 #0 $aAle."),
        marc("b3", "650 #0 $aAle.", "650 #0 $aWine"),
    )
    assert (
        desk.get(f"/worklist/next?record={record('b1').pk}").url
        == f"/records/{record('b3').pk}/?open=1"
    )
    assert desk.get(f"/worklist/next?record={record('b3').pk}").url == "/worklist/"


def test_near_duplicates_merge_through_a_preview(desk):
    load(marc("b1", "600 10 $aHugo, Victor."), marc("b2", "600 10 $aHugo, Victor,$d1802-1885."))
    bare, dated = IndexEntry.objects.order_by("key")
    address = f"/replace/heading/?old={bare.pk}&new={dated.pk}"
    assert address.replace("&", "&amp;") in desk.get("/index/near-duplicates/").text
    batch = desk.post(
        address, {**desk.get(address).context["form"].initial, "subdivided": "on"}
    ).url
    work()
    desk.post(f"{batch}do/apply")
    work()
    assert fields_of("b1") == ["600 10 $aHugo, Victor,$d1802-1885."]


@pytest.mark.parametrize(
    ("old", "new"), [("Biography", ""), ("$aVines", ""), ("$xA", "$xB$yC"), ("$x", "$xB")]
)
def test_a_replacement_that_is_no_subdivision_is_explained(desk, old, new):
    page = desk.post("/replace/subdivision/", {"format": "marc21", "old": old, "new": new})
    assert "Give one subdivision" in page.text
