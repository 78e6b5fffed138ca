"""Open a file of any serialisation, recognised from its content."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO

from cataloguing.headings.text import Text

from . import iso2709_file, json_file, line_files
from .neighbours import Neighbourhood
from .record import BrokenRecord, MarcRecord
from .segments import CUT_OFF, Found
from .source import Source
from .vocabulary import Charset, Format, Serialisation, UnreadableFile
from .xml_file import XmlFile

_ISO2709 = re.compile(rb"[0-9]{12}\x1e|\A\s*[0-9]{5}[a-z][ -~]{4}22[0-9]{5}[ -~]{3}45[ -~]{2}[0-9]")
_XML = re.compile(rb"\s*<[?!A-Za-z_]")
_JSON = re.compile(rb'[\s\x1e]*(?:\{\s*(?:["}]|\Z)|\[\s*(?:[\[\]{"]|[0-9.]+\s*,|\Z))')
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
_OTHER_FILES = {
    rb"%PDF-": Text("a PDF document", "un document PDF"),
    rb"PK\x03\x04|PK\x05\x06": Text(
        "a zip archive or an office document", "une archive zip ou un document bureautique"
    ),
    rb"\xd0\xcf\x11\xe0|\{\\rtf": Text("an office document", "un document bureautique"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF": Text("an image", "une image"),
    rb"BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|Rar!|\x1f\x8b|(?s:.{257})ustar[\0 ]": Text(
        "an archive that must be unpacked first", "une archive à décompresser d’abord"
    ),
}
_BINARY_DATA = Text("binary data of an unknown kind", "un fichier binaire de nature inconnue")
_NOT_MARC = Text(
    "The file is {what}, not MARC records or a list of headings.",
    "Le fichier est {what}, et non des notices MARC ou une liste de vedettes.",
)


class RecordFile:
    """A stream of records, read once: `for record in RecordFile(stream): ...`.

    `format` and `charset` override recognition.
    """

    def __init__(
        self, stream: BinaryIO, *, format: str | None = None, charset: str | None = None
    ) -> None:
        self._source = Source(stream)
        self._charset = Charset(charset) if charset else None
        self.gzipped = self._source.gzipped
        self.serialisation, found = self._open()
        self.is_text_list = self.serialisation is None
        numbered = self._numbered(found) if self.serialisation else iter(())
        # A file with no MARC in it is refused here and not at its first use.
        first = list(islice(numbered, 1))
        neighbourhood = Neighbourhood(Format(format) if format else None, self._charset)
        self._records = neighbourhood.settle(chain(first, numbered))

    def __iter__(self) -> Iterator[MarcRecord | BrokenRecord]:
        return self._records

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines of a text list that are not blank, each with its number."""
        return line_files.read_lines(self._source, self._charset) if self.is_text_list else iter(())

    def _open(self) -> tuple[Serialisation | None, Iterable[Found]]:
        source, charset, head = self._source, self._charset, self._source.head
        if source.damage and not head:
            raise UnreadableFile(source.damage)
        for signature, what in _OTHER_FILES.items():
            if re.match(signature, head):
                raise UnreadableFile(_NOT_MARC.fill(what=what))
        if _XML.match(head):
            return Serialisation.MARCXML, XmlFile(source, charset)
        if _JSON.match(head):
            return Serialisation.JSON, json_file.read(source, charset)
        if _ISO2709.search(head):
            return Serialisation.ISO2709, iso2709_file.read(source)
        if line_files.MRK_START.search(head):
            return Serialisation.MRK, line_files.read_mrk(source, charset)
        if line_files.DUMP_START.search(head):
            return Serialisation.MRK, line_files.read_dump(source, charset)
        if _BINARY.search(head):
            raise UnreadableFile(_NOT_MARC.fill(what=_BINARY_DATA))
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
        if self._source.damage and not reported:
            yield BrokenRecord(position + 1, self._source.end, self._source.damage, b"")
