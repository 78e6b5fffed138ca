"""Checks of dates and periods."""

import re

from cataloguing.headings.checks.registry import Slip, check
from cataloguing.headings.rules.rule_set import Rule, Settings
from cataloguing.headings.text.folding import comparable, shown

SPAN = re.compile(
    r"(?<![\d.-])(\d{2,4})\?? ?- ?(?:ca\.? |approximately |env\. )?(\d{2,4})(?![\d-])"
)
BEFORE_CHRIST = re.compile(
    r"B\.? ?[CP]\b|BCE|\bav(?:\.|ant\b| J)|v\. ?Chr|\ba\. ?(?:de )?[CJ]|до н|p\.n\.e"
)
AFTER_CHRIST = re.compile(r"A\.? ?D\b|\bapr?\b|\baprès|n\. ?Chr|\bd\. ?C|\bC\.?E\b")
PERIOD = re.compile(
    r"(?:ca\.? |To |Jusqu'à |Avant |Après )?\d[\d.]{2,3}\??(?: ?-(?:[\d.]{2,4}\??)?)?"
    r"(?: B\.C\.| av\. J\.-C\.)?"
    r"|(?:\d{1,2}|[IVX]+)(?:st|nd|rd|th|e|er|ème)(?:-\w+)? (?:century|centuries|siècles?)"
    r"|Moyen [âÂA]ge|Middle Ages",
)


@check("dates-in-order", "value")
def dates_in_order(rule: Rule, settings: Settings, value: str) -> Slip | None:
    text = shown(value, settings.filing_marks)
    if not (span := SPAN.search(text)):
        return None
    start, end = span.groups()
    if BEFORE_CHRIST.search(text):
        backwards = int(start) < int(end) and not AFTER_CHRIST.search(text)
    else:
        # A shorter end is cut short (1939-45) or partly unknown (1520-159.); small ones are days.
        backwards = int(start) > int(end) and 2 < len(start) <= len(end)
    return Slip(details={"start": start, "end": end}) if backwards else None


@check("not-a-period", "value", belongs_in="element")
def not_a_period(rule: Rule, settings: Settings, value: str) -> Slip | None:
    return Slip(element=rule.get("belongs_in", None)) if is_period(value) else None


def is_period(value: str) -> bool:
    text = comparable(shown(value, filing_marks=True)).strip(" ,")
    return bool(PERIOD.fullmatch(text) or PERIOD.fullmatch(text.removesuffix(".")))
