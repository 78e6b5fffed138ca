"""What the records that are written a field to a line have in common."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import Literal

from cataloguing.headings.messages import Text
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.charsets.notes import charset_note
from cataloguing.marcfiles.detection.text_encoding import NOT_UTF8, UNDECODABLE
from cataloguing.marcfiles.terms import Charset, Placed, RecordField
from cataloguing.marcfiles.text_record import TextRecord

LINE_END = re.compile(rb"\r\n|\r|\n")


class LineRecord(TextRecord):
    """It keeps the bytes of its file, in whatever character set they are."""

    keeps_its_bytes = True

    @abstractmethod
    def leader_line(self, leader: str) -> str: ...

    @abstractmethod
    def field_line(self, field: RecordField, before: str) -> str:
        """`before` is the line that the field had, or empty."""

    @abstractmethod
    def role(self, line: str) -> Literal["leader", "field", "label"]:
        """A label belongs to the file's form, and is no part of the record."""

    def raw_lines(self) -> list[bytes]:
        return [line for line in LINE_END.split(self.content) if line.strip()]

    def lines(self) -> list[str]:
        decode = codec.decoder(self.charset)
        return [decode(line) for line in LINE_END.split(self.content)]

    def read_as(self, charset: Charset) -> None:
        if charset is not self.charset and not codec.is_plain(self.content):
            vars(self).pop("parsed", None)
        self.charset = charset

    def charset_for_ascii(self, likeliest: Charset) -> Charset:
        return likeliest if likeliest.is_codec else Charset.UTF8

    def unreadable(self) -> Text | None:
        if all(codec.is_decodable(line, self.charset) for line in self.raw_lines()):
            return None
        return (
            NOT_UTF8
            if self.charset is Charset.UTF8
            else UNDECODABLE.fill(charset=self.charset.label)
        )

    def _oddities(self) -> list[Text]:
        legacy = self.charset is not Charset.UTF8 and not self.content.isascii()
        return super()._oddities() + (charset_note(self) if legacy else [])

    def rewritten(self, leader: str, fields: Sequence[Placed]) -> bytes | None:
        decode, stored = codec.decoder(self.charset), self.parsed.fields
        parts: list[bytes | None] = []
        field_lines = []
        for raw in self.raw_lines():
            role = self.role(decode(raw))
            if role == "field":
                field_lines.append(raw)
            elif role == "leader" and leader != self.leader:
                parts.append(codec.encode(self.leader_line(leader), self.charset))
            else:
                parts.append(raw)
        for field, origin in fields:
            before = b"" if origin is None else field_lines[origin]
            if origin is not None and field == stored[origin]:
                parts.append(before)
            else:
                parts.append(codec.encode(self.field_line(field, decode(before)), self.charset))
        if None in parts:
            return None
        ending = found[0] if (found := LINE_END.search(self.content)) else b"\r\n"
        last = ending if self.content.endswith((b"\r", b"\n")) else b""
        return ending.join(filter(None, parts)) + last
