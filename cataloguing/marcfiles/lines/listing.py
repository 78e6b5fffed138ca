"""The BnF's line listing, which is kept as MarcEdit text."""

import re
from collections.abc import Iterator

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.marcfiles.detection.text_encoding import TextEncoding
from cataloguing.marcfiles.lines import mrk
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.segments import (
    Found,
    segments,
    text_record,
)
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, ControlField, MalformedRecord, RecordField

DUMP_START = re.compile(rb"(?:\A|[\r\n])(0)00 {4}[0-9]{5}")
_DUMP_LINE = re.compile(r"([0-9A-Za-z]{3}) (..) (.*)")
_DUMP_DELIMITER = re.compile(r"(?:^| )\$([0-9a-zA-Z])")

_FROM_DUMP = Text("The record comes from a line-by-line listing and is kept in MarcEdit form.")
_NO_FIELD = Text("Line {number} of the record does not start with a tag and indicators.")


def read_dump(source: Source, charset: Charset | None) -> Iterator[Found]:
    encoding = TextEncoding(source.head, charset)
    for offset, segment in segments(source, DUMP_START):
        if segment.strip():
            record = text_record(_from_dump, offset, segment, encoding)
            if isinstance(record, mrk.MrkRecord):
                record.remarks += (_FROM_DUMP,)
            yield record


def _from_dump(content: bytes) -> mrk.MrkRecord:
    leader = ""
    fields: list[RecordField] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", content.decode()), 1):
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


def as_listed(listing: str, before: MarcRecord, after: MarcRecord) -> str | None:
    """A listing with the lines of its changed fields written again, if it can hold them."""
    old, new = before.fields(), after.fields()
    lines = listing.splitlines(keepends=True)
    places = [at for at, line in enumerate(lines) if line.strip() and not line.startswith("000")]
    if not len(old) == len(new) == len(places):
        return None
    for at, was, field in zip(places, old, new, strict=True):
        if field != was and isinstance(field, Heading):
            body = " ".join(f"${code}{value}" for code, value in field.subfields)
            ending = lines[at][len(lines[at].rstrip("\r\n").removesuffix(" ")) :]
            lines[at] = f"{field.tag} {field.indicators} {body}{ending}"
    result = "".join(lines)
    return result if _from_dump(result.encode()).fields() == new else None
