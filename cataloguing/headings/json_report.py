"""A judged heading as JSON, the same from the command line and from the API."""

from collections.abc import Sequence

from cataloguing.headings.findings import Finding
from cataloguing.headings.heading import Heading
from cataloguing.headings.rules.definitions import Context
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.display import display
from cataloguing.headings.text.notations import write
from cataloguing.headings.validation import repair


def judged_data(
    heading: Heading, findings: Sequence[Finding], rules: RuleSet, context: Context, language: str
) -> dict[str, object]:
    field = write(heading)
    repairable = any(finding.repairs_itself for finding in findings)
    return {
        "field": field,
        "display": display(heading, rules),
        "findings": [finding.as_data(language) for finding in findings],
        "repaired": write(repair(heading, rules, context)) if repairable else field,
    }
