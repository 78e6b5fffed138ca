"""WinIBW's way of showing a field: a number followed by its words, and @ where filing starts."""

import re

from cataloguing.headings.heading import Heading, Subfield

_NUMBER_AND_WORDS = re.compile(r"([0-9]{8}[0-9X])\s*(\S.*)", re.DOTALL)
_FILING_MARK = re.compile(r"^((?:[^@]{0,12}[\s'’\"«(\[-])?)@(?=\w)")
_NON_FILING = re.compile("^\x98([^\x9c]*)\x9c")


def from_winibw(heading: Heading) -> Heading:
    """WinIBW does not show the code of a linked subdivision, so each becomes $x."""
    subfields: list[Subfield] = []
    for code, value in heading.subfields:
        linked = _NUMBER_AND_WORDS.fullmatch(value) if code == "3" else None
        if linked and not re.fullmatch("[0-9X]{1,3}", linked[2]):  # that is a number too long
            has_head = any(one.code in "a3" for one in subfields)
            subfields.append(Subfield(code, linked[1]))
            code, value = "x" if has_head else "a", linked[2]
        subfields.append(
            Subfield(code, _FILING_MARK.sub(_as_non_filing, value) if code.isalpha() else value)
        )
    return heading._replace(subfields=tuple(subfields))


def _as_non_filing(found: re.Match[str]) -> str:
    return f"\x98{found[1]}\x9c" if found[1] else ""


def as_in_winibw(heading: Heading, shown: Heading) -> Heading:
    """`heading` with the conventions that `shown`, its earlier state, was written in."""
    worded = {value[:9] for value in shown.values("3") if value[9:]}
    subfields: list[Subfield] = []
    for code, value in heading.subfields:
        if any("@" in one.value for one in shown.subfields):
            value = _NON_FILING.sub(r"\1@", value)
        if (
            subfields
            and subfields[-1].code == "3"
            and subfields[-1].value in worded
            and code in "ax"
        ):
            subfields[-1] = Subfield("3", subfields[-1].value + value)
        else:
            subfields.append(Subfield(code, value))
    return heading._replace(subfields=tuple(subfields))
