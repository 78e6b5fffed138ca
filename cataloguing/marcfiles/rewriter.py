"""Write a file of records again, edited, in the form that it came in or in another."""

import re
import shutil
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import PurePath
from tempfile import TemporaryFile
from typing import IO, Self

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.file_patch import FilePatch, in_the_files_form
from cataloguing.marcfiles.reader import RecordFile
from cataloguing.marcfiles.record import BrokenRecord, MarcRecord
from cataloguing.marcfiles.source import CHUNK_BYTES
from cataloguing.marcfiles.terms import Serialisation
from cataloguing.marcfiles.writer import EXTENSIONS, NAMES, RecordWriter, write_record

_FORMS = {extension: str(form) for form, extension in EXTENSIONS.items()}
_FORMS |= {".csv": "csv", ".tsv": "csv", ".xlsx": "xlsx"}
_FORM_NAMES = {str(form): Text.verbatim(name) for form, name in NAMES.items()} | {
    "csv": Text("CSV"),
    "xlsx": Text("an Excel workbook"),
    "text": Text("a text list"),
}
_MISNAMED = Text("It holds {form}, although its name ends in {extension}.{advice}")
_CONVERT = Text(" To convert it, add --as {form}.")
_JSON_LINES = re.compile(rb'\s*\x1e?\{[^\n]*"leader"[^\n]*\}\s*(?:\n|\Z)')


class FileRewriter:
    """Changes only the edited records, unless that would leave XML or JSON that no parser reads.

    The file is then built afresh, without its broken stretches, which are set aside. Which way it
    goes shows only at the end, so both are written as the records pass.
    """

    def __init__(self, file: RecordFile, serialisation: str | None = None) -> None:
        self._file, self._stack = file, ExitStack()
        own = file.serialisation or Serialisation.ISO2709
        self._target = Serialisation(serialisation or own)
        self._afresh = self._converts = self._target is not own
        nested = own is Serialisation.MARCXML or (
            own is Serialisation.JSON and not _JSON_LINES.match(file.source.head)
        )
        self._may_go_afresh = self._converts or nested or file.is_listing
        self._tolerates_broken = not (nested or self._converts)
        self._patched, self._built = (self._stack.enter_context(TemporaryFile()) for _ in range(2))  # noqa: SIM115
        self._patch = FilePatch(file.source, self._patched)
        self._writer = RecordWriter(self._built, self._target).__enter__()
        self._aside: list[tuple[int, int]] = []
        self._oversized: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def write(
        self, record: MarcRecord, old: Sequence[Heading], new: Sequence[Heading]
    ) -> tuple[Text, ...]:
        """Take a record with `new` for `old`. If that is refused, `keep` it."""
        self._reach(record.offset)
        content, notes = write_record(record, self._target, old=old, new=new)
        if self._may_go_afresh:
            self._writer.write(content)
        if not self._afresh and content != record.content:
            was = self._patch.read(record.offset, record.length)
            patch = in_the_files_form(record, was, content, self._file.is_listing)
            if patch is None and not self._may_go_afresh:
                patch = content
            if patch is None:
                self._afresh = True
            else:
                self._patch.replace(record.offset, record.length, patch)
        return notes

    def keep(self, record: MarcRecord) -> bool:
        """Take a record as it is. False if it is set aside."""
        if self._converts:
            self._aside.append((record.offset, record.length))
        elif self._may_go_afresh:
            self._writer.write(record.content)
        return not self._converts

    def keep_broken(self, record: BrokenRecord) -> bool:
        """False if it is set aside. One that is merely too large spoils nothing, and stays."""
        self._reach(record.offset)
        oversized = len(record.content) >= limits.MAX_RECORD_BYTES
        if oversized:
            self._oversized = record.offset
        elif record.content:
            self._aside.append((record.offset, len(record.content)))
        self._afresh |= not (self._tolerates_broken or oversized)
        return not self._afresh

    def _reach(self, offset: int) -> None:
        """An oversized record comes shortened, and ends where the next begins."""
        if self._oversized is not None:
            self._aside.append((self._oversized, offset - self._oversized))
            self._oversized = None

    def finish(self, out: IO[bytes]) -> bool:
        """Write the file, and tell whether anything was set aside."""
        self._patch.finish()
        self._reach(self._file.source.end)
        self._writer.__exit__(None, None, None)
        result = self._built if self._afresh else self._patched
        result.seek(0)
        shutil.copyfileobj(result, out)
        return self._afresh and bool(self._aside)

    def write_set_aside(self, out: IO[bytes]) -> None:
        for offset, length in self._aside:
            for start in range(0, length, CHUNK_BYTES):
                out.write(self._patch.read(offset + start, min(CHUNK_BYTES, length - start)))
            out.write(b"" if self._file.serialisation is Serialisation.ISO2709 else b"\n")


def misnamed(name: str, form: str) -> Text | None:
    """What to say of a file whose name promises another form than it has."""
    extension = PurePath(name.lower().removesuffix(".gz")).suffix
    promised = _FORMS.get(extension, form)
    if promised == form or (promised, form) == ("csv", "text"):
        return None
    advice = _CONVERT.fill(form=promised) if {promised, form} <= set(NAMES) else ""
    return _MISNAMED.fill(form=_FORM_NAMES[form], extension=extension, advice=advice)
