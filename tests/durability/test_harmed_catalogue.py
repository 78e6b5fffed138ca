"""A catalogue that release 1.0.0 harmed, saved with a job queued, a preview and a held record.

That release itself made harmed/1.0.0.backup. Its history is told by the tests below.
"""

import json
from pathlib import Path

import pytest
from django.core.management import call_command

from cataloguing.batches import operations
from cataloguing.batches.models import Batch
from cataloguing.records.models import HeldLink
from tests.catalogue import (
    applied,
    assert_derived_rows_agree,
    authority,
    edit,
    fields_of,
    finished,
    load,
    record,
    run,
    undo,
    work,
)  # fmt: skip

WORKS = [f"600 10 $aRoy, Jo,$d1900-$t{title} songs.$0LOCAL1" for title in ("Lake", "River")]


@pytest.fixture(autouse=True)
def _upgraded(committing):
    call_command("restore", Path(__file__).parent / "harmed" / "1.0.0.backup")
    operations.refresh_after_upgrade()
    work()
    yield
    assert_derived_rows_agree()


def review():
    return Batch.objects.filter(kind="review").latest("pk")


def test_the_upgrade_lists_the_harm_and_each_heading_can_be_put_back(desk, capsys):
    assert "harmed 4 headings" in desk.get("/worklist/").text
    edit("works", *fields_of("works"), "650 #0 $aPoetry.")
    died = review().lines.get(record=record("died").pk)
    desk.post(f"/batches/{review().pk}/do/put-back", {"line": died.pk})
    work()
    assert (fields_of("died"), fields_of("sin")) == (
        ["600 00 $aGuy,$d-approximately 1540."],
        ["650 #0 $aPéché."],
    )
    rest = finished(operations.put_back(review(), None, by=None))
    assert fields_of("works") == [*WORKS, "650 #0 $aPoetry."]
    assert "harmed" not in desk.get("/worklist/").text
    undo(rest)
    capsys.readouterr()
    call_command("review_changes", json=True, put_back=True)
    listed = [json.loads(line)["before"] for line in capsys.readouterr().out.splitlines()[:-1]]
    assert listed == [*WORKS, "650 #0 $aPêcherie.$0LOCAL2"]
    run("repair", worklist={})
    assert fields_of("works")[:2] == [work.replace("1900-", "1900-1980.") for work in WORKS]
    assert fields_of("sin") == ["650 #0 $aPéché.", "650 #0 $aPêche.$0LOCAL2"]
    assert "harmed" not in finished(operations.review_past_changes(by=None)).counts


def test_its_links_previews_questions_and_queued_jobs_all_go_on():
    assert fields_of("faulty") == ["650 #0 $aCider."]
    applied(Batch.objects.get(state="previewed"))
    assert fields_of("waiting") == ["650 #0 $aGrapes.$0LOCAL4"]
    operations.keep_local_edits(Batch.objects.get(counts__held=1), None, by=None)
    assert (record("held").title, fields_of("held")) == ("Corrected title", ["650 #0 $aWine."])
    assert HeldLink.objects.get().authority == record("LOCAL3")
    renamed = load(authority("LOCAL3", "180 ## $xPast"))
    assert fields_of("sound")[0] == "650 #0 $aArt$xPast."
    undo(renamed), undo(Batch.objects.get(pk=4))
    assert fields_of("works") == WORKS
