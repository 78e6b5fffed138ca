"""The structure of an ISO 2709 record: leader, directory and terminated fields."""

import re
import struct
from collections.abc import Sequence
from functools import lru_cache

from cataloguing.headings.text import Text

from . import limits
from .vocabulary import MalformedRecord, UnwritableRecord

FIELD_END = b"\x1e"
RECORD_END = b"\x1d"
LEADER_LENGTH = 24
ENTRY_LENGTH = 12

_ENTRIES = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})*")

_NO_DIRECTORY = Text(
    "The record has no readable leader and directory.",
    "La notice n’a pas de label ni de répertoire lisibles.",
)
_FIELD_COUNT = Text(
    "The directory lists {listed} fields but the record holds {held}.",
    "Le répertoire annonce {listed} zones mais la notice en contient {held}.",
)
_STRAY_BYTES = Text(
    "The record has bytes after its last field that belong to no field.",
    "La notice contient, après sa dernière zone, des octets qui n’appartiennent à aucune zone.",
)
_FIELD_TOO_LONG = Text(
    "Field {tag} takes {size} bytes and ISO 2709 allows {limit}. Export it as MARCXML.",
    "La zone {tag} occupe {size} octets et ISO 2709 en permet {limit}. Exportez en MARCXML.",
)
_RECORD_TOO_LONG = Text(
    "The record takes {size} bytes and ISO 2709 allows {limit}. Export it as MARCXML.",
    "La notice occupe {size} octets et ISO 2709 en permet {limit}. Exportez en MARCXML.",
)


@lru_cache(maxsize=512)
def tag_reader(directory_end: int) -> struct.Struct:
    return struct.Struct("24x" + "3s9x" * ((directory_end - LEADER_LENGTH) // ENTRY_LENGTH))


def check(content: bytes) -> None:
    """Refuse a record unless each directory entry can be given a field."""
    end = content.find(FIELD_END, LEADER_LENGTH)
    entries = content[LEADER_LENGTH:end]
    listed, spare = divmod(len(entries), ENTRY_LENGTH)
    if end < 0 or spare or not (entries.isdigit() or _ENTRIES.fullmatch(entries)):
        raise MalformedRecord(_NO_DIRECTORY)
    held = content.count(FIELD_END, end + 1)
    if content[-2] != 0x1E:
        if held + 1 == listed and _ends_with_last_field(content, end):
            return
        if held == listed:
            raise MalformedRecord(_STRAY_BYTES)
    if held != listed and not (held > listed > 0 and _tiles(content, end)):
        raise MalformedRecord(_FIELD_COUNT.fill(listed=listed, held=held))


def _ends_with_last_field(content: bytes, end: int) -> bool:
    """Some systems let the record terminator close the last field too."""
    length, start = divmod(int(content[end - 9 : end]), 100_000)
    return len(content) - (end + 1 + start + length) in (0, 1)


def _tiles(content: bytes, end: int) -> bool:
    """Tell whether the entries cover the data exactly, stray terminators and all."""
    at = 0
    entries = range(LEADER_LENGTH, end, ENTRY_LENGTH)
    for start, length in sorted(
        (int(content[e + 7 : e + 12]), int(content[e + 3 : e + 7])) for e in entries
    ):
        if start != at or content[end + at + length : end + at + length + 1] != FIELD_END:
            return False
        at += length
    return end + at + 2 == len(content)


def cut(content: bytes, end: int, index: int) -> bytes | None:
    """The bytes of one field, or None if its entry does not point at a whole field."""
    entry = LEADER_LENGTH + 3 + index * ENTRY_LENGTH
    length, start = divmod(int(content[entry : entry + 9]), 100_000)
    before = end + start
    stop = before + length
    if length and stop < len(content) and content[before] == content[stop] == 0x1E:
        return content[before + 1 : stop]
    return None


def assemble(leader: bytes, fields: Sequence[tuple[bytes, bytes]]) -> bytes:
    """Build a record from tags and field bytes. Only the leader's two lengths change."""
    entries = []
    at = 0
    for tag, data in fields:
        size = len(data) + 1
        if size > limits.ISO2709_FIELD_BYTES:
            raise UnwritableRecord(
                _FIELD_TOO_LONG.fill(tag=tag.decode(), size=size, limit=limits.ISO2709_FIELD_BYTES)
            )
        entries.append(b"%b%04d%05d" % (tag, size, at))
        at += size
    base = LEADER_LENGTH + ENTRY_LENGTH * len(fields) + 1
    size = base + at + 1
    if size > limits.ISO2709_RECORD_BYTES:
        raise UnwritableRecord(_RECORD_TOO_LONG.fill(size=size, limit=limits.ISO2709_RECORD_BYTES))
    head = b"%05d%b%05d%b" % (size, leader[5:12], base, leader[17:])
    return FIELD_END.join([head + b"".join(entries), *(data for _, data in fields), RECORD_END])
