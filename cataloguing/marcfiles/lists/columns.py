"""Find where a table keeps its headings: in one column, or across several."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from cataloguing.headings.heading import BLANK, Heading, Subfield
from cataloguing.headings.messages import Refusal, Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.notations import BLANKS, parse
from cataloguing.headings.text.own_notation import respelt
from cataloguing.headings.validation import judge
from cataloguing.marcfiles.terms import UnreadableFile

SheetRow = Sequence[str]
SAMPLED_ROWS = 300

_TAG = re.compile(r"\s*'?=?([0-9]{3})(?:\.0)?\s*")
_TAG_AND_INDICATORS = re.compile(r"\s*'?=?[0-9]{3}[ 0-9#\\_]{1,5}")
_INDICATORS = re.compile(r"'?[ 0-9#\\_|^□-]{0,2}\s*")
_CODED = re.compile(r"(?:\$\$?|[‡ǂ|＄])[0-9A-Za-z]")
_INDICATOR_HEADER = re.compile(r"(?i) ?(?:ind(?:icat(?:ors?|eurs?))?\.?[ _]?[12]?|i[12]) ?")
_STARTS_CODED = re.compile(r"\s*+(?:\$\$?|[‡ǂ|＄])(?![0-9][0-9.,]*\s*$)[0-9A-Za-z]")
_CODE_HEADER = re.compile(
    r"(?i)\s*(?:sub-?field|sous-?zone|sf)?[ _]*(?:[0-9]{3})?[ _]*"
    r"[$‡ǂ|]*([0-9a-z])(?:\s*\(.*\)|[._ ][0-9])?\s*"
)

_WHICH = Text(
    "More than one column holds headings: {columns}. Name one with --column, or choose it on the "
    "import page."
)
_NO_SUCH_COLUMN = Text("No column called “{name}” holds headings. These do: {columns}.")
_NO_ROOM = Text("The repaired heading has subfields for which the table has no column.")
_NO_TAG = Text("“{tag}” is not a three-digit tag.")
_BAD_INDICATORS = Text("“{cells}” cannot be read as two indicators.")
_NO_SUBFIELDS = Text("The row has a tag and no subfield.")


class WhichColumn(UnreadableFile):
    """The table does not tell which column is meant. `choices` has letters and their labels."""

    def __init__(self, text: Text, choices: dict[str, str]) -> None:
        super().__init__(text)
        self.choices = choices


def letters(column: int) -> str:
    """0 is A, and 26 is AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + ascii_uppercase[column % 26]


def cell(row: SheetRow, column: int) -> str:
    return row[column] if column < len(row) else ""


def code_in_cell(text: str) -> str:
    """A tag or an indicator, which a spreadsheet may hold as a number or in wide digits."""
    return unicodedata.normalize("NFKC", text[:40]).removeprefix("'").removesuffix(".0")


def _typed(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


@dataclass(frozen=True)
class OneColumn:
    column: int
    first_row: int

    @property
    def columns(self) -> list[int]:
        return [self.column]

    def heading(self, row: SheetRow, rules: RuleSet) -> Heading:
        return parse(_typed(cell(row, self.column)), rules)

    def cells_for(self, row: SheetRow, heading: Heading, rules: RuleSet) -> dict[int, str]:
        return {self.column: respelt(_typed(cell(row, self.column)), heading, rules)}


@dataclass(frozen=True)
class SeveralColumns:
    """`subfields` maps a column to the code in its header, or to "" if its cells are coded."""

    tag: int
    indicators: tuple[int, ...]
    subfields: dict[int, str]
    first_row: int

    @property
    def columns(self) -> list[int]:
        return [self.tag, *self.indicators, *self.subfields]

    def heading(self, row: SheetRow, rules: RuleSet) -> Heading:
        typed = code_in_cell(cell(row, self.tag))
        if not (_TAG.fullmatch(typed) or _TAG_AND_INDICATORS.fullmatch(typed)):
            raise Refusal(_NO_TAG.fill(tag=typed[:20]))
        subfields = tuple(one for at in self.subfields for one in self._subfields(row, at, rules))
        if not subfields:
            raise Refusal(_NO_SUBFIELDS)
        heading = parse(f"{tag[1]} $a" if (tag := _TAG.fullmatch(typed)) else f"{typed}$a")
        return self._with_indicators(heading._replace(subfields=subfields), row, rules)

    def _subfields(self, row: SheetRow, at: int, rules: RuleSet) -> tuple[Subfield, ...]:
        text = _typed(cell(row, at))
        if not text.strip():
            return ()
        if code := self.subfields[at]:
            return (Subfield(code, text.strip()),)
        return parse(f"000 ## {text}", rules).subfields

    def _with_indicators(self, heading: Heading, row: SheetRow, rules: RuleSet) -> Heading:
        cells = [code_in_cell(cell(row, at)) for at in self.indicators]
        written = (
            "".join(one.strip() or BLANK for one in cells) if len(cells) == 2 else "".join(cells)
        )
        written = (written if len(written) == 2 else written.strip()).translate(BLANKS)
        if len(written) > 2:
            raise Refusal(_BAD_INDICATORS.fill(cells=" ".join(cells)[:20]))
        if len(written) != 1:
            return heading._replace(indicators=written.ljust(2)) if cells else heading
        # A spreadsheet drops the space or the zero beside a digit; the field tells which it was.
        ways = [
            heading._replace(indicators=one)
            for one in (BLANK + written, written + BLANK, "0" + written)
        ]
        return min(ways, key=lambda way: sum(bool(f.indicator) for f in judge(way, rules)))

    def cells_for(self, row: SheetRow, heading: Heading, rules: RuleSet) -> dict[int, str]:
        old = self.heading(row, rules)
        cells = self._subfield_cells(row, heading, rules)
        shown = heading.indicators.replace(BLANK, "#")
        if not self.indicators and old[:2] != heading[:2]:
            return cells | {self.tag: f"{heading.tag} {shown}"}
        if old.tag != heading.tag:
            cells[self.tag] = heading.tag
        if len(self.indicators) == 2:
            changed = zip(self.indicators, old.indicators, heading.indicators, shown, strict=True)
            cells |= {at: mark for at, was, now, mark in changed if was != now}
        elif old.indicators != heading.indicators:
            cells[self.indicators[0]] = shown
        return cells

    def _subfield_cells(self, row: SheetRow, heading: Heading, rules: RuleSet) -> dict[int, str]:
        waiting, cells = list(heading.subfields), {}
        filled = [at for at in self.subfields if cell(row, at).strip()]
        for at, code in self.subfields.items():
            old = self._subfields(row, at, rules)
            if code:
                count = int(
                    bool(waiting) and waiting[0].code == code and self._is_its_place(row, at)
                )
            else:
                count = len(waiting) if at == filled[-1] else len(old)
            new, waiting = tuple(waiting[:count]), waiting[count:]
            if new == old:
                continue
            if code or not new:
                cells[at] = new[0].value if new else ""
            else:
                line = respelt(f"000 ## {_typed(cell(row, at))}", Heading("000", "  ", new), rules)
                cells[at] = line.removeprefix("000 ## ")
        if waiting:
            raise Refusal(_NO_ROOM)
        return cells

    def _is_its_place(self, row: SheetRow, at: int) -> bool:
        """Whether cell `at` is filled, or no later column with the same code is."""
        later = [n for n, code in self.subfields.items() if n > at and code == self.subfields[at]]
        return bool(cell(row, at).strip()) or not any(cell(row, n).strip() for n in later)


TableShape = OneColumn | SeveralColumns


def layout_of_table(rows: Sequence[SheetRow], wanted: str | None) -> TableShape | None:
    """None if it has no headings. `wanted` is a column's letter, number or header."""
    rows = rows[:SAMPLED_ROWS]
    found = _layouts(rows)
    labels = {one.columns[0]: _header(rows, one) for one in found}
    choices = {
        letters(at): f"{letters(at)} ({name})" if name else letters(at)
        for at, name in labels.items()
    }
    listed = ", ".join(choices.values())
    if wanted and found:
        name = wanted.strip().casefold()
        by_header = [one for one in found if labels[one.columns[0]].casefold() == name]
        by_place = [
            one
            for one in found
            if name in (letters(one.columns[0]).lower(), str(one.columns[0] + 1))
        ]
        if not (by_header or by_place):
            raise WhichColumn(_NO_SUCH_COLUMN.fill(name=wanted[:40], columns=listed), choices)
        return (by_header or by_place)[0]
    if len(found) > 1:
        raise WhichColumn(_WHICH.fill(columns=listed), choices)
    return found[0] if found else None


def _header(rows: Sequence[SheetRow], layout: TableShape) -> str:
    above = [row for row in rows[: layout.first_row] if cell(row, layout.columns[0]).strip()]
    return cell(above[-1], layout.columns[0]).strip()[:40] if above else ""


def is_heading(text: str) -> bool:
    """Whether it is a field with a delimiter: "100 10 copies" parses too, and is none."""
    try:
        heading = parse(_typed(text))
    except Refusal:
        return False
    return len(heading.subfields) > 1 or heading.tag[0] == "6" or bool(_CODED.search(text))


def _layouts(rows: Sequence[SheetRow]) -> list[TableShape]:
    headings = [
        (n, at) for n, row in enumerate(rows) for at, text in enumerate(row) if is_heading(text)
    ]
    counts = Counter(at for _, at in headings)
    layouts: list[TableShape] = []
    for at in sorted(counts):
        filled = sum(bool(cell(row, at).strip()) for row in rows)
        # A column of remarks may quote a heading now and then.
        if counts[at] == max(counts.values()) or 2 * counts[at] >= filled - 1:
            layouts.append(
                OneColumn(at, _first_row(rows, at, min(n for n, c in headings if c == at)))
            )
    for at in range(max(map(len, rows), default=0)):
        taken = at in counts or any(at in one.columns for one in layouts)
        if not taken and (across := _across(rows, at)):
            layouts.append(across)
    return sorted(layouts, key=lambda one: one.columns[0])


def _first_row(rows: Sequence[SheetRow], column: int, first_sound: int) -> int:
    """A faulty row above the first sound one is no title."""
    filled = [sum(bool(one.strip()) for one in row) for row in rows[: first_sound + 1]]
    for n in range(first_sound):
        if re.search(r"[$‡ǂ]a\S|^\s*[0-9]{3}\b", cell(rows[n], column)):
            return n
        if filled[n] >= max(filled[first_sound], 2) and cell(rows[n], column).strip():
            return n + 1
    return first_sound


def _across(rows: Sequence[SheetRow], tag: int) -> SeveralColumns | None:
    tagged = [n for n, row in enumerate(rows) if _is_tag(code_in_cell(cell(row, tag)))]
    if not any(code_in_cell(cell(rows[n], tag)).strip(" =").startswith("6") for n in tagged):
        return None
    body = [rows[n] for n in tagged]
    above = [n for n in range(tagged[0]) if cell(rows[n], tag).strip()]
    headed = max(reversed(above), key=lambda n: _telling_cells(rows[n]), default=-1)
    header = rows[headed] if above else []
    indicators = _indicator_columns(body, header, tag)
    start = max([tag, *indicators]) + 1
    named = [
        at for at in range(start) if _CODED.match(cell(header, at)) and at not in (tag, *indicators)
    ]
    subfields = {at: _code_in(header[at], after_indicators=True) for at in named}
    subfields |= _subfield_columns(body, header, start)
    # Columns in another order than the field's still have its $a first.
    subfields = dict(sorted(subfields.items(), key=lambda pair: bool(named) and pair[1] != "a"))
    first_row = headed + 1 if _telling_cells(header) > 1 else tagged[0]
    return SeveralColumns(tag, tuple(indicators), subfields, first_row) if subfields else None


def _telling_cells(row: SheetRow) -> int:
    return sum(
        bool(_CODE_HEADER.fullmatch(one[:60]) or _INDICATOR_HEADER.fullmatch(one)) for one in row
    )


def _indicator_columns(body: Sequence[SheetRow], header: SheetRow, tag: int) -> list[int]:
    if named := [at for at, name in enumerate(header) if _INDICATOR_HEADER.fullmatch(name)]:
        return sorted(named, key=lambda at: "2" in header[at])[:2]
    found: list[int] = []
    for at in (tag + 1, tag + 2):
        fitting = [bool(_INDICATORS.fullmatch(code_in_cell(cell(row, at)))) for row in body]
        if _code_in(cell(header, at), after_indicators=False) or not _mostly(fitting):
            break
        found.append(at)
    return found


def _subfield_columns(body: Sequence[SheetRow], header: SheetRow, start: int) -> dict[int, str]:
    columns = range(start, max(map(len, body)))
    codes = {
        at: code for at in columns if (code := _code_in(cell(header, at), after_indicators=True))
    }
    # Beside "$a", a bare "N" heads something else.
    bare = {at for at in codes if len(cell(header, at).strip()) == 1}
    if len(bare) < len(codes) or "a" not in codes.values():
        codes = {at: code for at, code in codes.items() if at not in bare}
    subfields: dict[int, str] = {}
    for at in columns:
        texts = [text for row in body if (text := cell(row, at)).strip()]
        is_coded = _STARTS_CODED.match if subfields or at != start else _CODED.search
        if texts and _mostly([bool(is_coded(text)) for text in texts]):
            subfields[at] = ""
        elif at in codes:
            subfields[at] = codes[at]
        elif texts and at == start and codes and "a" not in codes.values():
            subfields[at] = "a"
    return subfields


def _is_tag(text: str) -> bool:
    with_indicators = _TAG_AND_INDICATORS.fullmatch(text) and not text.strip().isdigit()
    return bool(_TAG.fullmatch(text) or with_indicators)


def _code_in(header: str, *, after_indicators: bool) -> str:
    """A bare 1 or 2 just after the tag heads an indicator."""
    found = _CODE_HEADER.fullmatch(header[:60])
    if not found or (header.strip().isdigit() and not after_indicators):
        return ""
    return found[1].lower()


def _mostly(answers: list[bool]) -> bool:
    return 2 * sum(answers) > len(answers)
