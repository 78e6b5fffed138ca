"""Headings in an Excel workbook.

openpyxl reads it. A repair changes the cells in the sheet's own XML, since saving through openpyxl
would lose charts, images and the results of formulas.
"""

import io
import warnings
import zipfile
from typing import IO, Any

from lxml import etree

from cataloguing.headings.messages import Refusal, Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.detection.other_files import NOT_MARC, ZIP
from cataloguing.marcfiles.lists.columns import (
    SheetRow,
    WhichColumn,
    is_heading,
    layout_of_table,
    letters,
)
from cataloguing.marcfiles.lists.csv_sheet import TOO_LARGE, whole_file
from cataloguing.marcfiles.lists.sheets import Cells, Sheet, Spreadsheet
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import UnreadableFile

_PARSER = etree.XMLParser(resolve_entities=False, no_network=True)
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_DAMAGED = Text("The workbook is damaged or cut off. Open it in a spreadsheet and save it again.")
_TOO_MANY_CELLS = Text(
    "The workbook has more than {limit} cells. Split it, or save its headings as a text list."
)
_NO_HEADINGS = Text("No column of the workbook holds coded headings, such as 650 #0 $aViticulture.")
_BY_FORMULA = Text("A formula makes this heading. Repair the cells that it reads.")
_CONTROL = Text("The heading has a control character, which a workbook cannot hold.")


class Workbook(Spreadsheet):
    form = "xlsx"

    def __init__(self, source: Source, column: str | None) -> None:
        super().__init__()
        self._data = whole_file(source)
        self._check_archive()
        self.sheets: list[Sheet] = []
        self._parts: list[str] = []
        self._formulas: set[tuple[str, int, int]] = set()
        mismatch = None
        for name, part, rows in self._read():
            try:
                layout = layout_of_table(rows, column)
            except WhichColumn as which:
                if not column:
                    raise
                layout, mismatch = None, which
            if layout:
                self.sheets.append(Sheet(name, rows, layout))
                self._parts.append(part)
        if not self.sheets:
            raise mismatch or UnreadableFile(_NO_HEADINGS)

    def _check_archive(self) -> None:
        try:
            members = zipfile.ZipFile(io.BytesIO(self._data)).infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            is_workbook = b"xl/" in self._data
            raise UnreadableFile(_DAMAGED if is_workbook else NOT_MARC.fill(what=ZIP)) from None
        if not any(member.filename.startswith("xl/workbook") for member in members):
            raise UnreadableFile(NOT_MARC.fill(what=ZIP))
        if sum(member.file_size for member in members) > limits.MAX_WORKBOOK_BYTES:
            raise UnreadableFile(TOO_LARGE.fill(limit=limits.MAX_WORKBOOK_BYTES // limits.MEGABYTE))

    def _read(self) -> list[tuple[str, str, list[SheetRow]]]:
        try:
            with warnings.catch_warnings(action="ignore"):
                results, typed = self._tables(data_only=True), self._tables(data_only=False)
        except Refusal:
            raise
        except Exception as error:  # openpyxl raises a dozen kinds on a damaged file
            raise UnreadableFile(_DAMAGED) from error
        for (_, part, rows), (_, _, written) in zip(results, typed, strict=True):
            for number, (row, as_typed) in enumerate(zip(rows, written, strict=True)):
                for at, text in enumerate(as_typed):
                    # MarcEdit's "=650  ..." is taken for a formula when it is typed.
                    if text != row[at] and is_heading(text):
                        row[at] = text
                    elif text != row[at]:
                        self._formulas.add((part, number, at))
        return [(name, part, list(rows)) for name, part, rows in results]

    def _tables(self, *, data_only: bool) -> list[tuple[str, str, list[list[str]]]]:
        from openpyxl import load_workbook  # slow to load, and seldom needed

        book = load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only)
        tables, count = [], 0
        sheet: Any
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = []
            for values in sheet.iter_rows(values_only=True):
                count += len(values) or 1
                if count > limits.MAX_SHEET_CELLS:
                    raise UnreadableFile(_TOO_MANY_CELLS.fill(limit=limits.MAX_SHEET_CELLS))
                rows.append([_text(value) for value in values])
            tables.append((sheet.title, sheet._worksheet_path, rows))
        return tables

    def check_writable(self, cells: Cells) -> None:
        for (index, number, column), text in cells.items():
            if (self._parts[index], number, column) in self._formulas:
                raise Refusal(_BY_FORMULA)
            if any(one < " " and one not in "\t\r\n" for one in text):
                raise Refusal(_CONTROL)

    def write(self, cells: Cells, out: IO[bytes]) -> None:
        if not cells:
            out.write(self._data)
            return
        result = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self._data)) as old, zipfile.ZipFile(result, "w") as new:
            for member in old.infolist():
                content = old.read(member)
                own = {
                    key[1:]: text
                    for key, text in cells.items()
                    if self._parts[key[0]] == member.filename
                }
                new.writestr(member, _with_cells(content, own) if own else content)
        out.write(result.getvalue())


def _text(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer()
    return "" if value is None else f"{value:.0f}" if is_whole else str(value)


def _with_cells(content: bytes, texts: dict[tuple[int, int], str]) -> bytes:
    root = etree.fromstring(content, _PARSER)
    namespace = root.tag.removesuffix("worksheet")
    by_row: dict[int, dict[int, str]] = {}
    for (number, column), text in texts.items():
        by_row.setdefault(number + 1, {})[column] = text
    number = 0
    for row in root.iter(f"{namespace}row"):
        number = int(row.get("r") or number + 1)
        for column, text in by_row.get(number, {}).items():
            element = _cell(row, namespace, number, column)
            element[:] = []
            element.set("t", "inlineStr")  # text, whatever it begins with
            inline = etree.SubElement(element, f"{namespace}is")
            etree.SubElement(inline, f"{namespace}t", {_SPACE: "preserve"}).text = text
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def _cell(row: Any, namespace: str, number: int, column: int) -> Any:
    """The cell's element, made if the row has none there. A cell need not state its place."""
    from openpyxl.utils.cell import coordinate_to_tuple

    at, place = -1, len(row)
    for index, element in enumerate(row.findall(f"{namespace}c")):
        at = coordinate_to_tuple(element.get("r"))[1] - 1 if element.get("r") else at + 1
        if at == column:
            return element
        if at > column:
            place = index
            break
    row.insert(place, element := etree.Element(f"{namespace}c", r=f"{letters(column)}{number}"))
    return element
