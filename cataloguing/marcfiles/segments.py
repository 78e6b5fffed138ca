"""Cut a stream at the start of each record, so that a broken one spoils no other."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.detection.charset_evidence import is_utf8
from cataloguing.marcfiles.detection.text_encoding import (
    NOT_UTF8,
    TRANSCODED,
    UNDECODABLE,
    DoubtfulCharset,
    TextEncoding,
)
from cataloguing.marcfiles.record import BrokenRecord, MarcRecord
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, MalformedRecord
from cataloguing.marcfiles.text_record import TextRecord

Found = MarcRecord | BrokenRecord
_OVERLAP = 4096
Placeable = TypeVar("Placeable", bound=MarcRecord)

CUT_OFF = Text("The file is cut off: it ends before this record does.")
_TOO_BIG = Text("The record is larger than {limit} MB.")


def broken(offset: int, reason: Text, content: bytes) -> BrokenRecord:
    """The reader of the whole file gives it its position."""
    return BrokenRecord(0, offset, reason, content)


def too_big(offset: int, content: bytes) -> BrokenRecord:
    reason = _TOO_BIG.fill(limit=limits.MAX_RECORD_BYTES // limits.MEGABYTE)
    return broken(offset, reason, content[: limits.MAX_RECORD_BYTES])


def segments(source: Source, start: re.Pattern[bytes]) -> Iterator[tuple[int, bytes]]:
    """Yield each stretch and its offset. A match with no group is stepped over.

    A stretch over the size limit is yielded once, shortened but still over it.
    """
    buffer, offset, skipping = b"", source.start, False
    for chunk in source.chunks:
        buffer += chunk
        at = 0
        for match in start.finditer(buffer):
            if match.lastindex and (cut := match.start(match.lastindex)) > at:
                if not skipping:
                    yield offset + at, buffer[at:cut]
                at, skipping = cut, False
        if len(buffer) - at > limits.MAX_RECORD_BYTES + _OVERLAP:
            if not skipping:
                yield offset + at, buffer[at:]
            at, skipping = len(buffer) - _OVERLAP, True
        buffer, offset = buffer[at:], offset + at
    if buffer and not skipping:
        yield offset, buffer


def placed(record: Placeable, offset: int, length: int) -> Placeable:
    record.offset, record.length = offset, length
    return record


def line_record(build: Callable[[bytes], TextRecord], offset: int, content: bytes) -> Found:
    """Parse a record that keeps its bytes, and whose character set is settled later."""
    if len(content) > limits.MAX_RECORD_BYTES:
        return too_big(offset, content)
    try:
        record = build(content)
        record.parsed  # noqa: B018 - parsing now keeps every later access from failing
    except MalformedRecord as error:
        return broken(offset, error.text, content)
    return placed(record, offset, len(content))


def text_record(
    build: Callable[[bytes], TextRecord], offset: int, content: bytes, encoding: TextEncoding
) -> Found:
    """Parse a record that is kept in UTF-8."""
    if len(content) > limits.MAX_RECORD_BYTES:
        return too_big(offset, content)
    try:
        charset = encoding.of(content)
        text = content if charset is Charset.UTF8 else _decoded(content, charset).encode()
        if charset is Charset.UTF8 and not is_utf8(content):
            raise MalformedRecord(NOT_UTF8)
        record = build(text)
        record.parsed  # noqa: B018
    except (MalformedRecord, DoubtfulCharset) as error:
        return broken(offset, error.text, content)
    if text != content:
        record.remarks = (TRANSCODED.fill(charset=charset.label),)
    record.transcoded_from = charset
    return placed(record, offset, len(content))


def _decoded(content: bytes, charset: Charset) -> str:
    if not codec.is_decodable(content, charset):
        raise MalformedRecord(UNDECODABLE.fill(charset=charset.label))
    return codec.decode(content, charset)
