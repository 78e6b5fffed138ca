"""Takes the imported version of records that an import held back for their local edits."""

from cataloguing import marcfiles
from cataloguing.batches import matching
from cataloguing.batches.models import Batch, Line, Outcome
from cataloguing.batches.propagating import Propagating
from cataloguing.batches.rewriting import EDITED_SINCE, commit_and_report
from cataloguing.batches.running import STEP, Run
from cataloguing.records import changes
from cataloguing.records.models import Action, Record
from cataloguing.rulesets.in_force import RuleSets


def run_overwrite(run: Run) -> None:
    held = Line.objects.filter(batch=run.parameters["batch"], outcome=Outcome.HELD).order_by("pk")
    if line := run.parameters.get("line"):
        held = held.filter(pk=line)
    run.expect(held.count())
    while lines := list(held[:STEP]):
        with run.step(len(lines)):
            _overwrite(run, lines)
            source = Batch.objects.get(pk=run.parameters["batch"])
            source.counts[Outcome.HELD] -= held.filter(pk__lte=lines[-1].pk).delete()[0]
            source.save(update_fields=["counts"])
    Propagating(run).go()


def _overwrite(run: Run, lines: list[Line]) -> None:
    records = Record.objects.in_bulk([line.record for line in lines])
    updates = []
    for line in lines:
        if (record := records.get(line.record)) and record.revision == line.revision:
            content = bytes(line.content or b"")
            marc = marcfiles.load(
                content, line.serialisation, line.charset, record.format, record.kind
            )
            updates.append(matching.update_for(marc, record, overwrite=True))
        else:
            run.report(Outcome.SKIPPED, record, EDITED_SINCE, content=line.content)
    prepared = changes.prepare_changes([update for update in updates if update], RuleSets())
    commit_and_report(run, prepared, Action.UPDATE)
