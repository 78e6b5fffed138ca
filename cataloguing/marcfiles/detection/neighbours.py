"""Settle each record's format, kind and character set, with its neighbours' help."""

from collections.abc import Iterable, Iterator

from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.detection.file_charsets import FileCharsets
from cataloguing.marcfiles.detection.formats import recognise_format, recognise_kind
from cataloguing.marcfiles.record import BrokenRecord, MarcRecord
from cataloguing.marcfiles.terms import Charset, Format

_FORMAT_NAMES = {
    Format.MARC21: "MARC 21",
    Format.COMMUNITY: "MARC 21 Community Information",
    Format.UNIMARC: "UNIMARC",
    Format.INTERMARC: "INTERMARC",
}
_BY_NEIGHBOURS = Text(
    "The record does not show its format clearly. It was read as {format}, like its neighbours."
)
_BY_HINT = Text(
    "The record does not show its format clearly. It was read as {format}, the likeliest."
)


class Neighbourhood:
    """What the records of one file have shown so far."""

    def __init__(self, format: Format | None, charset: Charset | None) -> None:
        self._given_format = format
        self._last_format: Format | None = None
        self._charsets = FileCharsets(charset)

    def settle(
        self, records: Iterable[MarcRecord | BrokenRecord]
    ) -> Iterator[MarcRecord | BrokenRecord]:
        for group in _groups(records):
            sound = [record for record in group if not isinstance(record, BrokenRecord)]
            self._settle_formats(sound)
            doubts = self._charsets.settle(
                [one for one in sound if one.keeps_its_bytes and not one.transcoded_from]
            )
            for record in group:
                if isinstance(record, MarcRecord) and (
                    doubt := doubts.get(record) or record.unreadable()
                ):
                    yield BrokenRecord(record.position, record.offset, doubt, record.content)
                else:
                    yield record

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
