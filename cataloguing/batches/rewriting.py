"""The frame of every batch that changes headings: go through records, preview or commit."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from cataloguing.batches.models import Outcome
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import RuleSet, Text
from cataloguing.records import changes
from cataloguing.records.changes import Change, Prepared
from cataloguing.records.fields import Field, dump_fields, headings_of
from cataloguing.records.models import Action, Record
from cataloguing.records.operations import introduced_errors
from cataloguing.rulesets.in_force import RuleSets

EDITED_SINCE = Text("It has been changed since.", "Elle a été modifiée depuis.")
WOULD_BE_WRONG = Text(
    "The change would bring in an error: {error}",
    "La modification introduirait une erreur : {error}",
)

# Gives the ids of the next records to look at, after a given one.
Candidates = Callable[[int], Sequence[int]]
Rewrite = Callable[[Record, RuleSet], Sequence[Field]]


def rewrite_records(
    run: Run, candidates: Candidates, rewrite: Rewrite, action: Action, *, strict: bool = False
) -> None:
    """With `strict`, a record is left alone if the change would bring in an error."""
    if run.parameters.get("planned"):
        return _apply_plan(run, action)
    while ids := candidates(run.checkpoint.get("after", 0)):
        sets = RuleSets()
        wanted = []
        for record in Record.objects.filter(pk__in=ids).order_by("pk"):
            rules = record.rule_set(sets)
            change = Change(record, rewrite(record, rules))
            if change.fields != record.fields and not (strict and _refused(run, change, rules)):
                wanted.append(change)
        previewing = run.parameters.get("preview")
        prepared = [] if previewing else changes.prepare_changes(wanted, sets)
        with run.step(len(ids), after=max(ids)):
            commit_and_report(run, prepared, action)
            for change in wanted if previewing else ():
                run.report(Outcome.PLANNED, change.record, **_states(change.record, change.fields))
    return None


def _states(record: Record, fields: Sequence[Field]) -> dict[str, Any]:
    return {"before": dump_fields(record.fields), "after": dump_fields(fields)}


def _refused(run: Run, change: Change, rules: RuleSet) -> bool:
    errors = introduced_errors(change.record, headings_of(change.fields), rules)
    for _, finding in errors[:1]:
        message = WOULD_BE_WRONG.fill(error=finding.message)
        run.report(Outcome.SKIPPED, change.record, message, **_states(change.record, change.fields))
    return bool(errors)


def commit_and_report(run: Run, prepared: Sequence[Prepared], action: Action) -> None:
    if not prepared:
        return
    committed = changes.commit_changes(prepared, by=run.by, action=action, batch=run.batch.pk)
    written = {one.before.pk for one in committed}
    for before, after in prepared:
        if before.pk in written:
            run.report(Outcome.CHANGED, before, **_states(before, after.record.fields))
        else:
            run.report(Outcome.SKIPPED, before, EDITED_SINCE)


def _apply_plan(run: Run, action: Action) -> None:
    planned = run.batch.lines.filter(outcome=Outcome.PLANNED).order_by("pk")
    while lines := list(planned[:STEP]):
        records = Record.objects.in_bulk([line.record for line in lines])
        wanted = []
        for line in lines:
            if (record := records.get(line.record)) and record.revision == line.revision:
                wanted.append(Change(record, line.fields_after))
            else:
                run.report(Outcome.SKIPPED, record, EDITED_SINCE, label=line.label)
        prepared = changes.prepare_changes(wanted, RuleSets())
        with run.step(len(lines)):
            commit_and_report(run, prepared, action)
            run.counts[Outcome.PLANNED.value] -= planned.filter(pk__lte=lines[-1].pk).delete()[0]


def among(ids: Iterable[int]) -> Candidates:
    chosen = sorted(set(ids))
    return lambda after: [id for id in chosen if id > after][:STEP]
