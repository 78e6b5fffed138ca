"""The structure of an ISO 2709 record: leader, directory and terminated fields."""

import re
import struct
from collections.abc import Sequence
from functools import lru_cache

from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.terms import MalformedRecord, UnwritableRecord

FIELD_END = b"\x1e"
RECORD_END = b"\x1d"
LEADER_LENGTH = 24
ENTRY_LENGTH = 12

_ENTRIES = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})*")

_NO_DIRECTORY = Text("The record has no readable leader and directory.")
_PART_ENTRY = Text(
    "The directory has {size} bytes, which is not a whole number of 12-byte entries."
)
_FIELD_COUNT = Text("The directory lists {listed} fields but the record holds {held}.")
_STRAY_BYTES = Text("The record has bytes after its last field that belong to no field.")
_FIELD_TOO_LONG = Text(
    "Field {tag} takes {size} bytes and ISO 2709 allows {limit}. Export it as MARCXML."
)
_RECORD_TOO_LONG = Text(
    "The record takes {size} bytes and ISO 2709 allows {limit}. Export it as MARCXML."
)


@lru_cache(maxsize=512)
def tag_reader(directory_end: int) -> struct.Struct:
    return struct.Struct("24x" + "3s9x" * ((directory_end - LEADER_LENGTH) // ENTRY_LENGTH))


def check(content: bytes) -> None:
    """Refuse a record unless each directory entry can be given a field."""
    end = content.find(FIELD_END, LEADER_LENGTH)
    entries = content[LEADER_LENGTH:end]
    listed, spare = divmod(len(entries), ENTRY_LENGTH)
    if end > 0 and spare and entries.isdigit():
        raise MalformedRecord(_PART_ENTRY.fill(size=len(entries)))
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


def _entries(content: bytes, end: int) -> list[tuple[int, int, int]]:
    """The start, length and index of each entry, in the order of the data."""
    return sorted(
        (int(content[at + 7 : at + 12]), int(content[at + 3 : at + 7]), index)
        for index, at in enumerate(range(LEADER_LENGTH, end, ENTRY_LENGTH))
    )


def _are_contiguous(entries: list[tuple[int, int, int]]) -> bool:
    ends = [0, *(start + length for start, length, _ in entries)]
    return all(entry[0] == at for entry, at in zip(entries, ends, strict=False))


def _tiles(content: bytes, end: int) -> bool:
    """Tell whether the entries cover the data exactly, stray terminators and all."""
    entries = _entries(content, end)
    return (
        _are_contiguous(entries)
        and end + sum(length for _, length, _ in entries) + 2 == len(content)
        and all(cut(content, end, index) is not None for _, _, index in entries)
    )


def is_reliable(content: bytes, end: int) -> bool:
    """Tell whether the directory counts true bytes. A miscount shows in its last entry."""
    if end == LEADER_LENGTH:
        return True
    length, start = divmod(int(content[end - 9 : end]), 100_000)
    return end + start + length + 2 == len(content) or _tiles(content, end)


def by_terminators(content: bytes, end: int) -> list[bytes]:
    """The bytes of every field, for a directory that counts characters or was not redone."""
    pieces = content[end + 1 : -1].split(FIELD_END)
    entries = _entries(content, end)
    if not _are_contiguous(entries):
        return pieces
    return [piece for _, piece in sorted(zip([e[2] for e in entries], pieces, strict=False))]


def cut(content: bytes, end: int, index: int) -> bytes | None:
    """The bytes of one field, or None if its entry does not point at a whole field."""
    entry = LEADER_LENGTH + 3 + index * ENTRY_LENGTH
    length, start = divmod(int(content[entry : entry + 9]), 100_000)
    before = end + start
    stop = before + length
    if length and stop < len(content) and content[before] == content[stop] == 0x1E:
        return content[before + 1 : stop]
    return None


def ensure_room(sizes: Sequence[tuple[str, int]]) -> None:
    """Refuse fields that the format cannot hold. A size counts the field's terminator."""
    for tag, size in sizes:
        if size > limits.ISO2709_FIELD_BYTES:
            raise UnwritableRecord(
                _FIELD_TOO_LONG.fill(tag=tag, size=size, limit=limits.ISO2709_FIELD_BYTES)
            )
    whole = LEADER_LENGTH + sum(ENTRY_LENGTH + size for _, size in sizes) + 2
    if whole > limits.ISO2709_RECORD_BYTES:
        raise UnwritableRecord(_RECORD_TOO_LONG.fill(size=whole, limit=limits.ISO2709_RECORD_BYTES))


def assemble(leader: bytes, fields: Sequence[tuple[bytes, bytes]]) -> bytes:
    """Build a record from tags and field bytes. Only the leader's two lengths change."""
    ensure_room([(tag.decode(), len(data) + 1) for tag, data in fields])
    entries, at = [], 0
    for tag, data in fields:
        entries.append(b"%b%04d%05d" % (tag, len(data) + 1, at))
        at += len(data) + 1
    base = LEADER_LENGTH + ENTRY_LENGTH * len(fields) + 1
    head = b"%05d%b%05d%b" % (base + at + 1, leader[5:12], base, leader[17:])
    return FIELD_END.join([head + b"".join(entries), *(data for _, data in fields), RECORD_END])
