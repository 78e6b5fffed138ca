"""Checks of values against a library's own patterns.

RE2 matches in time proportional to the text, so no pattern can hang a request.
"""

import unicodedata
from typing import Any

import re2

from cataloguing.headings.checks.registry import Slip, check
from cataloguing.headings.messages import Refusal, Text
from cataloguing.headings.rules.rule_set import Rule, Settings

LONGEST_PATTERN = 500
BAD_PATTERN = Text(
    "this pattern cannot be used ({cause}); look-arounds and back-references are not available"
)
TOO_LONG = Text("a pattern has 500 characters at most")


def compiled(pattern: str) -> Any:
    if len(pattern) > LONGEST_PATTERN:
        raise Refusal(TOO_LONG)
    options = re2.Options()
    options.log_errors = False
    options.max_mem = 1 << 20
    try:
        return re2.compile(unicodedata.normalize("NFC", pattern), options)
    except re2.error as error:
        cause = error.args[0]
        said = cause.decode(errors="replace") if isinstance(cause, bytes) else cause
        raise Refusal(BAD_PATTERN.fill(cause=said)) from None


@check("pattern", "value", must_match="pattern", must_not_match="pattern")
def pattern(rule: Rule, settings: Settings, value: str) -> Slip | None:
    text = unicodedata.normalize("NFC", value).encode(errors="replace").decode()
    wanted, unwanted = rule.get("must_match", None), rule.get("must_not_match", None)
    if (wanted and not wanted.search(text)) or (unwanted and unwanted.search(text)):
        return Slip()
    return None
