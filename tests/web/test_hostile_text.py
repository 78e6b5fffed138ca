"""Whatever anyone typed stays text: in pages, in fragments, in downloads and in headers."""

import csv
import io
import json
import tomllib

import pytest
from lxml import etree, html
from openpyxl import load_workbook

from cataloguing.headings import built_in, parse
from cataloguing.headings.field import Field
from cataloguing.web.editor.drafts import Draft
from tests.catalogue import content_of
from tests.furnished import (
    FIELD,
    HOSTILE,
    TWO_LINES,
    WORDS,
    at,
    browser_of,
    failing_pages,
    pages,
)

# The pages on which each kind of text must be seen, or the test would prove nothing.
SHOWING = ("records", "authorities", "worklist", "batches", "audit", "account", "training")


@pytest.fixture
def browser(furnished):
    return browser_of(furnished)


def text_of(markup):
    """What a reader sees, once it is sure that nothing has broken out."""
    page = html.fromstring(markup)
    assert page.xpath("//evil | //@evil | //@href[contains(., 'javascript:')]") == []
    for data in page.xpath("//script[@type='application/json']"):
        json.loads(data.text)
    return page.text_content()


def fetched(browser, address, status=200):
    response = browser.get(address)
    assert response.status_code == status, address
    assert "Evil" not in response.headers
    assert not any("\r" in value or "\n" in value for value in response.headers.values()), address
    return response


def draft(field):
    return Draft.of(Field(parse(field)), built_in("marc21")).as_data()


@pytest.mark.parametrize("language", ["en", "fr"])
def test_it_stays_text_in_every_page(furnished, browser, language):
    browser.cookies["django_language"] = language
    statuses = dict.fromkeys(pages(furnished), 200) | failing_pages()
    seen = {page: text_of(fetched(browser, page, status).text) for page, status in statuses.items()}
    showing = [*map(at, SHOWING), at("board", furnished.session.pk), at("lesson", "own.first")]
    assert [page for page in showing if HOSTILE not in seen[page]] == []


def test_it_stays_text_in_the_live_check(browser):
    asked = {"setting": {"rules": "own"}, "draft": draft(FIELD), "converting": True}
    verdict = browser.post(at("editor-check"), asked, "application/json").text
    assert f"{HOSTILE} Evil: 1" in " ".join(text_of(verdict).split())


@pytest.mark.parametrize(("behind", "status"), [(1, 409), (0, 422)])
def test_it_stays_text_in_a_refused_save(furnished, browser, behind, status):
    record = furnished.record
    edit = {"revision": record.revision - behind, "drafts": [draft(f"{FIELD}$a{HOSTILE}")]}
    response = browser.post(at("record-save", record.pk), edit, "application/json")
    assert response.status_code == status
    assert HOSTILE in text_of(response.json()["notice"])


def test_no_cell_of_a_csv_file_is_a_formula(furnished, browser):
    for address in (
        at("worklist-download", "csv"),
        at("batch-report", furnished.repair.pk, "csv"),
        at("session-results", furnished.session.pk),
    ):
        text = content_of(fetched(browser, address)).decode("utf-8-sig")
        rows = list(csv.reader(io.StringIO(text, newline="")))
        cells = [cell for row in rows for cell in row]
        assert len({len(row) for row in rows}) == 1
        assert any(cell.startswith(f"'{HOSTILE}") for cell in cells), address
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


def test_no_cell_of_a_workbook_is_a_formula(furnished, browser):
    for address in (at("worklist-download", "xlsx"), at("batch-report", furnished.repair.pk, "xlsx")):  # fmt: skip
        sheet = load_workbook(io.BytesIO(content_of(fetched(browser, address)))).active
        cells = [cell for row in sheet.iter_rows() for cell in row]
        assert any(str(cell.value).startswith(HOSTILE) for cell in cells), address
        assert "f" not in {cell.data_type for cell in cells}


def test_it_comes_back_whole_from_the_files_that_carry_it(furnished, browser):
    def download(*route):
        response = fetched(browser, at(*route))
        assert response["Content-Disposition"].startswith("attachment")
        assert "html" not in response["Content-Type"]
        return content_of(response)

    records = etree.fromstring(download("batch-file", furnished.export.pk))
    assert {HOSTILE, TWO_LINES} <= set(records.itertext())
    rule_set = tomllib.loads(download("rule-set-export", "own").decode())
    course = tomllib.loads(download("author-export", "own").decode())
    lines = WORDS["en"].splitlines()
    assert rule_set["rules"]["own"]["message"]["en"].splitlines() == lines
    assert course["lessons"][0]["title"]["en"].splitlines() == lines
    assert b"not a record" in download("batch-refused", furnished.imported.pk)


def test_a_file_name_cannot_add_a_header(furnished, browser):
    file = furnished.export.file
    file.name = TWO_LINES
    file.save()
    response = fetched(browser, at("batch-file", furnished.export.pk))
    assert "%0D%0AEvil" in response["Content-Disposition"]
