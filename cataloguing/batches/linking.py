"""Linking in bulk: exact and unambiguous matches are linked, and doubtful ones go to review."""

from collections.abc import Sequence

from cataloguing.authorities.linking import Linker
from cataloguing.batches.models import Outcome
from cataloguing.batches.rewriting import Rewriting
from cataloguing.batches.running import STEP, Run
from cataloguing.headings.field import Field
from cataloguing.records import changes, deriving
from cataloguing.records.models import Action, Record, Suggestion
from cataloguing.records.selecting import Selection
from cataloguing.records.suggestions import linked_fields
from cataloguing.rulesets.in_force import RuleSets


class Linking(Rewriting):
    action = Action.LINK
    strict = True

    def candidates(self, after: int) -> Sequence[int]:
        page = next(Selection().pages(after, STEP), Record.objects.none())
        self.ids = list(page.values_list("pk", flat=True))
        turned_down = Suggestion.objects.filter(record__in=self.ids, refused=True)
        self.refused = set(turned_down.values_list("record", "words", "authority"))
        self.suggestions: list[Suggestion] = []
        return self.ids

    def fields(self, record: Record, linker: Linker) -> Sequence[Field]:
        fields, suggestions = linked_fields(record, linker, self.refused)
        self.suggestions += suggestions
        return fields

    def also_write(self, untouched: Sequence[Record], sets: RuleSets) -> None:
        Suggestion.objects.filter(record__in=self.ids, refused=False).delete()
        Suggestion.objects.bulk_create(self.suggestions, ignore_conflicts=True)
        doubtful = {suggestion.record_id for suggestion in self.suggestions}
        self.run.counts[Outcome.SUGGESTED.value] += len(doubtful)
        # Variant forms among them are findings too, which the worklist may not have yet.
        changes.commit_rejudging(deriving.derive([r for r in untouched if r.pk in doubtful], sets))


def run_linking(run: Run) -> None:
    run.expect(Selection().count())
    Linking(run).go()
