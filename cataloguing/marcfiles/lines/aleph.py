"""Aleph sequential: a field to a line, after the system number of its record."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.lines.record import LineRecord
from cataloguing.marcfiles.segments import CUT_OFF, Found, broken, line_record, too_big
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import ControlField, MalformedRecord, RecordField, Serialisation
from cataloguing.marcfiles.text_record import TWO_LEADERS, Parsed, data_field

START = re.compile(rb"\A\s*[0-9]{9} [0-9A-Z]{3}.. [A-Z] ")
# What a record from another kind of file has until `RecordWriter` gives it a running number.
UNNUMBERED = b"000000000"
_LINE = re.compile(r"([0-9]{9}) ([0-9A-Za-z]{3})(.)(.) ([A-Z])(?: (.*))?", re.DOTALL)
_DELIMITER = re.compile(r"\$\$([^$])")
_CODED = ("006", "007", "008")
# Aleph's name for each type of record, by leader/06.
_TYPES = {"c": "MU", "d": "MU", "i": "MU", "j": "MU", "e": "MP", "f": "MP", "m": "CF", "p": "MX"}
_TYPES |= dict.fromkeys("gkor", "VM") | dict.fromkeys("uvy", "HO") | dict.fromkeys("xz", "AU")

_NO_FIELD = Text(
    "Line {number} of the record does not start with a system number, a tag and a letter."
)


class AlephRecord(LineRecord):
    serialisation = Serialisation.ALEPH

    def parse(self) -> Parsed:
        rows = []
        for number, line in enumerate(self.lines(), 1):
            if match := _LINE.fullmatch(line):
                rows.append(match.groups(""))
            elif line.strip():
                raise MalformedRecord(_NO_FIELD.fill(number=number))
        leaders = [body for _, tag, _, _, _, body in rows if tag == "LDR"]
        if len(leaders) > 1:
            raise MalformedRecord(TWO_LEADERS)
        blank = self._blank()
        fields = [
            _field(tag, first, second, body, blank)
            for _, tag, first, second, _, body in rows
            if tag not in ("LDR", "FMT")
        ]
        leader = re.sub("[-^]", " ", "".join(leaders))
        if len(leader) >= 17:  # Aleph leaves the two lengths blank
            leader = "".join(
                (
                    leader[:5].strip().zfill(5),
                    leader[5:12],
                    leader[12:17].strip().zfill(5),
                    leader[17:],
                )
            )
        return Parsed(leader, fields)

    def _blank(self) -> str:
        """A site shows the blanks of its coded fields as its leaders do."""
        return "-" if re.search(rb" LDR.. [A-Z] [^\r\n^]*-", self.content) else "^"

    @property
    def identifier(self) -> str:
        number = self.content.lstrip()[:9]
        return super().identifier or ("" if number == UNNUMBERED else number.decode())

    def role(self, line: str) -> Literal["leader", "field", "label"]:
        return "leader" if line[10:13] == "LDR" else "label" if line[10:13] == "FMT" else "field"

    def leader_line(self, leader: str) -> str:
        return self._numbered(f"LDR   L {leader.replace(' ', self._blank())}")

    def field_line(self, field: RecordField, before: str) -> str:
        return self._numbered(_line(field, before[16:17] or "L", self._blank()))

    def _numbered(self, line: str) -> str:
        return f"{self.content.lstrip()[:9].decode()} {line}"


def _field(tag: str, first: str, second: str, body: str, blank: str) -> RecordField:
    if not body.startswith("$$") and (tag.startswith("00") or not tag.isdigit()):
        return ControlField(tag, body.replace(blank, " ") if tag in _CODED else body)
    stray, *parts = _DELIMITER.split(body)
    subfields = [Subfield(*pair) for pair in zip(parts[::2], parts[1::2], strict=True)]
    return data_field(tag, first, second, [Subfield("", stray), *subfields] if stray else subfields)


def _line(field: RecordField, script: str, blank: str) -> str:
    if isinstance(field, Heading):
        body = "".join(("$$" + code if code else "") + value for code, value in field.subfields)
        return f"{field.tag}{field.indicators} {script} {body}"
    value = field.value.replace(" ", blank) if field.tag in _CODED else field.value
    return f"{field.tag}   {script} {value}"


def serialise(leader: str, fields: Sequence[RecordField]) -> bytes:
    kind = _TYPES.get(leader[6], "SE" if leader[7] in "bis" else "BK")
    lines = [f"FMT   L {kind}", f"LDR   L {leader.replace(' ', '^')}"]
    lines += [_line(field, "L", "^") for field in fields]
    return b"".join(UNNUMBERED + b" " + line.encode() + b"\n" for line in lines)


def numbered(content: bytes, number: int) -> bytes:
    """A record ready to follow another in a file. One with a system number keeps it."""
    content = re.sub(rb"(?m)^" + UNNUMBERED, b"%09d" % number, content)
    return content if content.endswith((b"\r", b"\n")) else content + b"\n"


def read(source: Source) -> Iterator[Found]:
    for offset, content, size in _stretches(source):
        if size > limits.MAX_RECORD_BYTES:
            yield too_big(offset, content)
        elif source.damage and offset + size == source.end:
            yield broken(offset, CUT_OFF, content)
        elif content.strip(b"\x1a \t\r\n"):
            yield line_record(AlephRecord, offset, content)


def _stretches(source: Source) -> Iterator[tuple[int, bytes, int]]:
    """Each run of lines with one system number: its offset, its bytes up to the limit, its size."""
    start, size, number = source.start, 0, b""
    lines: list[bytes] = []
    has_leader = False
    for line in source.lines():
        if line[:9].isdigit() and line[9:10] == b" ":
            opens = line[10:13] in (b"FMT", b"LDR")
            if (line[:9] != number or (opens and has_leader and len(lines) > 2)) and size:
                yield start, b"".join(lines), size
                start, size, lines, has_leader = start + size, 0, [], False
            number, has_leader = line[:9], has_leader or line[10:13] == b"LDR"
        if size <= limits.MAX_RECORD_BYTES:
            lines.append(line)
        size += len(line)
    yield start, b"".join(lines).removesuffix(b"\x1a"), size
