"""Find the records of a MARC-in-JSON file: an array, one a line, or inside a wrapper."""

import re
from collections.abc import Iterator

from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.detection.text_encoding import TextEncoding
from cataloguing.marcfiles.marcjson.record import DECODER, NOT_JSON, JsonRecord
from cataloguing.marcfiles.segments import CUT_OFF, Found, broken, segments, text_record, too_big
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, UnreadableFile

_PLAIN_MEMBER = rb'"[^"]{0,80}"\s*:\s*(?:"[^"]{0,200}"|[\w.-]{1,40})\s*,\s*'
_START = re.compile(rb"(\{)\s*(?:" + _PLAIN_MEMBER + rb'){0,8}"(?:leader|fields)"\s*:')
_MARC_KEY = re.compile(rb'"(?:leader|subfields)"\s*:')
_PUNCTUATION = b"[], \t\r\n\x1e"

_NO_MARC = Text(
    "The JSON file holds no MARC-in-JSON record: no object has a “leader” and “fields”."
)
_NO_RECORD = Text("This part of the file is no MARC-in-JSON record.")
_NO_END = Text(
    "The file is cut off: it ends before its array is closed, so records may be missing."
)


def read(source: Source, charset: Charset | None) -> Iterator[Found]:
    head = source.head.strip()
    is_marc = _MARC_KEY.search(head) and b'fields"' in head
    if not is_marc and head.strip(_PUNCTUATION):
        raise UnreadableFile(_NO_MARC)
    encoding = TextEncoding(source.head, charset)
    wrapped = False
    rest, offset = b"]", 0
    for offset, segment in segments(source, _START):
        rest = segment
        if len(segment) > limits.MAX_RECORD_BYTES:
            yield too_big(offset, segment)
            rest = b"]"
            continue
        if not _START.match(segment):
            wrapped = b"{" in segment
        elif (length := _length(segment)) is None:
            at_end = offset + len(segment) >= source.end and not segment.rstrip().endswith(b"]")
            yield broken(offset, CUT_OFF if at_end else NOT_JSON, segment.rstrip(b", \r\n"))
            rest = b"]"
            continue
        else:
            yield text_record(JsonRecord, offset, segment[:length], encoding)
            rest, offset = segment[length:], offset + length
        if _MARC_KEY.search(rest) or (not wrapped and rest.strip(_PUNCTUATION)):
            yield broken(offset, _NO_RECORD, rest)
            rest = b"]"
    if head.startswith(b"[") and not rest.rstrip().endswith(b"]"):
        yield broken(offset + len(rest), _NO_END, b"")


def _length(segment: bytes) -> int | None:
    try:
        # Latin-1 keeps one character to a byte, and JSON's own marks are all ASCII.
        return DECODER.raw_decode(segment.decode("latin-1"))[1]
    except (ValueError, RecursionError):
        return None
