"""Find the records of an ISO 2709 file by their terminators, since lengths are often wrong."""

import re
from collections.abc import Iterator

from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.iso2709 import directory
from cataloguing.marcfiles.iso2709.directory import FIELD_END, RECORD_END
from cataloguing.marcfiles.iso2709.record import Iso2709Record
from cataloguing.marcfiles.segments import CUT_OFF, Found, broken, placed, too_big
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import MalformedRecord

# Line ends, padding, and the marks that Windows and DOS put at the ends of a file.
_BETWEEN_RECORDS = re.compile(rb"(?:[\r\n\0\x1a]|\xef\xbb\xbf|[ \t]++(?![a-z]))*+")
_LEADER = re.compile(rb"[0-9]{5}[a-z][ -~]{4}22[0-9]{5}[ -~]{3}45[ -~]{2}[0-9]{12}")

_NO_TERMINATOR = Text("The record had no terminator; one was added.")
_INTERRUPTED = Text("The record is incomplete: the next one starts before it ends.")


def read(source: Source) -> Iterator[Found]:
    rest, offset, skipping = b"", source.start, False
    for chunk in source.chunks:
        *pieces, rest = (rest + chunk).split(RECORD_END)
        for piece in pieces:
            content = piece + RECORD_END
            if skipping:
                skipping = False
            elif content[:5].isdigit() and len(content) <= limits.ISO2709_RECORD_BYTES:
                try:
                    directory.check(content)
                except MalformedRecord:
                    yield from _salvage(offset, content)
                else:
                    yield placed(Iso2709Record(content), offset, len(content))
            else:
                yield from _salvage(offset, content)
            offset += len(content)
        if len(rest) > limits.MAX_RECORD_BYTES:
            if not skipping:
                yield too_big(offset, rest)
            rest, offset, skipping = b"", offset + len(rest), True
    if not skipping:
        yield from _salvage(offset, rest)


def _salvage(offset: int, stretch: bytes) -> Iterator[Found]:
    """Read a stretch that may hold padding, or several records with no terminator between."""
    if len(stretch) > limits.MAX_RECORD_BYTES:
        yield too_big(offset, stretch)
        return
    first = padding.end() if (padding := _BETWEEN_RECORDS.match(stretch)) else 0
    if stretch[first:] in (b"", RECORD_END):
        return
    whole = _record(offset + first, stretch[first:], CUT_OFF)
    if isinstance(whole, Iso2709Record):
        yield whole
        return
    starts = [first, *(match.start() for match in _LEADER.finditer(stretch, first + 1))]
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        yield _record(offset + start, stretch[start:stop], _INTERRUPTED if stop else CUT_OFF)


def _record(offset: int, content: bytes, if_unfinished: Text) -> Found:
    finished = content.endswith(RECORD_END)
    whole = content if finished else content.rstrip(b"\r\n") + RECORD_END
    try:
        directory.check(whole)
        if not whole.endswith(FIELD_END + RECORD_END) and not finished:
            raise MalformedRecord(if_unfinished)
    except MalformedRecord as error:
        return broken(offset, error.text if finished else if_unfinished, content)
    record = Iso2709Record(whole)
    record.remarks = () if finished else (_NO_TERMINATOR,)
    return placed(record, offset, len(content))
