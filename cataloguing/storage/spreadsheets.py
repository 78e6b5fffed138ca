"""Reports as CSV and XLSX, in which no cell can run as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from cataloguing.marcfiles.lists.formulas import FORMULA_STARTS, inert
from cataloguing.storage.bulk import in_chunks

ReportRow = Sequence[str | int]
ROWS_IN_A_SHEET = 1_000_000
COLUMN_WIDTH = 28


def _inert(cell: str | int) -> str | int:
    return inert(cell) if isinstance(cell, str) else cell


def csv_pieces(header: ReportRow, rows: Iterable[ReportRow]) -> Iterator[bytes]:
    yield "\ufeff".encode() + _lines([header])  # without the mark, Excel garbles accents
    for chunk in in_chunks(rows):
        yield _lines(chunk)


def _lines(rows: Iterable[ReportRow]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([map(_inert, row) for row in rows])
    return text.getvalue().encode(errors="replace")


def write_workbook(header: ReportRow, rows: Iterable[ReportRow], out: IO[bytes]) -> None:
    book = Workbook(write_only=True)

    def new_sheet() -> Any:
        sheet = book.create_sheet()
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGHIJKLMNOP"[: len(header)]:
            sheet.column_dimensions[letter].width = COLUMN_WIDTH
        sheet.append([_cell(sheet, value) for value in header])
        return sheet

    sheet = new_sheet()
    for count, row in enumerate(rows, 1):
        sheet.append([_cell(sheet, value) for value in row])
        if count % ROWS_IN_A_SHEET == 0:
            sheet = new_sheet()
    book.save(out)


def _cell(sheet: Any, value: str | int) -> Any:
    if isinstance(value, int):
        return value
    text = ILLEGAL_CHARACTERS_RE.sub(" ", value).translate({0xFFFE: " ", 0xFFFF: " "})
    cell = WriteOnlyCell(sheet, text.encode(errors="replace").decode())
    cell.data_type = "s"  # openpyxl would take a leading = for a formula
    cell.quotePrefix = text.startswith(FORMULA_STARTS)
    return cell
