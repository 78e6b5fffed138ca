"""Bulk repair, and replacing a heading or subdivision everywhere."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cataloguing.batches.rewriting import among, rewrite_records
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import Heading, RuleSet, Subfield, built_in, repair
from cataloguing.headings.filing import part_keys
from cataloguing.headings.folding import fold
from cataloguing.headings.layout import layout_of
from cataloguing.headings.replacing import HeadingReplacement, SubdivisionReplacement
from cataloguing.records.fields import Field, rewritten, without_new_twins
from cataloguing.records.models import RECORD_WORDS, Action, Record, StoredFinding
from cataloguing.records.worklist import Place, Worklist


def run_repair(run: Run) -> None:
    """Repair the findings that a worklist's filters give, or just those that were ticked."""
    groups = Worklist(**run.parameters["worklist"]).groups().filter(repairable=True)
    findings = StoredFinding.objects.filter(group__in=groups)
    ticked = {Place(*place) for place in run.parameters.get("places", ())}
    wanted: dict[int, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))

    def candidates(after: int) -> Sequence[int]:
        faulty = (
            findings.filter(record__gt=after).order_by("record").values_list("record", flat=True)
        )
        ids = among(p.record for p in ticked)(after) if ticked else list(faulty.distinct()[:STEP])
        wanted.clear()
        rows = findings.filter(record__in=ids).values_list(
            "group", "record", "position", "group__rule"
        )
        for group, record, position, rule in rows:
            if not ticked or (group, record, position) in ticked:
                wanted[record][position].add(rule)
        return ids

    def repaired(record: Record, rules: RuleSet) -> list[Field]:
        return [
            rewritten(field, repair(field.heading, rules, record.context, only=only), rules)
            if (only := wanted[record.pk].get(position))
            else field
            for position, field in enumerate(record.fields)
        ]

    run.expect(len({p.record for p in ticked}) or findings.values("record").distinct().count())
    rewrite_records(run, candidates, repaired, Action.REPAIR)


def replacement_from(parameters: dict[str, Any]) -> HeadingReplacement | SubdivisionReplacement:
    old, new = parameters["old"], parameters["new"]
    if "subdivided" in parameters:
        return HeadingReplacement(Heading.of(*old), Heading.of(*new), parameters["subdivided"])
    return SubdivisionReplacement(Subfield(*old), Subfield(*new), parameters["thesaurus"])


def run_replacement(run: Run) -> None:
    replacement, format = replacement_from(run.parameters), run.parameters["format"]
    old = replacement.old
    if isinstance(old, Heading):
        words = " ".join(part_keys(old, layout_of(old, built_in(format)))).split()
    else:
        words = fold(old.value).split()

    def replaced(record: Record, rules: RuleSet) -> list[Field]:
        if record.format != format or record.kind != "bibliographic":
            return record.fields
        fields = [
            rewritten(field, replacement.applied(field.heading, rules, record.context), rules)
            if field.heading.tag != rules.settings.paired_tag
            else field
            for field in record.fields
        ]
        return without_new_twins(record.fields, fields, rules)

    def candidates(after: int) -> Sequence[int]:
        return RECORD_WORDS.find(words, after=after, limit=STEP)

    rewrite_records(run, candidates, replaced, Action.REPLACE, strict=True)
