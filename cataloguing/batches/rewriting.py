"""The frame of every batch that changes headings: go through records, preview or commit."""

from collections.abc import Iterable, Sequence
from typing import Any

from cataloguing.authorities.linking import Linker
from cataloguing.authorities.lookup import Lookup
from cataloguing.batches.models import Outcome
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import Text
from cataloguing.headings.field import Field
from cataloguing.records import changes, deriving
from cataloguing.records.changes import Change, Prepared
from cataloguing.records.fields import dump_fields, headings_of
from cataloguing.records.models import Action, Record
from cataloguing.records.operations import introduced_errors
from cataloguing.rulesets.in_force import RuleSets

EDITED_SINCE = Text("It has been changed since.", "Elle a été modifiée depuis.")
WOULD_BE_WRONG = Text(
    "The change would bring in an error: {error}",
    "La modification introduirait une erreur : {error}",
)


class Rewriting:
    """A subclass says which records to look at and what their fields should become."""

    action: Action
    # Leave a record alone if the change would bring in an error.
    strict = False

    def __init__(self, run: Run) -> None:
        self.run = run

    def candidates(self, after: int) -> Sequence[int]:
        """The ids of the next records to look at."""
        raise NotImplementedError

    def fields(self, record: Record, linker: Linker) -> Sequence[Field]:
        raise NotImplementedError

    def lookup(self, records: Sequence[Record], sets: RuleSets) -> Lookup:
        return deriving.lookup_for(records, sets)

    def also_write(self, untouched: Sequence[Record], sets: RuleSets) -> None:
        """Anything else that belongs in a step's transaction."""

    def go(self) -> None:
        run = self.run
        if run.parameters.get("planned"):
            return apply_plan(run, self.action)
        while ids := self.candidates(run.checkpoint.get("after", 0)):
            self._step(ids)
        return None

    def _step(self, ids: Sequence[int]) -> None:
        run, sets = self.run, RuleSets()
        records = list(Record.objects.filter(pk__in=ids).order_by("pk"))
        lookup, wanted, untouched = self.lookup(records, sets), [], []
        for record in records:
            linker = Linker(record.rule_set(sets), record.context, lookup)
            change = Change(record, self.fields(record, linker))
            if change.fields != record.fields and not self._refused(change, linker):
                wanted.append(change)
            else:
                untouched.append(record)
        previewing = run.parameters.get("preview")
        prepared = [] if previewing else changes.prepare_changes(wanted, sets)
        with run.step(len(ids), after=max(ids)):
            commit_and_report(run, prepared, self.action)
            for change in wanted if previewing else ():
                plan(run, change)
            self.also_write(untouched, sets)

    def _refused(self, change: Change, linker: Linker) -> bool:
        headings = headings_of(change.fields)
        errors = introduced_errors(change.record, headings, linker.rules) if self.strict else []
        for _, finding in errors[:1]:
            message = WOULD_BE_WRONG.fill(error=finding.message)
            self.run.report(Outcome.SKIPPED, change.record, message, **_states(*change[:2]))
        return bool(errors)


def _states(record: Record, fields: Sequence[Field]) -> dict[str, Any]:
    return {"before": dump_fields(record.fields), "after": dump_fields(fields)}


def plan(run: Run, change: Change) -> None:
    run.report(Outcome.PLANNED, change.record, **_states(change.record, change.fields))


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


def apply_plan(run: Run, action: Action) -> None:
    """Make the changes that a preview listed, to the records that are still as they were then."""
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


def next_among(ids: Iterable[int], after: int) -> list[int]:
    return sorted(id for id in set(ids) if id > after)[:STEP]
