"""Write a changed heading in the notation and layout of the text that it was read from."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from rapidfuzz.distance import Prefix

from cataloguing.headings.heading import BLANK, Heading, Subfield
from cataloguing.headings.messages import Refusal
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.notations import SPLITTERS, TAG, divide, parse, printable, write
from cataloguing.headings.text.winibw import as_in_winibw


class WrittenSubfield(NamedTuple):
    """A subfield as it is written. An opening $a may have no `mark`."""

    mark: str
    before: str
    value: str
    after: str


def respelt(text: str, heading: Heading, rules: RuleSet) -> str:
    """`text` with no more changed than it takes to read as `heading`.

    >>> respelt("650  0 |a Wine |z France", parse("650 #0 $aWine$zFrance."), built_in("marc21"))
    '650  0 |a Wine |z France.'
    """
    read = parse(text, rules)
    old = parse(text)._replace(indicators=read.indicators)
    new = as_in_winibw(heading, old) if read != old else heading
    try:
        result = _respelt(text, old, new)
        if parse(result, rules) == heading:
            return result
    except Refusal:
        pass
    return write(heading, "marcedit" if text.lstrip().startswith("=") else "vedette")


def _respelt(text: str, old: Heading, new: Heading) -> str:
    start = TAG.match(text)
    rest = text[start.end() :] if start else text
    marcedit = bool(start and start[1])
    margin = " " if marcedit and rest.startswith("  ") else ""
    header, mark, body = divide(old.tag, rest[len(margin) :])
    implicit = not rest.endswith(mark + body)
    opening = "" if implicit else mark + body[0]
    between = rest[len(margin + header) : len(rest) - len(opening + body[1:])]
    spellings = _spellings(opening, body[1:], mark)
    if len(spellings) != len(old.subfields):
        return ""
    if new.indicators != old.indicators:
        header = _with_indicators(header, new.indicators, "\\" if marcedit else "#")
    first = text[: start.start(2)] if start else ""
    return first + new.tag + margin + header + between + _body(spellings, old, new, mark)


def _spellings(opening: str, text: str, mark: str) -> list[WrittenSubfield]:
    found = list(SPLITTERS[mark].finditer(text))
    marks = [opening, *(one[0] for one in found)]
    starts, stops = [0, *(one.end() for one in found)], [*(one.start() for one in found), None]
    spellings = []
    for written, start, stop in zip(marks, starts, stops, strict=True):
        raw = text[start:stop]
        lead = len(raw) - len(raw.lstrip())
        spellings.append(
            WrittenSubfield(written, raw[:lead], raw.strip(), raw[lead + len(raw.strip()) :])
        )
    return spellings


def _with_indicators(header: str, indicators: str, usual_blank: str) -> str:
    places = [found.start() for found in re.finditer(r"\S", header)]
    if len(places) < 2:
        ending = " " if header[-1:].isspace() and len(header) > 3 else ""
        return f" {indicators}{ending}"
    blank = next((header[at] for at in places if not header[at].isalnum()), usual_blank)
    first, second = list(indicators.replace(BLANK, blank))
    return (
        header[: places[0]]
        + first
        + header[places[0] + 1 : places[1]]
        + second
        + header[places[1] + 1 :]
    )


def _body(spellings: list[WrittenSubfield], old: Heading, new: Heading, mark: str) -> str:
    model = next((one for one in spellings if one.mark), WrittenSubfield(mark, " ", "", ""))
    gap = " " if model.before or (len(spellings) > 1 and spellings[0].after == " ") else ""
    origins = _origins(old, new)
    pieces = []
    for at, (code, value) in enumerate(new.subfields):
        spelling = WrittenSubfield(model.mark, model.before, printable(value), gap)
        if (origin := origins.get(at)) is not None:
            spelling = spellings[origin]
            spelling = spelling._replace(
                value=_patched(spelling.value, old.subfields[origin].value, value)
            )
        is_last = at == len(new.subfields) - 1
        after = (
            spellings[-1].after
            if is_last
            else gap
            if origin == len(spellings) - 1
            else spelling.after
        )
        if spelling.mark or at or code != "a":
            pieces += [
                (spelling.mark[:-1] or mark) + code,
                spelling.before if spelling.mark else model.before,
            ]
        pieces += [spelling.value, after]
    return "".join(pieces)


def _origins(old: Heading, new: Heading) -> dict[int, int]:
    """For each new subfield that stands where an old one stood, the position of that one."""

    def bare(subfield: Subfield) -> str:
        return subfield.value.strip(" .,;:")

    matcher = SequenceMatcher(None, [*map(bare, old.subfields)], [*map(bare, new.subfields)], False)
    return {
        j + n: i + n
        for _, i, old_stop, j, new_stop in matcher.get_opcodes()
        for n in range(min(old_stop - i, new_stop - j))
    }


def _patched(written: str, old: str, new: str) -> str:
    """A change at the end of a value leaves its mnemonics and line breaks as they are."""
    shared = Prefix.similarity(old, new)
    if shared and written.endswith(old[shared:]):
        return written[: len(written) - len(old[shared:])] + printable(new[shared:])
    return printable(new)
