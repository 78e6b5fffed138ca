"""Reports as CSV and XLSX, in which no cell can run as a formula."""

import csv
import io
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from cataloguing.storage.bulk import in_chunks

Row = Sequence[str | int]
FORMULA_STARTS = tuple("=+-@＝＋－＠")
ROWS_IN_A_SHEET = 1_000_000
COLUMN_WIDTH = 28


def report(name: str, extension: str, header: Row, rows: Iterable[Row]) -> HttpResponseBase:
    if extension == "xlsx":
        return _workbook(f"{name}.xlsx", header, rows)
    disposition = content_disposition_header(True, f"{name}.csv")
    return StreamingHttpResponse(
        _csv(header, rows),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": disposition},
    )


def _inert(cell: str | int) -> str | int:
    risky = isinstance(cell, str) and (
        cell.lstrip().startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    )
    return f"'{cell}" if risky else cell


def _csv(header: Row, rows: Iterable[Row]) -> Iterator[bytes]:
    yield "\ufeff".encode() + _lines([header])  # without the mark, Excel garbles accents
    for chunk in in_chunks(rows):
        yield _lines(chunk)


def _lines(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([map(_inert, row) for row in rows])
    return text.getvalue().encode(errors="replace")


def _workbook(name: str, header: Row, rows: Iterable[Row]) -> FileResponse:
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
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    book.save(file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name)


def _cell(sheet: Any, value: str | int) -> Any:
    if isinstance(value, int):
        return value
    text = ILLEGAL_CHARACTERS_RE.sub(" ", value).translate({0xFFFE: " ", 0xFFFF: " "})
    cell = WriteOnlyCell(sheet, text.encode(errors="replace").decode())
    cell.data_type = "s"  # openpyxl would take a leading = for a formula
    cell.quotePrefix = text.startswith(FORMULA_STARTS)
    return cell
