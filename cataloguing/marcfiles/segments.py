"""Cut a stream at the start of each record, so that a broken one spoils no other."""

import re
from collections.abc import Callable, Iterator

from cataloguing.headings.text import Text

from . import charsets, limits
from .charset_evidence import is_mostly_utf8, is_utf8
from .record import BrokenRecord, MarcRecord
from .source import Source
from .text_record import TextRecord
from .vocabulary import Charset, MalformedRecord

Found = MarcRecord | BrokenRecord
_OVERLAP = 4096
# Short text in these can be valid UTF-8 by chance, so their declaration is believed.
EAST_ASIAN = re.compile("gbk|gb2312|gb18030|big5|shift_jis|euc-jp|euc-kr", re.IGNORECASE)

CUT_OFF = Text(
    "The file is cut off: it ends before this record does.",
    "Le fichier est tronqué : il se termine avant la fin de cette notice.",
)
_TOO_BIG = Text(
    "The record is larger than {limit} MB.",
    "La notice dépasse {limit} Mo.",
)
_NOT_UTF8 = Text(
    "The record is in UTF-8 but has bytes that are not valid in it.",
    "La notice est en UTF-8 mais contient des octets qui n’y sont pas valides.",
)
_UNDECODABLE = Text(
    "The record has bytes that mean nothing in {charset}.",
    "La notice contient des octets sans signification en {charset}.",
)
_TRANSCODED = Text(
    "The text is not in UTF-8. It was read as {charset}.",
    "Le texte n’est pas en UTF-8. Il a été lu en {charset}.",
)


def broken(offset: int, reason: Text, content: bytes) -> BrokenRecord:
    """The reader of the whole file gives it its position."""
    return BrokenRecord(0, offset, reason, content)


def too_big(offset: int, content: bytes) -> BrokenRecord:
    reason = _TOO_BIG.fill(limit=limits.MAX_RECORD_BYTES // limits.MEGABYTE)
    return broken(offset, reason, content[: limits.MAX_RECORD_BYTES])


def segments(source: Source, start: re.Pattern[bytes]) -> Iterator[tuple[int, bytes]]:
    """Yield each stretch and its offset. A match with no group is stepped over.

    A stretch over the size limit is yielded once, shortened but still over it.
    """
    buffer, offset, skipping = b"", source.start, False
    for chunk in source.chunks:
        buffer += chunk
        at = 0
        for match in start.finditer(buffer):
            if match.lastindex and (cut := match.start(match.lastindex)) > at:
                if not skipping:
                    yield offset + at, buffer[at:cut]
                at, skipping = cut, False
        if len(buffer) - at > limits.MAX_RECORD_BYTES + _OVERLAP:
            if not skipping:
                yield offset + at, buffer[at:]
            at, skipping = len(buffer) - _OVERLAP, True
        buffer, offset = buffer[at:], offset + at
    if buffer and not skipping:
        yield offset, buffer


def text_record(
    build: Callable[[bytes], TextRecord], offset: int, content: bytes, charset: Charset | str | None
) -> Found:
    """Parse a record. `charset` is an override, or the name of a codec to fall back on."""
    if len(content) > limits.MAX_RECORD_BYTES:
        return too_big(offset, content)
    try:
        text, remarks = _in_utf8(content, charset)
        record = build(text)
        record.parsed  # noqa: B018 - parsing now keeps every later access from failing
    except MalformedRecord as error:
        return broken(offset, error.text, content)
    record.remarks = remarks
    return record


def _in_utf8(content: bytes, charset: Charset | str | None) -> tuple[bytes, tuple[Text, ...]]:
    if isinstance(charset, Charset) and charset is not Charset.UTF8:
        if content.isascii() and b"\x1b" not in content:
            return content, ()
        text, name = charsets.decode(content, charset), charsets.NAMES[charset]
    elif content.isascii() or (is_utf8(content) and not EAST_ASIAN.fullmatch(charset or "")):
        return content, ()
    elif charset is Charset.UTF8 or (not charset and is_mostly_utf8(content)):
        raise MalformedRecord(_NOT_UTF8)
    else:
        name = charset or "Windows-1252"
        text = content.decode(name, "replace")
    if "\ufffd" in text:
        raise MalformedRecord(_UNDECODABLE.fill(charset=name))
    return text.encode(), (_TRANSCODED.fill(charset=name),)
