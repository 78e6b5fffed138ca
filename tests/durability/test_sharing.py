"""Several processes at work on one catalogue."""

from concurrent.futures import ThreadPoolExecutor

from django.core.management import call_command

from cataloguing.batches.jobs import import_records
from cataloguing.batches.runner import run_batch
from cataloguing.records.models import Link, Record
from tests.catalogue import (
    authority,
    exported,
    fields_of,
    file_of,
    load,
    marc,
    queue_import,
    record,
)
from tests.durability.halting import STEP
from tests.durability.inspecting import assert_nothing_half_done, ended, everything
from tests.durability.library import STEP_END, Desk

# An import looks for the records of each step before it takes its turn to write.
LOOKING = r'SELECT .*"match_key" IN'


def records(count):
    return file_of(*(marc(f"n{number}", f"650 #0 $aVines {number % 7}") for number in range(count)))


def test_saves_and_an_import_take_turns_and_readers_never_wait(library, cataloguer):
    load(marc("b1", "650 #0 $aVines 1"))
    number, batch = record("b1").pk, queue_import(records(10 * STEP))
    desk = Desk(library.serve("--workers=0"), cataloguer)
    library.halting(STEP_END, 2).start("worker")
    library.wait_for_halt()
    with ThreadPoolExecutor() as pool:
        saves = pool.submit(
            lambda: [desk.save(number, seen, f"650 #0 $aVines {seen}.") for seen in range(1, 7)]
        )
        page = desk.get(f"/records/{number}/")
        library.go_on()
    assert (page.status_code, saves.result()) == (200, [200] * 6)
    assert (fields_of("b1"), record("b1").revision) == (["650 #0 $aVines 6."], 7)
    assert ended(batch).counts == {"loaded": 10 * STEP}
    assert_nothing_half_done()


def test_two_servers_and_two_workers_share_one_catalogue(library, cataloguer):
    content = records(3 * STEP)
    slow = queue_import(content)
    library.halting(LOOKING, 1).start("worker")
    desks = [Desk(library.serve("--workers=0"), cataloguer)]
    library.wait_for_halt()
    desks.append(Desk(library.serve(), cataloguer))
    # The second worker loads the very records that the first has just found to be new.
    assert ended(queue_import(content)).counts == {"loaded": 3 * STEP}
    library.go_on()
    assert ended(slow).counts == {"unchanged": 3 * STEP}
    assert exported() == content

    number = record("n1").pk
    with ThreadPoolExecutor() as pool:
        for seen in range(1, 6):
            rivals = [f"650 #0 $aOlives {seen}.", f"650 #0 $aFigs {seen}."]
            replies = list(pool.map(Desk.save, desks, [number] * 2, [seen] * 2, rivals))
            assert sorted(replies) == [200, 409]
            assert fields_of("n1") == [rivals[replies.index(200)]]
    assert_nothing_half_done()


def test_a_backup_is_of_one_moment_and_neither_it_nor_a_restore_stops_the_server(
    library, cataloguer
):
    load(marc("b1", "650 #0 $aVines."))
    number = record("b1").pk
    desk = Desk(library.serve("--workers=0"), cataloguer)
    assert desk.save(number, 1, "650 #0 $aOlives.") == 200
    moment = everything()
    backup = library.halting("sqlite_sequence|last_value", 2).start("backup", "saved")
    library.wait_for_halt()
    assert desk.save(number, 2, "650 #0 $aFigs.") == 200
    assert not (library.folder / "saved").exists()
    library.go_on()
    assert backup.wait() == 0

    restore = library.halting('UPDATE "batches_batch"', 1).start("restore", "saved", "--replace")
    library.wait_for_halt()
    assert "Figs" in desk.get(f"/records/{number}/").text
    library.go_on()
    assert (restore.wait(), everything()) == (0, moment)
    assert desk.save(number, 2, "650 #0 $aPears.") == 200


def test_a_job_that_is_ahead_of_a_restored_backup_stops_and_then_skips_nothing(
    committing, tmp_path, monkeypatch
):
    def between_steps(batch):
        if batch.counts["loaded"] == STEP:
            call_command("backup", tmp_path / "saved")
        elif batch.counts["loaded"] == 2 * STEP:
            call_command("restore", tmp_path / "saved", "--replace")

    monkeypatch.setattr(import_records, "STEP", STEP)
    content = records(4 * STEP)
    run_batch(queue_import(content).pk, between_steps)
    assert Record.objects.count() == STEP
    call_command("resume_jobs")
    assert exported() == content


def test_authorities_and_the_records_that_name_them_are_imported_at_once(library, tmp_path):
    numbers = range(1500)
    names = [authority(f"LOCAL{n}", f"150 ## $aTerm {n}") for n in reversed(numbers)]
    books = [marc(f"b{n}", f"650 #0 $aTerm {n}.$0LOCAL{n}") for n in numbers]
    (tmp_path / "names.mrc").write_bytes(file_of(*names))
    (tmp_path / "books.mrc").write_bytes(file_of(*books))
    imports = [
        library.start("import_records", tmp_path / name) for name in ("names.mrc", "books.mrc")
    ]
    assert [process.wait() for process in imports] == [0, 0]
    assert Link.objects.count() == len(numbers)
    library.run("rebuild", "--check")
