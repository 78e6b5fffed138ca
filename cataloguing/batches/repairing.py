"""Bulk repair of the findings that a worklist's filters give, or just of those ticked."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from cataloguing.authorities.findings import authority_findings
from cataloguing.authorities.linking import Linker
from cataloguing.batches.rewriting import Rewriting, next_among
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import repair
from cataloguing.headings.field import Field
from cataloguing.records.fields import rewritten
from cataloguing.records.models import Action, Record, StoredFinding
from cataloguing.records.worklist import Place, Worklist


class Repairing(Rewriting):
    action = Action.REPAIR

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        groups = Worklist(**run.parameters["worklist"]).groups().filter(repairable=True)
        self.findings = StoredFinding.objects.filter(group__in=groups)
        self.ticked = {Place(*place) for place in run.parameters.get("places", ())}
        self.rules: dict[tuple[int, int], set[str]] = defaultdict(set)
        self.records = self.findings.order_by("record").values_list("record", flat=True).distinct()
        run.expect(len({place.record for place in self.ticked}) or self.records.count())

    def candidates(self, after: int) -> Sequence[int]:
        if self.ticked:
            ids = next_among((place.record for place in self.ticked), after)
        else:
            ids = list(self.records.filter(record__gt=after)[:STEP])
        self.rules.clear()
        found = self.findings.filter(record__in=ids)
        for *place, rule in found.values_list("group", "record", "position", "group__rule"):
            if not self.ticked or tuple(place) in self.ticked:
                self.rules[place[1], place[2]].add(rule)
        return ids

    def fields(self, record: Record, linker: Linker) -> Sequence[Field]:
        return [
            repaired(field, linker, self.rules[record.pk, position])
            for position, field in enumerate(record.fields)
        ]


def repaired(field: Field, linker: Linker, only: Collection[str]) -> Field:
    """The safe repairs of the rules in `only`, those that come from authorities first."""
    if not only:
        return field
    for _ in field.heading.subfields:
        found = authority_findings(field, linker.links(field), linker)
        sure = [mend for one, mend in found if mend and one.repairs_itself and one.rule.id in only]
        if not sure:
            break
        field = sure[0]()
    return rewritten(
        field, repair(field.heading, linker.rules, linker.context, only=only), linker.rules
    )


def run_repair(run: Run) -> None:
    Repairing(run).go()
