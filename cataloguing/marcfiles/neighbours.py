"""Settle each record's format, kind and character set, with its neighbours' help."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from cataloguing.headings.text import Text

from . import limits
from .charset_evidence import proven_charset
from .declaration import declared_charset, native_charset
from .iso2709 import Iso2709Record
from .recognition import recognise_format, recognise_kind
from .record import BrokenRecord, MarcRecord
from .vocabulary import Charset, Format

_FORMAT_NAMES = {
    Format.MARC21: "MARC 21",
    Format.COMMUNITY: "MARC 21 Community Information",
    Format.UNIMARC: "UNIMARC",
    Format.INTERMARC: "INTERMARC",
}
_BY_NEIGHBOURS = Text(
    "The record does not show its format clearly. It was read as {format}, like its neighbours.",
    "La notice n’indique pas clairement son format. Elle a été lue en {format}, "
    "comme ses voisines.",
)
_BY_HINT = Text(
    "The record does not show its format clearly. It was read as {format}, the likeliest.",
    "La notice n’indique pas clairement son format. Elle a été lue en {format}, le plus probable.",
)


class Neighbourhood:
    """What the records of one file have shown so far."""

    def __init__(self, format: Format | None, charset: Charset | None) -> None:
        self._given_format = format
        self._given_charset = charset
        self._last_format: Format | None = None
        # The sets that records really use, by their format and the set they declare.
        self._habits: defaultdict[tuple[Format | None, Charset | None], Counter[Charset]]
        self._habits = defaultdict(Counter)

    def settle(
        self, records: Iterable[MarcRecord | BrokenRecord]
    ) -> Iterator[MarcRecord | BrokenRecord]:
        for group in _groups(records):
            sound = [record for record in group if not isinstance(record, BrokenRecord)]
            self._settle_formats(sound)
            self._settle_charsets([record for record in group if type(record) is Iso2709Record])
            yield from group

    def _settle_formats(self, records: list[MarcRecord]) -> None:
        given = self._given_format
        verdicts = [(given, True) if given else recognise_format(record) for record in records]
        last = self._last_format or next((found for found, sure in verdicts if sure), None)
        for record, (found, sure) in zip(records, verdicts, strict=True):
            if sure:
                last = found
            elif found := last or found:
                note = _BY_NEIGHBOURS if last else _BY_HINT
                record.remarks += (note.fill(format=_FORMAT_NAMES[found]),)
            record.format = found
            record.kind = recognise_kind(record)
        self._last_format = last

    def _settle_charsets(self, records: list[Iso2709Record]) -> None:
        doubtful = []
        witnesses = defaultdict(list)
        for record in records:
            found = self._given_charset or proven_charset(
                record.content, native_charset(record.format)
            )
            if found:
                record.charset = found
                witnesses[record.format, record.content[9], found].append(record)
            else:
                doubtful.append(record)
        for alike in witnesses.values():
            # Reading every UNIMARC 100 would cost more than it tells; a sample will do.
            for witness in alike[:: len(alike) // 8 + 1]:
                habit = self._habits[witness.format, declared_charset(witness)]
                habit[witness.charset] += len(alike) // 8 + 1
        for record in doubtful:
            record.charset = self._likeliest_charset(record)

    def _likeliest_charset(self, record: Iso2709Record) -> Charset:
        declared = declared_charset(record)
        seen = self._habits[record.format, declared]
        if record.content.isascii():
            # Any set reads it; the choice matters when an edit adds the first accent.
            habit = max(seen, key=seen.__getitem__, default=None)
            if declared is Charset.UTF8 or (declared and habit is not Charset.UTF8):
                return declared
            return habit or Charset.UTF8
        older = [charset for charset in seen if charset is not Charset.UTF8]
        usual = Charset.WINDOWS1252 if declared is Charset.UTF8 else native_charset(record.format)
        return max(older, key=seen.__getitem__, default=usual)


def _groups(
    records: Iterable[MarcRecord | BrokenRecord],
) -> Iterator[list[MarcRecord | BrokenRecord]]:
    group = []
    size = 0
    for record in records:
        group.append(record)
        size += len(record.content)
        if len(group) >= limits.NEIGHBOURHOOD_RECORDS or size > limits.NEIGHBOURHOOD_BYTES:
            yield group
            group, size = [], 0
    yield group
