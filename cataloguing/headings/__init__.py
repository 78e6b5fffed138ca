"""Subject headings as a library: read, judge, repair and display them. Needs no Django.

>>> rules = built_in("marc21")
>>> write(repair(parse("600 16 $aFerron, Jacques$d1921-1985"), rules))
'600 16 $aFerron, Jacques,$d1921-1985.'
"""

from cataloguing.headings.conversion import convert
from cataloguing.headings.definitions import Context
from cataloguing.headings.displaying import display
from cataloguing.headings.filing import filing_key
from cataloguing.headings.findings import Finding
from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.judging import judge, judge_record, repair
from cataloguing.headings.loading import built_in, derive
from cataloguing.headings.notations import parse, write
from cataloguing.headings.punctuation import supply
from cataloguing.headings.rules import RuleSet, Severity
from cataloguing.headings.text import Refusal, Text

__all__ = [
    "Context",
    "Finding",
    "Heading",
    "Refusal",
    "RuleSet",
    "Severity",
    "Subfield",
    "Text",
    "built_in",
    "convert",
    "derive",
    "display",
    "filing_key",
    "judge",
    "judge_record",
    "parse",
    "repair",
    "supply",
    "write",
]
