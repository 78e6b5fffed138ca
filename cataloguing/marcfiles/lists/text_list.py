"""A list of headings in plain text, or whole records as a staff view lists them."""

from collections.abc import Iterator
from typing import IO, NamedTuple

from cataloguing.headings.messages import Refusal, Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.own_notation import respelt
from cataloguing.headings.text.pasted_text import Pasted, PastedText, TextLine
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.detection.text_encoding import TRANSCODED, DoubtfulCharset, TextEncoding
from cataloguing.marcfiles.file_patch import FilePatch
from cataloguing.marcfiles.lists.entries import Entry, HeadingList, Reviser, Unwritten
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, UnreadableFile

_LONG_LINE = Text("Line {number} is longer than {limit} bytes, so the file is no list of headings.")
UNDECODABLE = Text(
    "It has bytes that mean nothing in {charset}. Name the character set with --charset."
)
DOES_NOT_FIT = Text("The repaired heading cannot be written in {charset}.")


class _Place(NamedTuple):
    offset: int
    raw: bytes
    charset: Charset
    refusal: Text | None


class TextList(HeadingList):
    form = "text"

    def __init__(self, source: Source, encoding: TextEncoding) -> None:
        super().__init__()
        self._source, self._encoding = source, encoding

    def lines(self) -> Iterator[tuple[int, str]]:
        for line, _ in self._read():
            text = line.text.rstrip("\r\n").lstrip("\ufeff").rstrip("\x1a")
            if text.strip():
                yield line.number, text

    def entries(self, rules: RuleSet) -> Iterator[Entry]:
        return (entry for entry, _, _ in self._entries(rules))

    def rewrite(
        self, rules: RuleSet, change: Reviser, unwritten: Unwritten, out: IO[bytes]
    ) -> None:
        patch = FilePatch(self._source, out)
        for entry, pasted, places in self._entries(rules):
            heading = change(entry)
            if heading is None or heading == entry.heading:
                continue
            # A plain line takes the set of its neighbours, so any other line knows better.
            charset = max(places, key=lambda place: not place.raw.isascii()).charset
            text = respelt(pasted.written, heading, rules) + pasted.tail
            if (data := codec.encode(text, charset)) is None:
                unwritten(entry, DOES_NOT_FIT.fill(charset=charset.label))
            else:
                patch.replace(places[0].offset, sum(len(place.raw) for place in places), data)
        patch.finish()

    def _entries(self, rules: RuleSet) -> Iterator[tuple[Entry, Pasted, list[_Place]]]:
        waiting: dict[int, _Place] = {}

        def lines() -> Iterator[TextLine]:
            for line, place in self._read():
                waiting[line.number] = place
                yield line

        text = PastedText(lines(), rules)
        for pasted in text:
            places = [waiting.pop(number) for number in pasted.numbers]
            if pasted.passed_over:
                continue
            number, shown = pasted.numbers[0], pasted.written.strip()
            try:
                for place in places:
                    if place.refusal:
                        raise Refusal(place.refusal)
                entry = Entry(number, str(number), shown, pasted.heading(rules))
            except Refusal as refusal:
                entry = Entry(number, str(number), shown, None, refusal.text)
            yield entry, pasted, places
        self.notes.update(text.notes)

    def _read(self) -> Iterator[tuple[TextLine, _Place]]:
        offset = self._source.start
        for number, raw in enumerate(self._source.lines(), 1):
            if len(raw.rstrip(b"\r\n")) > limits.MAX_LINE_BYTES:
                raise UnreadableFile(_LONG_LINE.fill(number=number, limit=limits.MAX_LINE_BYTES))
            if self._source.damage and not raw.endswith((b"\r", b"\n")):
                break
            place = self._place(offset, raw)
            yield TextLine(number, codec.decode(raw, place.charset)), place
            offset += len(raw)
        if self._source.damage:
            raise UnreadableFile(self._source.damage)

    def _place(self, offset: int, raw: bytes) -> _Place:
        try:
            charset = self._encoding.of(raw)
        except DoubtfulCharset as doubt:
            return _Place(offset, raw, Charset.UTF8, doubt.text)
        if raw.isascii():
            return _Place(offset, raw, charset, None)
        if not codec.is_decodable(raw, charset):
            return _Place(offset, raw, charset, UNDECODABLE.fill(charset=charset.label))
        if charset is not Charset.UTF8:
            self.notes[TRANSCODED.fill(charset=charset.label)] += 1
        return _Place(offset, raw, charset, None)
