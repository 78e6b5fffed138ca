"""Open a file of any serialisation, recognised from its content."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO, BinaryIO

from cataloguing.marcfiles.detection.neighbours import Neighbourhood
from cataloguing.marcfiles.detection.other_files import BINARY_DATA, NOT_MARC, refuse_other_files
from cataloguing.marcfiles.detection.text_encoding import TextEncoding
from cataloguing.marcfiles.iso2709 import file as iso2709_file
from cataloguing.marcfiles.lines import aleph
from cataloguing.marcfiles.lines import file as line_files
from cataloguing.marcfiles.lists.csv_sheet import csv_sheet
from cataloguing.marcfiles.lists.entries import HeadingList
from cataloguing.marcfiles.lists.text_list import TextList
from cataloguing.marcfiles.lists.workbook import Workbook
from cataloguing.marcfiles.marcjson import file as json_file
from cataloguing.marcfiles.marcxml.file import XmlFile
from cataloguing.marcfiles.record import BrokenRecord, MarcRecord
from cataloguing.marcfiles.segments import CUT_OFF, Found
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, Format, Serialisation, UnreadableFile

_ISO2709 = re.compile(rb"[0-9]{12}\x1e|\A\s*[0-9]{5}[a-z][ -~]{4}22[0-9]{5}[ -~]{3}45[ -~]{2}[0-9]")
_XML = re.compile(rb"\s*<[?!A-Za-z_]")
_JSON = re.compile(rb'[\s\x1e]*(?:\{\s*(?:["}]|\Z)|\[\s*(?:[\[\]{"]|[0-9.]+\s*,|\Z))')
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


class RecordFile:
    """A stream of records, read once: `for record in RecordFile(stream): ...`.

    `format` and `charset` override recognition, and `column` says which of a spreadsheet's holds
    the headings. `copy` receives the file's bytes, for a `FilePatch` to work from.
    """

    def __init__(
        self,
        stream: BinaryIO,
        *,
        format: str | None = None,
        charset: str | None = None,
        column: str | None = None,
        copy: IO[bytes] | None = None,
    ) -> None:
        given = Charset(charset) if charset else None
        self.source = Source(stream, given, copy)
        self._charset = Charset.UTF8 if self.source.wide_codec else given
        self.gzipped = self.source.gzipped
        self.is_listing = False
        self.serialisation, found = self._open()
        self.is_text_list = self.serialisation is None
        self.heading_list = self._open_list(column) if self.is_text_list else None
        numbered = self._numbered(found) if self.serialisation else iter(())
        # A file with no MARC in it is refused here and not at its first use.
        first = list(islice(numbered, 1))
        neighbourhood = Neighbourhood(Format(format) if format else None, self._charset)
        self._records = neighbourhood.settle(chain(first, numbered))

    def __iter__(self) -> Iterator[MarcRecord | BrokenRecord]:
        return self._records

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines of a text list that are not blank, each with its number."""
        return self.heading_list.lines() if self.heading_list else iter(())

    def _open_list(self, column: str | None) -> HeadingList:
        if self.source.head.startswith(_ZIP):
            return Workbook(self.source, column)
        encoding = TextEncoding(self.source.head, self._charset)
        return csv_sheet(self.source, encoding, column) or TextList(self.source, encoding)

    def _open(self) -> tuple[Serialisation | None, Iterable[Found]]:
        source, charset, head = self.source, self._charset, self.source.head
        if source.damage and not head:
            raise UnreadableFile(source.damage)
        refuse_other_files(head)
        if head.startswith(_ZIP):
            return None, ()
        if _XML.match(head):
            return Serialisation.MARCXML, XmlFile(source, charset)
        if _JSON.match(head):
            return Serialisation.JSON, json_file.read(source, charset)
        if _ISO2709.search(head):
            return Serialisation.ISO2709, iso2709_file.read(source)
        if line_files.MRK_START.search(head):
            return Serialisation.MRK, line_files.read_mrk(source)
        if aleph.START.match(head):
            return Serialisation.ALEPH, aleph.read(source)
        if line_files.DUMP_START.search(head):
            self.is_listing = True
            return Serialisation.MRK, line_files.read_dump(source, charset)
        if _BINARY.search(head):
            raise UnreadableFile(NOT_MARC.fill(what=BINARY_DATA))
        return None, ()

    def _numbered(self, found: Iterable[Found]) -> Iterator[Found]:
        position, reported = 0, False
        for position, record in enumerate(found, 1):
            if isinstance(record, BrokenRecord):
                reported = record.reason is CUT_OFF or not record.content
                yield record._replace(position=position)
            else:
                record.position = position
                yield record
        if self.source.damage and not reported:
            yield BrokenRecord(position + 1, self.source.end, self.source.damage, b"")
