import json
from argparse import ArgumentParser
from collections import Counter
from typing import Any

from cataloguing.headings import Finding, Heading, Severity, judge_record, write
from cataloguing.headings.json_report import judged_data
from cataloguing.headings.validation import faults
from cataloguing.site.management import base
from cataloguing.site.management.inputs import HeadingsRead, headings_in


class Command(base.Command):
    help = "Check every subject heading. Exit 0: no error; 1: errors; 2: unreadable input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "files", nargs="+", metavar="FILE", help="records or headings; - is stdin"
        )
        base.add_rule_options(parser)
        parser.add_argument("--dash", metavar="TEXT", help="what shows before a subdivision")
        parser.add_argument("--json", action="store_true", help="one object for each heading")

    def run(self, **options: Any) -> None:
        counts: Counter[str] = Counter()
        for found in headings_in(options["files"], base.ChosenRules(options), self):
            counts["headings"] += len(found.headings)
            judged = judge_record(
                found.headings, found.rules, found.context, complete=found.whole_record
            )
            for heading, findings in zip(found.headings, judged, strict=True):
                for finding in findings:
                    counts[finding.severity] += 1
                if options["json"]:
                    self.stdout.write(as_json(found, heading, findings))
                elif findings and (report := as_text(found, heading, findings)):
                    self.stdout.write(report)
        if not options["json"]:
            self.stdout.write(
                f"Headings: {counts['headings']}. "
                f"Errors: {counts[Severity.ERROR]}. Warnings: {counts[Severity.WARNING]}."
            )
        if counts[Severity.ERROR]:
            self.status = self.status or base.ERRORS_FOUND


def as_json(found: HeadingsRead, heading: Heading, findings: list[Finding]) -> str:
    judged = judged_data(heading, findings, found.rules, found.context, "en")
    answer = {"record": found.record, **judged, "rules": found.rules.name, "file": found.file}
    return json.dumps(answer, ensure_ascii=False)


def as_text(found: HeadingsRead, heading: Heading, findings: list[Finding]) -> str:
    """A heading with nothing but infos is left out, so that a report stays readable."""
    if not faults(findings):
        return ""
    lines = [f"    {f.severity}: {f.said('en')} [{f.rule.id}]" for f in findings]
    return "\n".join([f"{found.file}, {found.record}: {write(heading)}", *lines])
