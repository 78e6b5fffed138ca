"""Brings the worklist up to date after the rules have changed."""

from cataloguing.batches.models import Outcome
from cataloguing.batches.running import STEP, Run
from cataloguing.records import changes, deriving
from cataloguing.records.selecting import Selection
from cataloguing.rulesets.in_force import RuleSets


def run_recheck(run: Run) -> None:
    if run.parameters.get("only_stale"):  # every batch ends by seeing to those
        return
    selection = Selection(format=run.parameters.get("format", ""))
    run.expect(selection.count())
    for page in selection.pages(run.checkpoint.get("after", 0), STEP):
        if records := list(page):
            derived = deriving.derive(records, RuleSets())
            with run.step(len(records), after=records[-1].pk):
                changes.commit_rejudging(derived)
                run.counts[Outcome.CHECKED.value] += len(records)
