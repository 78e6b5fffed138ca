"""Carrying a change in authorities to the headings that are linked to them."""

from collections.abc import Sequence
from functools import cache

from django.db.models import QuerySet

from cataloguing.authorities import registering
from cataloguing.authorities.describing import describe
from cataloguing.authorities.linking import Linker, can_follow
from cataloguing.authorities.lookup import Lookup
from cataloguing.authorities.models import Authority
from cataloguing.batches.models import Outcome
from cataloguing.batches.rewriting import Rewriting, apply_plan, commit_and_report, plan
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import Refusal, Text
from cataloguing.headings.field import Field
from cataloguing.records import changes, deriving
from cataloguing.records.changes import Change
from cataloguing.records.fields import headings_of, load_fields, without_new_twins
from cataloguing.records.models import Action, Link, Record, Stale
from cataloguing.rulesets.in_force import RuleSets

UNLIKE = Text(
    "A heading has the number of “{authority}” but quite other words. Check its link.",
    "Une vedette porte le numéro de « {authority} » mais de tout autres mots. Vérifiez son lien.",
)
AUTHORITY_CHANGED = Text(
    "The authority has been changed since this was previewed, so nothing was done.",
    "L'autorité a été modifiée depuis cet aperçu : rien n'a été fait.",
)


class Propagating(Rewriting):
    """`proposed` are new states of authorities that are not stored yet, for a preview."""

    action = Action.PROPAGATE

    def __init__(self, run: Run, proposed: Sequence[Authority] = ()) -> None:
        super().__init__(run)
        self.proposed = {authority.pk: authority for authority in proposed}
        changed = Authority.objects.filter(changed_in=run.batch.pk)
        self.links: QuerySet[Link] = Link.objects.filter(
            authority__in=list(self.proposed) or changed
        )
        self.records = self.links.order_by("record").values_list("record", flat=True).distinct()

    def candidates(self, after: int) -> Sequence[int]:
        return list(self.records.filter(record__gt=after)[:STEP])

    def lookup(self, records: Sequence[Record], sets: RuleSets) -> Lookup:
        lookup = super().lookup(records, sets)
        lookup.authorities |= self.proposed
        self.followed = cache(self._followed)  # for this step, in which many fields are the same
        return lookup

    def fields(self, record: Record, linker: Linker) -> Sequence[Field]:
        followed = [self.followed(field, linker) for field in record.fields]
        for label in [label for _, unlike in followed for label in unlike]:
            self.run.report(Outcome.SKIPPED, record, UNLIKE.fill(authority=label))
        return without_new_twins(record.fields, [field for field, _ in followed], linker.rules)

    def _followed(self, field: Field, linker: Linker) -> tuple[Field, list[str]]:
        """The field brought up to date, and the authorities too unlike it to be followed."""
        paired = field.heading.tag == linker.rules.settings.paired_tag
        links, unlike = [] if paired else linker.links(field), []
        # From the end, so that a change leaves the numbers of the parts still to do.
        starts = [link.parts.start for link in reversed(links) if self._changed(link.authority)]
        for start in starts:
            link = next((link for link in links if link.parts.start == start), None)
            if link and can_follow(link):
                field = linker.brought_up_to_date(field, link)
                links = linker.links(field) if start else []
            elif link:
                unlike.append(link.authority.label)
        return field, unlike

    def _changed(self, authority: Authority) -> bool:
        return authority.pk in self.proposed or authority.changed_in == self.run.batch.pk


def proposed_authority(record: Record, fields: Sequence[Field]) -> Authority:
    """The authority as it would be with these fields."""
    after = describe(record.marc, headings_of(fields)).authority
    registering.succeed(Authority.objects.get(pk=record.pk), after)
    return after


def would_move_headings(record: Record, fields: Sequence[Field]) -> bool:
    if not record.is_authority or not Link.objects.filter(authority=record.pk).exists():
        return False
    before, after = Authority.objects.get(pk=record.pk), proposed_authority(record, fields)
    return registering.copied_by_headings(before) != registering.copied_by_headings(after)


def _authority_changes(run: Run) -> list[Change]:
    found = []
    for number, revision, fields in run.parameters["authorities"]:
        if (record := Record.objects.filter(pk=number, revision=revision).first()) is None:
            raise Refusal(AUTHORITY_CHANGED)
        found.append(Change(record, load_fields(fields)))
    return found


def run_propagation(run: Run) -> None:
    """An edit, merge or deletion. The authorities change in the batch, so that undo is whole."""
    if run.parameters.get("preview"):
        wanted = _authority_changes(run)
        if "planned_authorities" not in run.checkpoint:
            with run.step(planned_authorities=True):
                for change in wanted:
                    plan(run, change)
        moving = [proposed_authority(*c[:2]) for c in wanted if would_move_headings(*c[:2])]
        job = Propagating(run, moving)
        run.expect(job.records.count())
        return job.go()
    if "changed_authorities" not in run.checkpoint:
        with run.step(changed_authorities=True):
            wanted = _authority_changes(run)
            commit_and_report(run, changes.prepare_changes(wanted, RuleSets()), Action.EDIT)
            own = run.batch.lines.filter(
                outcome=Outcome.PLANNED, record__in=[c.record.pk for c in wanted]
            )
            run.counts[Outcome.PLANNED.value] -= own.delete()[0]
    if run.parameters.get("planned"):
        return apply_plan(run, Action.PROPAGATE)
    return Propagating(run).go()


def settle_stale(run: Run) -> None:
    """Judge again the records whose authorities have come, changed or gone."""
    while ids := list(Stale.objects.values_list("record", flat=True)[:STEP]):
        derived = deriving.derive(list(Record.objects.filter(pk__in=ids)), RuleSets())
        with run.step():
            changes.commit_rejudging(derived)
