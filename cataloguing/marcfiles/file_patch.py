"""Write a file again with some stretches replaced, and every other byte as it was."""

import codecs
import re
from typing import IO

from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.lines.listing import as_listed
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.source import CHUNK_BYTES, Source
from cataloguing.marcfiles.stored_records import load
from cataloguing.marcfiles.terms import Charset, Serialisation

_OPENING_TAG = re.compile(rb"<[^<>]*>")


class FilePatch:
    """Works from the copy that `source` keeps. Stretches are replaced in the file's order."""

    def __init__(self, source: Source, out: IO[bytes]) -> None:
        if source.copy is None:
            raise ValueError("The file was opened without a copy.")
        self._source, self._copy, self._out = source, source.copy, out
        self._at = 0
        self._decoder = codecs.getincrementaldecoder("utf-8")()
        wide = source.wide_codec
        self._encoder = codecs.getincrementalencoder(wide)() if wide else None

    def read(self, offset: int, length: int) -> bytes:
        self._copy.seek(offset)
        return self._copy.read(length)

    def replace(self, offset: int, length: int, content: bytes) -> None:
        self._copy_up_to(offset)
        self._write(content)
        self._at = offset + length

    def finish(self) -> None:
        for _ in self._source.chunks:  # what no reader asked for is part of the file too
            pass
        self._copy_up_to(self._source.end)

    def _copy_up_to(self, offset: int) -> None:
        for start in range(self._at, offset, CHUNK_BYTES):
            self._write(self.read(start, min(CHUNK_BYTES, offset - start)))

    def _write(self, data: bytes) -> None:
        self._out.write(self._encoder.encode(self._decoder.decode(data)) if self._encoder else data)


def in_the_files_form(
    record: MarcRecord, was: bytes, content: bytes, listing: bool
) -> bytes | None:
    """An edited record's `content`, as it must be to stand where the bytes `was` stood."""
    if not record.length:
        return None
    charset = record.transcoded_from
    if charset is None:
        return content
    text: str | None = content.decode()
    if listing:
        after = load(content, record.serialisation, Charset.UTF8, record.format, record.kind)
        text = as_listed(codec.decode(was, charset), record, after)
    elif record.serialisation is Serialisation.MARCXML and (opening := _OPENING_TAG.match(was)):
        # In its file it needs none of the namespaces that were copied onto it.
        text = codec.decode(opening[0], charset) + _OPENING_TAG.sub(b"", content, 1).decode()
        if charset.is_codec:
            return text.encode(charset, "xmlcharrefreplace")
    return None if text is None else codec.encode(text, charset)
