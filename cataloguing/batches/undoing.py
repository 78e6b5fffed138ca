"""Undoing a whole batch. A record that has changed since is left alone and listed."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Max

from cataloguing import marcfiles
from cataloguing.batches.models import Outcome
from cataloguing.batches.rewriting import EDITED_SINCE, commit_and_report
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import Text
from cataloguing.records import changes, deriving
from cataloguing.records.changes import Change
from cataloguing.records.models import Action, Arrival, Record, Revision
from cataloguing.rulesets.in_force import RuleSets

IMPORTED_AGAIN = Text("A later import brought it too.", "Un import ultérieur l'a apportée aussi.")


def run_undo(run: Run) -> None:
    batch = run.parameters["batch"]
    changed = Revision.objects.filter(batch=batch, number__gt=1).order_by("record")
    arrived = Arrival.objects.filter(batch=batch).order_by("record")
    run.expect(changed.count() + arrived.count())
    remaining = changed.values_list("record", flat=True).distinct()
    while ids := list(remaining.filter(record__gt=run.checkpoint.get("after", 0))[:STEP]):
        reversals = [_reversal(run, batch, *pair) for pair in _with_history(ids)]
        prepared = changes.prepare_changes([change for change in reversals if change], RuleSets())
        with run.step(len(ids), after=ids[-1]):
            commit_and_report(run, prepared, Action.UNDO)
    while ids := list(arrived.values_list("record", flat=True)[:STEP]):
        with run.step(len(ids)):
            arrived.filter(record__in=ids).delete()
            _send_back(run, batch, ids)


def _with_history(ids: Sequence[int]) -> list[tuple[Record, list[Revision]]]:
    history = defaultdict(list)
    records = list(Record.objects.filter(pk__in=ids).order_by("pk"))
    for revision in Revision.objects.filter(record__in=ids).order_by("number"):
        history[revision.record_id].append(revision)
    return [(record, history[record.pk]) for record in records]


def _replaced_first(revisions: Sequence[Revision]) -> Revision | None:
    return next((revision for revision in revisions if revision.former_content is not None), None)


def _still_as_after(record: Record, history: Sequence[Revision], at: int) -> bool:
    """By state and not by number, so that batches can be undone one after another."""
    later = _replaced_first(history[at + 1 :])
    same_content = later is None or bytes(later.former_content or b"") == bytes(record.content)
    return same_content and history[at].fields == record.fields


def _reversal(run: Run, batch: int, record: Record, history: list[Revision]) -> Change | None:
    own = [at for at, revision in enumerate(history) if revision.batch == batch and at]
    unbroken = own == list(range(own[0], own[-1] + 1))
    if not (unbroken and _still_as_after(record, history, own[-1])):
        run.report(Outcome.SKIPPED, record, EDITED_SINCE)
        return None
    content = None
    if former := _replaced_first(history[own[0] : own[-1] + 1]):
        how = former.former_serialisation, former.former_charset, record.format, record.kind
        content = marcfiles.load(bytes(former.former_content or b""), *how)
    return Change(record, history[own[0] - 1].fields, content)


def _send_back(run: Run, batch: int, ids: Sequence[int]) -> None:
    """Remove the records that an import added; the others go back to their earlier import."""
    others = Arrival.objects.filter(record__in=ids).values("record").annotate(last=Max("batch"))
    latest = {row["record"]: row["last"] for row in others}
    leaving, staying = [], []
    for record, history in _with_history(ids):
        untouched = not history or _still_as_after(record, history, 0)
        if record.first_import == batch and untouched and record.pk not in latest:
            leaving.append(record)
            continue
        if record.first_import == batch:
            run.report(Outcome.SKIPPED, record, IMPORTED_AGAIN if untouched else EDITED_SINCE)
        record.last_import = latest.get(record.pk, 0)
        staying.append(record)
    run.counts[Outcome.REMOVED.value] += len(changes.remove_records(leaving, by=run.by))
    changes.note_arrivals(staying, by=run.by)
    changes.commit_rejudging(deriving.derive(staying, RuleSets()))
