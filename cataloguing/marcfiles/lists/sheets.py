"""What CSV files and workbooks share: rows of cells, some of which hold headings."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

from cataloguing.headings.messages import Refusal, Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.pasted_text import OTHER_FIELDS, is_subject
from cataloguing.marcfiles.lists.columns import (
    SeveralColumns,
    SheetRow,
    TableShape,
    cell,
    code_in_cell,
    letters,
)
from cataloguing.marcfiles.lists.entries import Entry, HeadingList, Reviser, Unwritten

_READ_FROM = Text("The headings were read from column {columns}, from row {row} on.")


class Sheet(NamedTuple):
    name: str
    rows: Sequence[SheetRow]
    layout: TableShape


# New text for cells, by sheet, row and column, each counted from 0.
Cells = dict[tuple[int, int, int], str]


class Spreadsheet(HeadingList):
    unit = "row"
    sheets: list[Sheet]

    @abstractmethod
    def write(self, cells: Cells, out: IO[bytes]) -> None: ...

    @abstractmethod
    def check_writable(self, cells: Cells) -> None:
        """Raise a `Refusal` if the file cannot take this text in these cells."""

    def lines(self) -> Iterator[tuple[int, str]]:
        return ((position, text) for position, _, _, text in self._rows())

    def entries(self, rules: RuleSet) -> Iterator[Entry]:
        return (entry for entry, _, _ in self._entries(rules))

    def rewrite(
        self, rules: RuleSet, change: Reviser, unwritten: Unwritten, out: IO[bytes]
    ) -> None:
        cells: Cells = {}
        for entry, index, number in self._entries(rules):
            heading, sheet = change(entry), self.sheets[index]
            if heading is None or heading == entry.heading:
                continue
            try:
                texts = sheet.layout.cells_for(sheet.rows[number], heading, rules)
                new = {(index, number, column): text for column, text in texts.items()}
                self.check_writable(new)
            except Refusal as refusal:
                unwritten(entry, refusal.text)
            else:
                cells |= new
        self.write(cells, out)

    def _rows(self) -> Iterator[tuple[int, int, int, str]]:
        before = 0
        for index, (_, rows, layout) in enumerate(self.sheets):
            for number in range(layout.first_row, len(rows)):
                if text := " ".join(cell(rows[number], at) for at in layout.columns).strip():
                    yield before + number + 1, index, number, text
            before += len(rows)

    def _entries(self, rules: RuleSet) -> Iterator[tuple[Entry, int, int]]:
        for sheet in self.sheets:
            first, last = min(sheet.layout.columns), max(sheet.layout.columns)
            columns = letters(first) + (f"–{letters(last)}" if last != first else "")
            self.notes[
                _READ_FROM.fill(columns=self._named(sheet, columns), row=sheet.layout.first_row + 1)
            ] = 0
        for position, index, number, text in self._rows():
            sheet = self.sheets[index]
            row, label = sheet.rows[number], self._named(sheet, str(number + 1))
            # A table of whole records has a row for every field.
            if isinstance(sheet.layout, SeveralColumns):
                tag = code_in_cell(cell(row, sheet.layout.tag)).strip(" =")[:3]
                if (tag.isdigit() or tag == "LDR") and not is_subject(tag.zfill(3), rules):
                    self.notes[OTHER_FIELDS] += 1
                    continue
            try:
                yield Entry(position, label, text, sheet.layout.heading(row, rules)), index, number
            except Refusal as refusal:
                yield Entry(position, label, text, None, refusal.text), index, number

    def _named(self, sheet: Sheet, place: str) -> str:
        return f"{sheet.name}!{place}" if len(self.sheets) > 1 else place
