"""Read the files that are made of lines: MarcEdit's, the BnF's listing and plain lists."""

import re
from collections.abc import Iterator

from cataloguing.marcfiles import limits
from cataloguing.marcfiles.detection.text_encoding import TextEncoding
from cataloguing.marcfiles.lines import mrk
from cataloguing.marcfiles.lines.listing import DUMP_START as DUMP_START
from cataloguing.marcfiles.lines.listing import read_dump as read_dump
from cataloguing.marcfiles.lines.record import LINE_END
from cataloguing.marcfiles.lists.text_list import TextList
from cataloguing.marcfiles.segments import (
    CUT_OFF,
    Found,
    broken,
    line_record,
    segments,
    too_big,
)
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset

MRK_START = re.compile(rb"(?:\A|[\r\n])(?:\xef\xbb\xbf)?(=)(?:LDR|000) ")
# A blank line before a 001 that follows other fields starts a record that lost its leader.
_LEADERLESS = re.compile(rb"[\r\n]=(?!LDR|000)[^\r\n]*+(?:\r\n|\n|\r){2,}+(=)001 ")


def read_mrk(source: Source) -> Iterator[Found]:
    for offset, segment in segments(source, MRK_START):
        if source.damage and offset + len(segment) == source.end:
            # Lines have no closing mark, so a record may look whole when it is not.
            yield broken(offset, CUT_OFF, segment)
            return
        if len(segment) > limits.MAX_RECORD_BYTES:
            yield too_big(offset, segment)
            continue
        starts = [0, *(match.start(1) for match in _LEADERLESS.finditer(segment))]
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            if content := _trimmed(segment[start:stop]):
                yield line_record(mrk.MrkRecord, offset + start, content)


def _trimmed(segment: bytes) -> bytes:
    """Keep a record's lines with their line ends, and no blank line after them."""
    segment = segment.removesuffix(b"\xef\xbb\xbf").rstrip(b"\x1a")
    last = len(segment.rstrip())
    ending = LINE_END.search(segment, last)
    return segment[: ending.end() if ending else None] if last else b""


def read_lines(source: Source, charset: Charset | None) -> Iterator[tuple[int, str]]:
    """The lines of a text list that are not blank, each with its number."""
    return TextList(source, TextEncoding(source.head, charset)).lines()
