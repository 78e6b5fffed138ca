"""Linking in bulk: exact and unambiguous matches are linked, and doubtful ones go to review."""

from collections.abc import Sequence

from cataloguing.authorities.linker import Linker
from cataloguing.authorities.lookup import Lookup
from cataloguing.batches.heading_job import HeadingJob, Proposal
from cataloguing.batches.models import Outcome
from cataloguing.batches.run import STEP, Run
from cataloguing.headings.edits.ownership import LINKING
from cataloguing.records.models import Action, Record, Suggestion
from cataloguing.records.search import Selection
from cataloguing.records.suggestions import linked_fields
from cataloguing.rulesets.in_force import RuleSets


class LinkJob(HeadingJob):
    action = Action.LINK
    strict = True

    def candidates(self, after: int) -> Sequence[int]:
        page = next(Selection().pages(after, STEP), Record.objects.none())
        return list(page.values_list("pk", flat=True))

    def begin(self, records: Sequence[Record], sets: RuleSets) -> Lookup:
        turned_down = Suggestion.objects.filter(record__in=records, refused=True)
        self.refused = set(turned_down.values_list("record", "words", "authority"))
        self.suggestions: list[Suggestion] = []
        return super().begin(records, sets)

    def propose(self, record: Record, linker: Linker) -> Proposal:
        fields, suggestions = linked_fields(record, linker, self.refused)
        self.suggestions += suggestions
        return Proposal(fields, LINKING)

    def also_write(self, records: Sequence[Record]) -> None:
        if not self.applying:  # the preview has filled the review queue
            Suggestion.objects.filter(record__in=records, refused=False).delete()
            Suggestion.objects.bulk_create(self.suggestions, ignore_conflicts=True)
            doubtful = {suggestion.record_id for suggestion in self.suggestions}
            self.run.counts[Outcome.SUGGESTED.value] += len(doubtful)


def run_linking(run: Run) -> None:
    run.expect(Selection().count())
    LinkJob(run).go()
