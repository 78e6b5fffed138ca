"""Deleting one record, or an import's. They are kept out of sight, so that it can be undone."""

from django.db.models import Q

from cataloguing.batches.checkpoint import Cursor, Phase
from cataloguing.batches.heading_job import EDITED_SINCE, commit_and_report
from cataloguing.batches.models import Line, Outcome
from cataloguing.batches.parameters import DeleteParameters, Stage
from cataloguing.batches.run import NO_MESSAGE, STEP, Run
from cataloguing.headings import Text
from cataloguing.records import commit
from cataloguing.records.commit import Change
from cataloguing.records.models import Action, Arrival, Record, fetch_held_links
from cataloguing.rulesets.in_force import RuleSets

WAS_HERE = Text("It was in the catalogue before this import.")
EDITED_HERE = Text("Its headings were edited here.")


def run_deletion(run: Run) -> None:
    if run.stage is not Stage.APPLY:
        _plan(run)
    if run.stage is not Stage.PREVIEW:
        _delete(run)


def _plan(run: Run) -> None:
    asked = DeleteParameters.read(run.batch.parameters)
    number = asked.import_number
    records = Record.objects.order_by("pk")
    if number:
        brought = Arrival.objects.filter(batch=number).values("record")
        records = records.filter(Q(pk__in=brought) | Q(first_import=number, last_import=0))
    else:
        records = records.filter(pk=asked.record)
    run.expect(records.count())
    while page := list(records.filter(pk__gt=run.checkpoint.after(Phase.RECORDS))[:STEP]):
        with run.step(len(page), Cursor(Phase.RECORDS, page[-1].pk)):
            for record in page:
                was_here = WAS_HERE if number and record.first_import != number else NO_MESSAGE
                seen = asked.revision or record.revision
                message = EDITED_HERE if record.edited else was_here
                run.report(Outcome.PLANNED, record, message, revision=seen)


def _delete(run: Run) -> None:
    planned = run.batch.lines.filter(outcome=Outcome.PLANNED).order_by("pk")
    run.expect(planned.count())
    while lines := list(planned[:STEP]):
        with run.step(len(lines)):
            records = Record.objects.in_bulk([line.record for line in lines])
            fetch_held_links(records.values())
            wanted = []
            for line in lines:
                if (record := records.get(line.record)) and record.revision == line.revision:
                    wanted.append(Change(record, record.fields, removed=True))
                else:
                    run.report(Outcome.SKIPPED, record, EDITED_SINCE, label=line.label)
            commit_and_report(run, commit.prepare_changes(wanted, RuleSets()), Action.DELETE)
            done = Line.objects.filter(pk__in=[line.pk for line in lines]).delete()[0]
            run.counts[Outcome.PLANNED.value] -= done
