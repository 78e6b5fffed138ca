"""The part of the editor that is replaced at each keystroke: preview and findings."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.contrib.auth.models import AnonymousUser
from django.template.loader import render_to_string

from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission, may
from cataloguing.headings import Finding, Heading, Severity, judge_record
from cataloguing.headings.displaying import Segment, segments, supplied_around
from cataloguing.headings.layout import layout_of
from cataloguing.records.stored_findings import dismissal_key, dismissals_of
from cataloguing.web import markup
from cataloguing.web.editor.drafts import Settled
from cataloguing.web.editor.posted import Setting
from cataloguing.web.language import say

SEVERITIES = list(Severity)


class Shown(NamedTuple):
    finding: Finding
    row: int | None
    message: str
    dismissed: str


class Judge:
    """Judges the drafts of one request."""

    def __init__(self, setting: Setting, user: User | AnonymousUser) -> None:
        self.setting = setting
        reads = setting.record and may(user, Permission.READ)
        self.dismissals = dismissals_of([setting.record]) if reads else {}

    def findings(self, settled: Settled, before: Sequence[Heading] = ()) -> list[Finding]:
        """`before` are the record's earlier headings, against which this one may be a repeat."""
        if settled.is_blank:
            return []
        rules, heading = self.setting.rules, settled.stored
        alike = [other for other in before if other.tag == heading.tag]
        found = judge_record([*alike, heading], rules, self.setting.context)[-1]
        return sorted(found, key=lambda finding: SEVERITIES.index(finding.severity))

    def html(self, settled: Settled, before: Sequence[Heading] = (), **data: Any) -> str:
        shown = list(self._shown(settled, self.findings(settled, before)))
        open_findings = [one for one in shown if not one.dismissed]
        data |= {
            "roles": layout_of(settled.draft.heading, settled.rules).roles,
            "counts": Counter(one.finding.severity for one in open_findings),
            "repairable": any(one.finding.repairs_itself for one in open_findings),
        }
        context = {
            "data": json.dumps(data),
            "blank": settled.is_blank,
            "display": markup.segments_html(_segments(settled)),
            "stored": markup.coded_html(settled.stored),
            "findings": shown,
            "clean": not settled.is_blank and not settled.waiting and not shown,
        }
        return render_to_string("editor/verdict.html", context)

    def dismissed(self, settled: Settled, finding: Finding) -> str:
        if not self.dismissals:
            return ""
        key = self.setting.record, finding.rule.id, dismissal_key(settled.stored, settled.rules)
        return self.dismissals[key].reason if key in self.dismissals else ""

    def _shown(self, settled: Settled, findings: Sequence[Finding]) -> Iterator[Shown]:
        awaited = {settled.draft.rows[number].code for number in settled.waiting}
        for finding in findings:
            if not _is_about_an_empty_row(finding, awaited):
                row = None if finding.subfield is None else settled.row_numbers[finding.subfield]
                yield Shown(finding, row, say(finding.message), self.dismissed(settled, finding))


def _is_about_an_empty_row(finding: Finding, awaited: set[str]) -> bool:
    """Nobody needs telling to add what they are about to type."""
    if finding.rule.check == "required-subfield":
        return finding.details["code"] in awaited
    then = finding.rule.get("then", None)
    return bool(then and awaited.intersection(then.has))


def _segments(settled: Settled) -> Iterator[Segment]:
    for segment in segments(settled.stored, settled.rules):
        if segment.position is None:
            yield segment
        else:
            typed = settled.typed.subfields[segment.position].value
            yield from supplied_around(typed, segment.text, segment.role, segment.position)
