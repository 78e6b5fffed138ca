"""Files made of lines: MarcEdit records, the BnF's line dump, and plain lists."""

import re
from collections.abc import Iterator

from cataloguing.headings.heading import Heading
from cataloguing.headings.text import Text

from . import charsets, limits, mrk
from .charset_evidence import is_mostly_utf8, is_utf8, proven_charset
from .segments import CUT_OFF, Found, broken, segments, text_record, too_big
from .source import Source
from .vocabulary import Charset, ControlField, Field, MalformedRecord, UnreadableFile

MRK_START = re.compile(rb"(?:\A|[\r\n])(?:\xef\xbb\xbf)?(=)(?:LDR|000) ")
DUMP_START = re.compile(rb"(?:\A|[\r\n])(0)00 {4}[0-9]{5}")
# A blank line before a 001 that follows other fields starts a record that lost its leader.
_LEADERLESS = re.compile(rb"[\r\n]=(?!LDR|000)[^\r\n]*+(?:\r\n|\n|\r){2,}+(=)001 ")
_DUMP_LINE = re.compile(r"([0-9A-Za-z]{3}) (..) (.*)")
_DUMP_DELIMITER = re.compile(r"(?:^| )\$([0-9a-zA-Z])")
_LINE_END = re.compile(rb"\r\n|\r|\n")

_FROM_DUMP = Text(
    "The record comes from a line-by-line listing and is kept in MarcEdit form.",
    "La notice provient d’une liste ligne à ligne et est conservée sous la forme MarcEdit.",
)
_NO_FIELD = Text(
    "Line {number} of the record does not start with a tag and indicators.",
    "La ligne {number} de la notice ne commence pas par une étiquette et des indicateurs.",
)
_LONG_LINE = Text(
    "Line {number} is longer than {limit} bytes, so the file is no list of headings.",
    "La ligne {number} dépasse {limit} octets : le fichier n’est pas une liste de vedettes.",
)


def read_mrk(source: Source, charset: Charset | None) -> Iterator[Found]:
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
                found = charset or _marc8_if_proven(content)
                yield text_record(mrk.MrkRecord, offset + start, content, found)


def _trimmed(segment: bytes) -> bytes:
    """Keep a record's lines with their line ends, and no blank line after them."""
    segment = segment.removesuffix(b"\xef\xbb\xbf").rstrip(b"\x1a")
    last = len(segment.rstrip())
    ending = _LINE_END.search(segment, last)
    return segment[: ending.end() if ending else None] if last else b""


def _marc8_if_proven(content: bytes) -> Charset | None:
    return Charset.MARC8 if proven_charset(content, Charset.MARC8) is Charset.MARC8 else None


def read_dump(source: Source, charset: Charset | None) -> Iterator[Found]:
    for offset, segment in segments(source, DUMP_START):
        if segment.strip():
            record = text_record(_from_dump, offset, segment, charset)
            if isinstance(record, mrk.MrkRecord):
                record.remarks += (_FROM_DUMP,)
            yield record


def _from_dump(content: bytes) -> mrk.MrkRecord:
    leader = ""
    fields: list[Field] = []
    for number, line in enumerate(mrk.LINE_END.split(content.decode()), 1):
        if not line.strip():
            continue
        if not (match := _DUMP_LINE.fullmatch(line)):
            raise MalformedRecord(_NO_FIELD.fill(number=number))
        tag, indicators, body = match.groups()
        if tag == "000":
            leader = body
        elif tag.startswith("00"):
            fields.append(ControlField(tag, body))
        else:
            stray, *parts = _DUMP_DELIMITER.split(body.removesuffix(" "))
            pairs = zip(parts[::2], parts[1::2], strict=True)
            fields.append(Heading.of(tag, indicators, [("", stray), *pairs] if stray else pairs))
    return mrk.MrkRecord(mrk.serialise(leader, fields))


def read_lines(source: Source, charset: Charset | None) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(_lines(source), 1):
        if len(line) > limits.MAX_LINE_BYTES:
            raise UnreadableFile(_LONG_LINE.fill(number=number, limit=limits.MAX_LINE_BYTES))
        found = Charset.UTF8 if is_utf8(line) or is_mostly_utf8(line) else Charset.WINDOWS1252
        text = charsets.decode(line, charset or found).lstrip("\ufeff").rstrip("\x1a")
        if text.strip():
            yield number, text
    if source.damage:
        raise UnreadableFile(source.damage)


def _lines(source: Source) -> Iterator[bytes]:
    rest = b""
    for chunk in source.chunks:
        # The last line waits for the next chunk, which may hold the LF of its CR.
        *lines, rest = (rest + chunk).splitlines(keepends=True) or [b""]
        for line in lines:
            yield line.rstrip(b"\r\n")
        if len(rest) > limits.MAX_LINE_BYTES + 2:
            break
    if rest.endswith((b"\r", b"\n")) or not source.damage:
        yield rest.rstrip(b"\r\n")
