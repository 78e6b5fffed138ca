"""The import job."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote_to_bytes

from cataloguing.batches import files, matching
from cataloguing.batches.incoming import open_records, records_in
from cataloguing.batches.models import Outcome
from cataloguing.batches.propagating import Propagating
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import Refusal, Text
from cataloguing.marcfiles import BrokenRecord, MarcRecord
from cataloguing.records import changes, deriving
from cataloguing.records.describing import record_from
from cataloguing.records.fields import dump_fields
from cataloguing.records.models import Action, Record
from cataloguing.rulesets.in_force import RuleSets

STEP_BYTES = 8 * 1024 * 1024
FILE_GONE = Text(
    "The file is no longer there as it was. Import it again: what is loaded will not be doubled.",
    "Le fichier n'est plus là tel qu'il était. Importez-le de nouveau : ce qui est chargé ne sera "
    "pas dédoublé.",
)
EDITED_HERE = Text(
    "Its headings were edited here, and differ in the file.",
    "Ses vedettes ont été modifiées ici, et diffèrent dans le fichier.",
)


def file_stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _pieces(run: Run) -> Iterator[bytes]:
    """The upload, or the file named on the command line."""
    path = Path(os.fsdecode(unquote_to_bytes(run.parameters.get("path", ""))))
    if run.batch.file:
        run.expect(run.batch.file.size)
        yield from files.pieces_of(run.batch.file)
    elif str(path) == "-" and run.watcher and not run.checkpoint:
        yield from iter(lambda: sys.stdin.buffer.read(files.PIECE), b"")
    elif path.is_fifo() or (path.is_file() and file_stamp(path) == run.parameters["stamp"]):
        run.expect(path.stat().st_size)
        with path.open("rb") as stream:
            yield from iter(lambda: stream.read(files.PIECE), b"")
    else:
        raise Refusal(FILE_GONE)


def run_import(run: Run) -> None:
    """Load the records, then carry the authorities that have changed to their headings."""
    if "loaded_all" not in run.checkpoint:
        _load(run)
    Propagating(run).go()


def _load(run: Run) -> None:
    name = run.parameters.get("rules")
    rules = RuleSets().named(name) if name else None
    source = files.PieceReader(_pieces(run))
    file = open_records(io.BufferedReader(source), rules, run.parameters.get("charset", ""))
    for read in _steps(records_in(file, rules)):
        # On resuming, the records up to the checkpoint are read again but not stored again.
        if fresh := [r for r in read if r.position > run.checkpoint.get("position", 0)]:
            _import_step(run, fresh, source.bytes_read - run.batch.done, file.serialisation)
        else:
            run.beat()
    with run.step(loaded_all=True):
        if run.batch.file:
            run.batch.file.delete()


def _steps(
    records: Iterable[MarcRecord | BrokenRecord],
) -> Iterator[list[MarcRecord | BrokenRecord]]:
    step: list[MarcRecord | BrokenRecord] = []
    size = 0
    try:
        for record in records:
            step.append(record)
            size += len(record.content)
            if len(step) == STEP or size > STEP_BYTES:
                yield step
                step, size = [], 0
    except Refusal:  # a file that goes wrong part-way still gives up what came before
        yield step
        raise
    if step:
        yield step


def _import_step(
    run: Run, read: Sequence[MarcRecord | BrokenRecord], advance: int, serialisation: str | None
) -> None:
    sets = RuleSets()
    incoming = [_record(run, marc, sets) for marc in read if isinstance(marc, MarcRecord)]
    notes = [(note, record) for record in incoming for note in record.marc.notes]
    matched = matching.matches(incoming, run.batch.pk)
    additions = changes.prepare_additions([new for new, stored in matched if not stored], sets)
    with run.step(advance, position=read[-1].position):
        if Record.objects.filter(match_key__in=[a.record.match_key for a in additions]).exists():
            # Another import may have added some of them since they were looked for.
            matched = matching.matches(incoming, run.batch.pk)
            new = {id(record) for record, stored in matched if not stored}
            additions = [addition for addition in additions if id(addition.record) in new]
        changes.commit_additions(additions, by=run.by)
        run.counts[Outcome.LOADED.value] += len(additions)
        _take_in(run, [match for match in matched if match.stored], sets)
        for note, record in notes:
            run.note(note, record, record.marc.position)
        for broken in read:
            if isinstance(broken, BrokenRecord):
                details = {"content": broken.content, "serialisation": str(serialisation or "")}
                run.report(
                    Outcome.REFUSED, None, broken.reason, position=broken.position, **details
                )


def _record(run: Run, marc: MarcRecord, sets: RuleSets) -> Record:
    record = record_from(marc, batch=run.batch.pk)
    _judge_as_asked(run, record, sets)
    return record


def _judge_as_asked(run: Run, record: Record, sets: RuleSets) -> None:
    if not record.is_authority and (name := run.parameters.get("rules")):
        record.rules = "" if name == sets.default_name(record.format) else name
    if record.format == "intermarc":
        record.document_type = run.parameters.get("document_type") or record.document_type
        record.record_type = run.parameters.get("record_type") or record.record_type


def _take_in(run: Run, matched: Sequence[matching.Match], sets: RuleSets) -> None:
    """Deal with the records that the catalogue already has. Called inside the step's write."""
    current = Record.objects.in_bulk([stored.pk for _, stored in matched if stored])
    updates, left = [], []
    for incoming, found in matched:
        if not found or not (stored := current.get(found.pk)):
            continue
        stored.last_import = run.batch.pk
        _judge_as_asked(run, stored, sets)
        overwrite = run.parameters.get("overwrite", False)
        if matching.is_unchanged(incoming.marc, stored) and not (overwrite and stored.edited):
            run.counts[Outcome.UNCHANGED.value] += 1
            left.append(stored)
        elif change := matching.update_for(incoming.marc, stored, overwrite=overwrite):
            _report(run, Outcome.UPDATED, stored, incoming, after=dump_fields(change.fields))
            updates.append(change)
        else:
            _hold(run, stored, incoming)
            left.append(stored)
    changes.note_arrivals(list(current.values()), by=run.by)
    prepared = changes.prepare_changes(updates, sets)
    changes.commit_changes(prepared, by=run.by, action=Action.UPDATE, batch=run.batch.pk)
    changes.commit_rejudging(deriving.derive(left, sets))


def _report(
    run: Run, outcome: Outcome, stored: Record, incoming: Record, **details: object
) -> None:
    message = EDITED_HERE if outcome is Outcome.HELD else Text("", "")
    position, before = incoming.marc.position, dump_fields(stored.fields)
    run.report(outcome, stored, message, position=position, before=before, **details)


def _hold(run: Run, stored: Record, incoming: Record) -> None:
    as_it_came = {name: getattr(incoming, name) for name in ("content", "serialisation", "charset")}
    _report(run, Outcome.HELD, stored, incoming, after=dump_fields(incoming.fields), **as_it_came)
