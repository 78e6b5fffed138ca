"""Judging headings under a rule set, and repairing them."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from cataloguing.headings.checks import CHECKS
from cataloguing.headings.checks.vocabulary import (
    Fault,
    RecordCheck,
    Shape,
    Slip,
    recoded,
    removed,
    rewritten,
)
from cataloguing.headings.definitions import NO_CONTEXT, Context
from cataloguing.headings.findings import Finding
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import layout_of
from cataloguing.headings.plans import finding_of, plan_for
from cataloguing.headings.rules import Rule, RuleSet, Severity
from cataloguing.headings.thesauri import thesaurus_of


def judge(heading: Heading, rules: RuleSet, context: Context = NO_CONTEXT) -> list[Finding]:
    """Every finding on one heading.

    `judge(parse("600 16 $aFerron, Jacques"), built_in("marc21"))` finds "final-punctuation".
    """
    layout = layout_of(heading, rules)
    plan = plan_for(layout, thesaurus_of(heading, layout), context, heading.tag != layout.tag)
    findings = list(plan.findings)
    for at, probe in plan.probes:
        value = heading.subfields[at][1]
        for rule, slip in probe(value):
            findings.append(finding_of(rule, plan.shape, _fault(plan.shape, at, value, slip)))
    for rule, run in plan.heading_checks:
        for fault in run(rule, plan.shape, heading):
            findings.append(finding_of(rule, plan.shape, fault))
    return findings


def _fault(shape: Shape, at: int, value: str, slip: Slip) -> Fault:
    details = {"value": value, **slip.details}
    if slip.element:
        code = shape.field.code_for(slip.element)
        return Fault(at, details | {"target": code or "?"}, recoded(at, code) if code else None)
    if slip.remove:
        return Fault(at, details, removed(at) if len(shape.layout.codes) > 1 else None)
    return Fault(at, details, None if slip.value is None else rewritten(at, slip.value), slip.safe)


@lru_cache(maxsize=64)
def _record_checks(rules: RuleSet) -> list[tuple[Rule, RecordCheck]]:
    return [
        (rule, CHECKS[rule.check].run)
        for rule in rules.rules.values()
        if rule.enabled and CHECKS[rule.check].reads == "record"
    ]


def judge_record(
    headings: Sequence[Heading], rules: RuleSet, context: Context = NO_CONTEXT
) -> list[list[Finding]]:
    """The findings on each heading of a record, with those that take two headings to see."""
    findings = [judge(heading, rules, context) for heading in headings]
    if len(headings) > 1:
        for rule, run in _record_checks(rules):
            for number in run(rules, headings):
                details = {"tag": headings[number].tag}
                findings[number].append(Finding(rule, rule.severity, details=details))
    return findings


def errors(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is Severity.ERROR]


def faults(findings: Sequence[Finding]) -> list[Finding]:
    """The errors and warnings. An info asks nothing of anyone."""
    return [finding for finding in findings if finding.severity is not Severity.INFO]


def repair(
    heading: Heading,
    rules: RuleSet,
    context: Context = NO_CONTEXT,
    *,
    only: Collection[str] | None = None,
) -> Heading:
    """Apply the safe repairs, or those of the rules in `only`, until none is left.

    Repairing twice equals repairing once.
    """
    current, seen = heading, {heading}
    findings = judge(current, rules, context)
    for _ in range(10 + 6 * len(heading.subfields)):
        if (step := _next_repair(current, findings, rules, context, only)) is None:
            return current
        current, findings = step
        if current in seen:
            break
        seen.add(current)
    return heading  # rules that undo each other's repairs: better none than an arbitrary one


def _next_repair(
    heading: Heading,
    findings: list[Finding],
    rules: RuleSet,
    context: Context,
    only: Collection[str] | None,
) -> tuple[Heading, list[Finding]] | None:
    known = {finding.rule.id for finding in errors(findings)}
    for finding in findings:
        if finding.repair and finding.repairs_itself and (only is None or finding.rule.id in only):
            repaired = finding.repair(heading)
            after = judge(repaired, rules, context)
            if repaired != heading and all(error.rule.id in known for error in errors(after)):
                return repaired, after
    return None
