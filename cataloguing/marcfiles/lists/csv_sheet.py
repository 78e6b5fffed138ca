"""Headings in a CSV or TSV file.

Cells are cut here and not by `csv`, which does not tell where they lie. That is what lets a repair
leave every other byte as it was.
"""

import re
from collections.abc import Iterator, Sequence
from typing import IO

from cataloguing.headings.messages import Refusal, Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.detection.text_encoding import TRANSCODED, TextEncoding
from cataloguing.marcfiles.file_patch import FilePatch
from cataloguing.marcfiles.lists.columns import (
    SAMPLED_ROWS,
    OneColumn,
    SheetRow,
    TableShape,
    WhichColumn,
    is_heading,
    layout_of_table,
)
from cataloguing.marcfiles.lists.formulas import inert
from cataloguing.marcfiles.lists.sheets import Cells, Sheet, Spreadsheet
from cataloguing.marcfiles.lists.text_list import DOES_NOT_FIT, UNDECODABLE
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, UnreadableFile

SEPARATORS = "\t;,|"
_SAMPLED_BYTES = 60_000
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]')
_DELIMITER = re.compile(r"^\|[a-z]|[$‡ǂ][a-z]|[$‡ǂ][0-9] ?[A-Za-z(]")
TOO_LARGE = Text(
    "The spreadsheet is larger than {limit} MB. Split it, or save its headings as a text list."
)

Span = tuple[int, int]


def _cut(text: str, separator: str) -> Iterator[list[Span]]:
    """Where each cell of each row lies, with its quotes."""
    mark = re.escape(separator)
    pattern = re.compile(
        rf'( *+"(?:[^"]++|"")*+" *+(?=[{mark}\r\n]|\Z)|[^{mark}\r\n]*+)({mark}|\r\n|\r|\n|\Z)'
    )
    row: list[Span] = []
    for found in pattern.finditer(text):
        if found[0] or row:
            row.append(found.span(1))
        if found[2] != separator and row:
            yield row
            row = []


def _is_quoted(raw: str) -> bool:
    return len(raw := raw.strip(" ")) > 1 and raw[0] == raw[-1] == '"'


def _rows(text: str, spans: Sequence[list[Span]]) -> list[SheetRow]:
    def value(raw: str) -> str:
        return raw.strip(" ")[1:-1].replace('""', '"') if _is_quoted(raw) else raw

    return [[value(text[start:stop]) for start, stop in row] for row in spans]


def _mended(text: str, spans: list[list[Span]], layout: OneColumn) -> list[SheetRow]:
    """Join again, in `spans`, each heading that lacked quotes and was cut at its own comma."""
    at = layout.column
    above = [row for row in spans[: layout.first_row] if any(start < stop for start, stop in row)]
    width = len(above[-1]) if above and len(above[-1]) > 1 else None
    for row in spans[layout.first_row :]:
        while len(row) > at + 1 and not _is_quoted(own := text[slice(*row[at])]):
            following, mark = text[slice(*row[at + 1])], text[row[at][1]]
            is_surplus = width is not None and any(start < stop for start, stop in row[width:])
            if mark == "\t" or not own.strip() or not (is_surplus or _goes_on(own, following)):
                break
            row[at : at + 2] = [(row[at][0], row[at + 1][1])]
    return _rows(text, spans)


def _goes_on(heading: str, following: str) -> bool:
    if _is_quoted(following) or is_heading(following):
        return False
    spaced = following.startswith(" ") and not re.fullmatch(" +[0-9]{1,3}", following)
    thousands = heading[-1:].isdigit() and re.match("[0-9]{3}(?![0-9]).", following)
    return bool(spaced or thousands or _DELIMITER.search(following))


class CsvSheet(Spreadsheet):
    form = "csv"

    def __init__(
        self, source: Source, encoding: TextEncoding, separator: str, column: str | None
    ) -> None:
        super().__init__()
        self._source, self._separator = source, separator
        self._data = whole_file(source)
        self._charset = encoding.of(self._data)
        if not codec.is_decodable(self._data, self._charset):
            raise UnreadableFile(UNDECODABLE.fill(charset=self._charset.label))
        if self._charset is not Charset.UTF8 and not self._data.isascii():
            self.notes[TRANSCODED.fill(charset=self._charset.label)] = 0
        self._text = codec.decode(self._data, self._charset).removesuffix("\x1a")
        self._spans = list(_cut(self._text, separator))
        rows = _rows(self._text, self._spans)
        layout = layout_of_table(rows, column)
        if isinstance(layout, OneColumn):
            rows = _mended(self._text, self._spans, layout)
        self.sheets = [Sheet("", rows, layout)] if layout else []

    def check_writable(self, cells: Cells) -> None:
        if codec.encode("".join(cells.values()), self._charset) is None:
            raise Refusal(DOES_NOT_FIT.fill(charset=self._charset.label))

    def write(self, cells: Cells, out: IO[bytes]) -> None:
        pieces, at = [], 0
        for (_, number, column), text in sorted(cells.items()):
            row = self._spans[number]
            start, stop = row[column] if column < len(row) else (row[-1][1], row[-1][1])
            missing = self._separator * max(column + 1 - len(row), 0)
            row += [(stop, stop)] * len(missing)
            pieces += [self._text[at:start], missing, self._spelt(text, self._text[start:stop])]
            at = stop
        patch = FilePatch(self._source, out)
        if cells:
            text = "".join(pieces) + self._text[at:]
            data = (
                text.encode(self._charset)
                if self._charset.is_codec
                else codec.encode(text, self._charset)
            )
            if data is None:
                raise Refusal(DOES_NOT_FIT.fill(charset=self._charset.label))
            patch.replace(self._source.start, len(self._data.removesuffix(b"\x1a")), data)
        patch.finish()

    def _spelt(self, text: str, was: str) -> str:
        text = inert(text)
        if _is_quoted(was) or any(mark in text for mark in f'{self._separator}"\r\n'):
            return '"' + text.replace('"', '""') + '"'
        return text


def whole_file(source: Source) -> bytes:
    data = bytearray()
    for chunk in source.chunks:
        data += chunk
        if len(data) > limits.MAX_SHEET_BYTES:
            raise UnreadableFile(TOO_LARGE.fill(limit=limits.MAX_SHEET_BYTES // limits.MEGABYTE))
    if source.damage:
        raise UnreadableFile(source.damage)
    return bytes(data)


def csv_sheet(source: Source, encoding: TextEncoding, column: str | None) -> CsvSheet | None:
    """None if the file is a plain list, whose commas and semicolons belong to its headings."""
    start = codec.decode(source.head[:_SAMPLED_BYTES], encoding.usual)
    if len(source.head) > _SAMPLED_BYTES:
        start = start[: max(start.rfind("\n"), start.rfind("\r")) + 1]
    if declared := _DECLARED.match(start):
        return CsvSheet(source, encoding, declared[1], column)
    evidence = {mark: _evidence(start, mark) for mark in SEPARATORS}
    best = max(evidence, key=evidence.__getitem__)
    as_lines = sum(map(is_heading, start.splitlines()[:SAMPLED_ROWS]))
    is_table = evidence[best][0] >= max(as_lines, 1)
    return CsvSheet(source, encoding, best, column) if is_table else None


def _evidence(text: str, separator: str) -> tuple[int, bool, int]:
    """How many rows give a heading only as cells, whether the rows are even, and their width."""
    if separator not in text and not (separator == "," and '"' in text):
        return 0, False, 0
    spans = list(_cut(text, separator))[:SAMPLED_ROWS]
    rows = _rows(text, spans)
    layout: TableShape | None
    try:
        layout = layout_of_table(rows, None)
    except WhichColumn as which:
        layout = layout_of_table(rows, next(iter(which.choices)))
    if layout is None:
        return 0, False, 0
    if isinstance(layout, OneColumn):
        rows = _mended(text, spans, layout)
    numbers = [n for n in range(layout.first_row, len(rows)) if "".join(rows[n]).strip()]
    widths = {len(rows[n]) for n in numbers}
    if isinstance(layout, OneColumn):
        numbers = [
            n
            for n in numbers
            if layout.column < len(rows[n]) and is_heading(rows[n][layout.column])
        ]
        quoted = any(_is_quoted(text[slice(*spans[n][layout.column])]) for n in numbers)
        if not (quoted or layout.column or _has_further_columns(rows, numbers, separator)):
            return 0, False, 0
    elif separator == "\t" and not layout.indicators and not layout.first_row and not layout.tag:
        return 0, False, 0  # "650 #0", a tab and the subfields are one line of a list
    return len(numbers), len(widths) == 1, max(widths)


def _has_further_columns(rows: Sequence[SheetRow], numbers: list[int], separator: str) -> bool:
    """Whether what follows each heading is other cells, and not the rest of the heading."""
    longer = [rows[n] for n in numbers if any(rows[n][1:])]
    header = (
        next((row for row in reversed(rows[: numbers[0]]) if "".join(row).strip()), [])
        if numbers
        else []
    )
    if len(header) > 1 and not any(one.startswith(" ") for one in header):
        return True
    if not longer or (separator == "|" and not all(re.search("[$‡ǂ]", row[0]) for row in longer)):
        return False
    # With no header, "$aSand,George" is a faulty heading and "$aCats,12" a row.
    clear = [
        row[0].endswith((".", ")"))
        or row[1].strip().isdigit()
        or is_heading(row[1])
        or separator != ","
        for row in longer
    ]
    return 2 * len(longer) >= len(numbers) and all(clear)
