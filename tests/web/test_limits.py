"""No request, however large or frequent, takes more than its share."""

import http.client
import io
import logging
import sqlite3
import time
from datetime import timedelta
from urllib.parse import urlsplit

import httpx
import pytest
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from openpyxl import load_workbook

from cataloguing import marcfiles
from cataloguing.accounts import operations as accounts
from cataloguing.accounts import tokens
from cataloguing.batches import operations
from cataloguing.batches.housekeeping import prune
from cataloguing.batches.models import Batch
from cataloguing.headings import Heading
from cataloguing.records.heading_index import entries_with
from cataloguing.records.search import Selection
from cataloguing.web import rate_limit, spreadsheets
from tests.catalogue import (
    assert_derived_rows_agree,
    content_of,
    edit,
    fields_of,
    file_of,
    load,
    marc,
    record,
    undo,
    work,
)
from tests.installation import wait_for

pytestmark = pytest.mark.django_db
LARGE = 1024 * 1024 + 1
AN_HOUR_AGO = timezone.now() - timedelta(hours=1)


def check(client, subfields, stored=0, **more):
    draft = {"tag": "650", "indicators": " 0", "origin": ["650", " 0", subfields]}
    draft["rows"] = [{"code": code, "value": value} for code, value in subfields]
    data = {"setting": {"rules": "marc21", "record": stored}, "draft": draft | more}
    return client.post("/editor/check", data, "application/json")


def test_only_a_heading_of_the_stored_record_may_pass_the_limit(client, desk):
    many = [["x", "A"]] * 600
    load(
        marcfiles.brief_record(
            "marc21", identifier="b", title="T", headings=[Heading.of("650", " 0", many)]
        )
    )
    assert "too large to check" in check(desk, many, record("b").pk).text
    assert check(client, many).status_code == 400
    assert check(desk, [*many, ["x", "B"]], record("b").pk).status_code == 400
    assert check(client, [["a", "Wine"]], began=["650", " 0", many]).status_code == 400


@pytest.mark.parametrize(
    "address", ["/editor/check", "/sign-in/", "/import/", "/api/v1/headings/repair"]
)
def test_a_large_body_is_refused_unless_it_is_a_signed_in_upload(client, desk, address):
    def sent(browser):
        return browser.post(address, {"file": SimpleUploadedFile("a.txt", b"\n" * LARGE)})

    assert "larger than 1.0" in sent(client).text
    assert sent(desk).status_code == (302 if address == "/import/" else 413)


def test_the_server_refuses_a_large_body_before_it_is_sent(installation):
    server = installation.serve("--workers=0")
    for path in ("/editor/check", "/import/"):
        peer = http.client.HTTPConnection(urlsplit(server.address).netloc, timeout=20)
        peer.request("POST", path, headers={"Content-Length": str(120 * LARGE)})
        assert peer.getresponse().status == 413
        peer.close()
    with httpx.Client(base_url=server.address, trust_env=False) as browser:
        browser.get("/sign-in/")
        given = {"username": "admin", "password": server.password}
        browser.post(
            "/sign-in/", data=given | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        )
        token = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        sent = browser.post("/import/", data=token, files={"file": ("a.txt", b"\n" * 4 * LARGE)})
        assert sent.headers["Location"] == "/import/1/"


def test_anonymous_checks_have_a_rate_limit(client, desk, cataloguer, settings, monkeypatch):
    cache.clear()
    monkeypatch.setattr(rate_limit, "MINUTE", 10**9)
    settings.CHECKS_PER_MINUTE = 5
    wine = [["a", "Wine"]]
    assert [check(client, wine).status_code for _ in range(6)] == [200] * 5 + [429]
    assert check(desk, wine).status_code == 200
    asked = (
        "/api/v1/headings/display",
        {"field": "650 #0 $aWine", "rules": "marc21"},
        "application/json",
    )
    assert "Retry-After" in client.post(*asked)
    bearer = {"Authorization": f"Bearer {tokens.issue_token('t', by=cataloguer)}"}
    assert client.post(*asked, headers=bearer).status_code == 200
    client.defaults["REMOTE_ADDR"] = "127.0.0.2"
    assert check(client, wine).status_code == 200
    assert check(client, [["a", "a" * 9000]]).status_code == 429
    cache.clear()


@pytest.mark.parametrize("address", ["/batches/{}/", "/batches/{}/refused", "/records/{}/"])
def test_a_number_too_long_for_the_database_is_not_found(desk, address):
    assert desk.get(address.format("9" * 23)).status_code == 404


def test_a_long_worklist_becomes_a_workbook_in_a_job(desk, as_role, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_ROWS_AT_ONCE", 1)
    load(marc("a", "650 #0 $aنبيذ$zItaly"), marc("b", "650 #0 $aRice"))
    address = "/worklist/report.xlsx"
    page = desk.get(address, headers={"Accept-Language": "fr"}).url
    assert desk.get(address, headers={"Accept-Language": "fr"}).url == page
    work()
    assert f"{page}file" in desk.get(page).text
    rows = list(load_workbook(io.BytesIO(content_of(desk.get(f"{page}file")))).active.values)
    assert [row[2] for row in rows] == ["Vedette", "650 #0 $aنبيذ$zItaly", "650 #0 $aRice"]
    assert "CSV" in as_role("trainer").get(address).text


def test_words_are_found_inside_unspaced_text():
    load(marc("a", "650 #4 $a中国近代史"), marc("b", "650 #4 $a近东史", title="Python程序设计"))

    def found(words):
        return [one.identifier for page in Selection(words=words).pages() for one in page]

    assert [found(words) for words in ("近代史", "史", "程序", "python", "代近")] == [
        ["a"],
        ["a", "b"],
        ["b"],
        ["b"],
        [],
    ]
    assert [entry.key for entry in entries_with("近代")] == ["中国近代史"]
    assert_derived_rows_agree()


def test_a_lockout_runs_out_and_a_new_password_lifts_it(client, cataloguer, administrator):
    from axes.models import AccessAttempt

    def sign_in(password):
        return client.post(
            "/sign-in/", {"username": "cataloguer", "password": password}
        ).status_code

    assert [sign_in("wrong") for _ in range(6)][-1] == 429
    AccessAttempt.objects.update(attempt_time=(then := timezone.now() - timedelta(minutes=10)))
    assert sign_in("wrong") == 429
    assert AccessAttempt.objects.get().attempt_time == then
    assert sign_in(accounts.reset_password(cataloguer, by=administrator)) == 302


def test_disabling_an_account_ends_its_sessions_for_good(desk, as_role, cataloguer, administrator):
    other = as_role("administrator")
    for active in (False, True):
        accounts.set_active(cataloguer, active, by=administrator)
    assert (desk.get("/records/").status_code, other.get("/records/").status_code) == (302, 200)


def test_a_job_behind_a_long_one_is_not_stalled(client):
    Batch.objects.create(kind="link", state="queued", heard_at=AN_HOUR_AGO)
    assert client.get("/health").json()["stalled_jobs"] == 1
    Batch.objects.create(kind="import", state="running", runner="elsewhere:1:a")
    assert client.get("/health").json()["stalled_jobs"] == 0


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL waits for its lock anyway")
def test_a_worker_outlives_a_lock_that_it_has_stopped_waiting_for(installation, tmp_path):
    script = (
        "import sys; from cataloguing.site import command; import django, os;"
        "os.environ['DJANGO_SETTINGS_MODULE'] = 'cataloguing.site.settings'; django.setup();"
        "from cataloguing.site.management.commands import worker;"
        "worker.LOCK_WAIT_SECONDS = worker.RETRY_SECONDS = 0.2; command.main()"
    )
    installation.command = [installation.command[0], "-c", script]
    with (log := tmp_path / "log").open("w") as said:
        process = installation.start("worker", stderr=said)
    database = sqlite3.connect(next(installation.folder.glob("*.sqlite3")), timeout=30)

    def has_waited():
        database.execute("BEGIN IMMEDIATE")
        time.sleep(0.6)
        database.rollback()
        return "will try again" in log.read_text() or process.poll() is not None

    wait_for(has_waited)
    database.close()
    assert process.poll() is None, log.read_text()


def test_a_request_that_the_proxy_has_not_marked_is_explained_in_the_log(client, settings, caplog):
    cache.clear()
    settings.BEHIND_TLS_PROXY = True
    with caplog.at_level(logging.WARNING):
        client.get("/", secure=True)
        assert not caplog.text
        client.get("/", REMOTE_ADDR="127.0.0.9")
    assert "127.0.0.9" in caplog.text
    assert "VEDETTE_PROXY_ADDRESS" in caplog.text


def test_only_an_administrator_stops_an_update_of_the_worklist(desk, cataloguer, administrator):
    batch = operations.start_batch("recheck", "", {}, by=administrator)
    assert "Stop" not in desk.get(f"/batches/{batch.pk}/").text
    with pytest.raises(PermissionDenied):
        operations.cancel_batch(batch, by=cataloguer)
    operations.cancel_batch(batch, by=administrator)
    assert batch.resumable


def test_pruning_takes_what_is_old_and_leaves_undo_and_open_questions(desk):
    load(marc("a", "650 #0 $aRice."), marc("b", "650 #0 $aRice."))
    edit("b", "650 #0 $aRye.")
    batch = load(
        file_of(marc("a", "650 #0 $aOats."), marc("b", "650 #0 $aOats.")) + b"00099broken\x1d"
    )
    long_ago = timezone.now() - timedelta(days=400)
    assert prune().total() == 0
    Batch.objects.update(heard_at=long_ago)
    DBTaskResult.objects.update(finished_at=long_ago)
    Session.objects.create(session_key="old", expire_date=long_ago)
    assert +prune() == {"sessions": 1, "task results": 2, "report lines": 1}
    assert sorted(line.outcome for line in batch.lines.all()) == ["held", "refused"]
    assert "have been cleared" in desk.get(f"/batches/{batch.pk}/").text
    undo(batch)
    assert fields_of("a") == ["650 #0 $aRice."]
