"""Write records back: untouched, edited, or in another serialisation."""

import unicodedata
from collections.abc import Sequence
from types import TracebackType
from typing import IO, NamedTuple, Self

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.marcfiles import second_reader
from cataloguing.marcfiles.alignment import align
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.charsets.declaration import declared_charset, declaring_utf8
from cataloguing.marcfiles.detection.formats import recognise_format, recognise_kind
from cataloguing.marcfiles.iso2709 import directory
from cataloguing.marcfiles.iso2709 import record as iso2709
from cataloguing.marcfiles.lines import aleph, mrk
from cataloguing.marcfiles.lines.record import LineRecord
from cataloguing.marcfiles.marcjson import record as marcjson
from cataloguing.marcfiles.marcxml import record as marcxml
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.stored_records import load
from cataloguing.marcfiles.terms import (
    Charset,
    Format,
    Kind,
    MalformedRecord,
    Placed,
    RecordField,
    Serialisation,
    UnwritableRecord,
)
from cataloguing.marcfiles.text_record import TAG

EXTENSIONS = {
    Serialisation.ISO2709: ".mrc",
    Serialisation.MARCXML: ".xml",
    Serialisation.JSON: ".json",
    Serialisation.MRK: ".mrk",
    Serialisation.ALEPH: ".seq",
}
NAMES = {
    Serialisation.ISO2709: "ISO 2709",
    Serialisation.MARCXML: "MARCXML",
    Serialisation.JSON: "MARC-in-JSON",
    Serialisation.MRK: "MarcEdit",
    Serialisation.ALEPH: "Aleph sequential",
}
_XML_OPENING = f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{marcxml.SLIM}">\n'
# What opens a file, stands between two records, and closes the file.
_CONTAINERS = {
    Serialisation.ISO2709: (b"", b"", b""),
    Serialisation.MARCXML: (_XML_OPENING.encode(), b"\n", b"\n</collection>\n"),
    Serialisation.JSON: (b"[\n", b",\n", b"\n]\n"),
    Serialisation.MRK: (b"", b"", b""),
    Serialisation.ALEPH: (b"", b"", b""),
}

_NOW_UTF8 = Text("The new text does not fit {charset}, so the record was written in UTF-8.")
_REDECLARED = Text("The record’s declaration of its character set was changed to UTF-8.")
_FORMAT_UNMARKED = Text(
    "Nothing in the record shows its format, which must be given when the file is read."
)
_NUMBER_LEFT = Text(
    "The record has no 001, and its Aleph system number does not go into this form."
)
_CANNOT_CARRY = Text(
    "Field {tag} has a tag, indicator, code or character that {serialisation} cannot carry."
)
_DISPUTED = Text("pymarc, which checks each edit, does not read the result as it was meant.")
_NOT_WRITTEN = Text("Record {name} cannot be written without loss. {cause}")
_UNNAMED = Text("with no identifier")


class Written(NamedTuple):
    content: bytes
    notes: tuple[Text, ...] = ()


def write_record(
    record: MarcRecord,
    serialisation: str | None = None,
    *,
    old: Sequence[Heading] = (),
    new: Sequence[Heading] = (),
) -> Written:
    """The record's bytes with `new` in the place of `old`, and notes on how it was written.

    >>> record = brief_record("marc21", identifier="b1", title="Indiana")
    >>> write_record(record, "mrk", new=[parse("600 10 $aSand, George.")]).content.splitlines()[-1]
    b'=600  10$aSand, George.'
    """
    same = not serialisation or serialisation == record.serialisation
    if same and tuple(old) == tuple(new):
        return Written(record.content, _warnings(record))
    target = Serialisation(serialisation or record.serialisation)
    try:
        _check_shape(new, target)
        placed = align(record.fields(), old, new)
        return _in_place(record, placed) if same else _afresh(record, placed, target)
    except (UnwritableRecord, MalformedRecord) as error:
        name = record.identifier or _UNNAMED
        raise UnwritableRecord(_NOT_WRITTEN.fill(name=name, cause=error.text)) from None


def with_status(record: MarcRecord, status: str) -> MarcRecord:
    """The record with another status in leader/05, such as "d" for deleted.

    >>> with_status(brief_record("marc21", identifier="b1", title="Indiana"), "d").leader[5]
    'd'
    """
    leader = record.leader[:5] + status + record.leader[6:]
    content = record.rewritten(leader, align(record.fields(), (), ())) or record.content
    return load(content, record.serialisation, record.charset, record.format, record.kind)


def _warnings(record: MarcRecord) -> tuple[Text, ...]:
    return tuple(record.warnings()) if type(record) is marcxml.XmlRecord else ()


def _in_place(record: MarcRecord, placed: list[Placed]) -> Written:
    fields = [each.field for each in placed]
    if fields == record.fields():
        return Written(record.content, _warnings(record))
    content = record.rewritten(record.leader, placed)
    if content is None and isinstance(record, LineRecord):
        declared = declaring_utf8(record.format, record.kind, record.leader, fields)[1]
        placed = [Placed(field, each.origin) for field, each in zip(declared, placed, strict=True)]
        written = _in_place(_in_utf8(record), placed)
        return Written(
            written.content, (_NOW_UTF8.fill(charset=record.charset.label), *written.notes)
        )
    if content is None:
        written = _afresh(record, placed, record.serialisation)
        note = _NOW_UTF8.fill(charset=record.charset.label)
        return Written(written.content, (note, *written.notes))
    notes: tuple[Text, ...] = ()
    if _first_utf8(record, content):
        leader, fields = declaring_utf8(record.format, record.kind, record.leader, fields)
        placed = [Placed(field, each.origin) for field, each in zip(fields, placed, strict=True)]
        content, notes = record.rewritten(leader, placed) or content, (_REDECLARED,)
    result = _proved(content, record.serialisation, record.charset, fields)
    if second_reader.disputes(result, record):
        raise UnwritableRecord(_DISPUTED)
    return Written(content, notes + _warnings(result))


def _in_utf8(record: LineRecord) -> MarcRecord:
    """The same lines, ends and numbers in UTF-8, with a declaration to match."""
    lines = [codec.decode(line, record.charset) for line in record.content.splitlines(True)]
    how = record.serialisation, Charset.UTF8, record.format, record.kind
    converted = load("".join(lines).encode(), *how)
    leader, fields = declaring_utf8(record.format, record.kind, record.leader, converted.fields())
    placed = [Placed(field, index) for index, field in enumerate(fields)]
    return load(converted.rewritten(leader, placed) or converted.content, *how)


def _first_utf8(record: MarcRecord, content: bytes) -> bool:
    """Tell whether the edit makes false a declaration that plain ASCII had left harmless."""
    return (
        record.keeps_its_bytes
        and record.charset is Charset.UTF8
        and record.content.isascii()
        and not content.isascii()
        and declared_charset(record) not in (None, Charset.UTF8)
    )


def _afresh(record: MarcRecord, placed: list[Placed], target: Serialisation) -> Written:
    if loss := record.loss():
        raise UnwritableRecord(loss)
    before = record.leader, [each.field for each in placed]
    after = declaring_utf8(record.format, record.kind, *before)
    result = serialise(record.format, record.kind, *after, target)
    notes = [_REDECLARED] if after != before else []
    if record.format and recognise_format(result)[0] is not record.format:
        notes.append(_FORMAT_UNMARKED)
    if record.identifier and not result.identifier:
        notes.append(_NUMBER_LEFT)
    return Written(result.content, tuple(notes))


def serialise(
    format: Format | None,
    kind: Kind,
    leader: str,
    fields: Sequence[RecordField],
    target: Serialisation,
) -> MarcRecord:
    """Write fields afresh in UTF-8, and prove that they read back."""
    _check_shape(fields, target)
    if not (leader.isascii() and leader.isprintable()) and target is Serialisation.ISO2709:
        raise _cannot_carry("LDR", target)
    writers = {
        Serialisation.ISO2709: iso2709.serialise,
        Serialisation.MARCXML: marcxml.serialise,
        Serialisation.JSON: marcjson.serialise,
        Serialisation.MRK: mrk.serialise,
        Serialisation.ALEPH: aleph.serialise,
    }
    if target is Serialisation.ALEPH:  # it makes its own
        fields = [field for field in fields if field.tag != "FMT"]
    result = _proved(writers[target](leader, fields), target, Charset.UTF8, fields)
    result.format, result.kind = format, kind
    if target is Serialisation.MARCXML and format and _needs_labels(result):
        name = "MARC21" if format is Format.COMMUNITY else format.upper()
        content = marcxml.serialise(leader, fields, (name, kind.title()))
        return load(content, target, Charset.UTF8, format, kind)
    return result


def _needs_labels(record: MarcRecord) -> bool:
    # MARCXML's schema has no room for an INTERMARC leader.
    return (
        record.format is Format.INTERMARC
        or recognise_format(record) != (record.format, True)
        or recognise_kind(record) is not record.kind
    )


def _cannot_carry(tag: str, target: Serialisation) -> UnwritableRecord:
    return UnwritableRecord(_CANNOT_CARRY.fill(tag=ascii(tag)[1:-1], serialisation=NAMES[target]))


def _check_shape(fields: Sequence[RecordField], target: Serialisation) -> None:
    for field in fields:
        if isinstance(field, Heading):
            marks = field.indicators + "".join(field.codes)
            text = marks + "".join([subfield[1] for subfield in field.subfields])
            sound = len(field.indicators) == 2
        else:
            marks, text, sound = "", field.value, True
        if target is Serialisation.ISO2709:
            sound = sound and marks.isascii() and "\x1d" not in text and "\x1e" not in text
        if not (sound and TAG.fullmatch(field.tag) and _is_text(text)):
            raise _cannot_carry(field.tag, target)


def _is_text(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _proved(
    content: bytes, target: Serialisation, charset: Charset, fields: Sequence[RecordField]
) -> MarcRecord:
    if target is Serialisation.ISO2709:
        directory.check(content)
    result = load(content, target, charset, None, Kind.BIBLIOGRAPHIC)
    found = result.fields()
    if found != fields:
        for index, field in enumerate(fields):
            # The older sets do not tell a composed letter from a decomposed one.
            allowed = [[field]] if charset is Charset.UTF8 else [[field], [_composed(field)]]
            if found[index : index + 1] not in allowed:
                raise _cannot_carry(field.tag, target)
        if len(found) > len(fields):
            raise _cannot_carry(found[-1].tag, target)
    return result


def _composed(field: RecordField) -> RecordField:
    if not isinstance(field, Heading):
        return field
    pairs = [(code, unicodedata.normalize("NFC", value)) for code, value in field.subfields]
    return Heading.of(field.tag, field.indicators, pairs)


class RecordWriter:
    """`with RecordWriter(stream, "marcxml") as writer: writer.write(written.content)`"""

    def __init__(self, stream: IO[bytes], serialisation: str) -> None:
        self._stream = stream
        self.serialisation = Serialisation(serialisation)
        self._opening, self._between, self._closing = _CONTAINERS[self.serialisation]
        self._separator = b""
        self._count = 0

    def __enter__(self) -> Self:
        self._stream.write(self._opening)
        return self

    def write(self, content: bytes) -> None:
        if self.serialisation is Serialisation.MRK:
            ending = b"\r\n" if b"\r\n" in content else b"\r" if b"\r" in content else b"\n"
            content = content.removesuffix(ending) + ending * 2
        if self.serialisation is Serialisation.ALEPH:
            self._count += 1
            content = aleph.numbered(content, self._count)
        self._stream.write(self._separator + content)
        self._separator = self._between

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        # A file left unfinished by a failure must not pass for a whole one.
        if error is None:
            self._stream.write(self._closing)
