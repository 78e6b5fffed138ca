"""The backup file: lines of JSON in gzip, the same from either database.

The first line names the format, its version and the migrations that were applied. Each table is
one object followed by arrays of rows. The last line holds the SHA-256 of all the others.
"""

import gzip
import hashlib
import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any, BinaryIO, NamedTuple
from uuid import UUID

from cataloguing.headings import Refusal, Text
from cataloguing.storage.bulk import Values

# Whoever raises the version keeps reading the earlier ones: libraries keep their backups.
VERSION = 1
OPENING = b'{"format":"vedette-backup",'
LINE_SIZE = 256 * 1024

FOREIGN = Text("This is not a Vedette backup. Nothing was changed.")
DAMAGED = Text("This backup is damaged or cut short. Nothing was changed. Use another copy.")
NEWER = Text(
    "This backup was made by a newer version of Vedette ({what}). Nothing was changed. "
    "Upgrade, then restore it."
)

Migration = tuple[str, str]


class Section(NamedTuple):
    table: str
    columns: list[str]
    # The highest id ever given. Reports still name removed records, so no id may serve twice.
    last_id: int | None


def _plain(value: object) -> object:
    """Values are written as SQLite stores them, which PostgreSQL reads too."""
    if isinstance(value, bytes | memoryview):
        return {"base64": b64encode(value).decode()}
    if isinstance(value, datetime) and value.tzinfo:
        return str(value.astimezone(UTC).replace(tzinfo=None))
    if isinstance(value, date | time | Decimal):
        return str(value)
    if isinstance(value, UUID):
        return value.hex
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")


_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_plain).encode


def _last_line(digest: str) -> bytes:
    return b'{"sha256":"%s"}\n' % digest.encode()


def _lines_of(rows: Iterable[Values]) -> Iterator[str]:
    line: list[str] = []
    size = 0
    for row in map(_encode, rows):
        line.append(row)
        size += len(row)
        if size > LINE_SIZE:
            yield f"[{','.join(line)}]"
            line, size = [], 0
    if line:
        yield f"[{','.join(line)}]"


def write(
    out: BinaryIO,
    migrations: Iterable[Migration],
    tables: Iterable[tuple[Section, Iterable[Values]]],
) -> None:
    digest = hashlib.sha256()
    with gzip.GzipFile("", "wb", compresslevel=3, fileobj=out) as packed:

        def add(text: str) -> None:
            line = f"{text}\n".encode()
            digest.update(line)
            packed.write(line)

        header = {"format": "vedette-backup", "version": VERSION, "at": datetime.now(UTC)}
        add(_encode(header | {"migrations": sorted(migrations)}))
        for section, rows in tables:
            add(_encode(section._asdict()))
            for text in _lines_of(rows):
                add(text)
        packed.write(_last_line(digest.hexdigest()))


class BackupFile:
    """Making one reads the stream to its end, and refuses all but a whole backup."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        lines = self._lines()
        try:
            header = json.loads(next(lines))
            if header["version"] > VERSION:
                raise Refusal(NEWER.fill(what=f"format {header['version']}"))
            self.migrations: set[Migration] = {(app, name) for app, name in header["migrations"]}
            self.made_at: str = header["at"][:16]
        except Refusal:
            raise
        except (ValueError, KeyError, TypeError):
            raise Refusal(DAMAGED) from None
        for _ in lines:
            pass

    def _lines(self) -> Iterator[bytes]:
        self.stream.seek(0)
        if self.stream.read(2) != b"\x1f\x8b":
            raise Refusal(FOREIGN)
        self.stream.seek(0)
        digest = hashlib.sha256()
        try:
            with gzip.GzipFile(fileobj=self.stream, mode="rb") as packed:
                if packed.read(len(OPENING)) != OPENING:
                    raise Refusal(FOREIGN)
                line = OPENING + packed.readline()
                for following in packed:
                    digest.update(line)
                    yield line
                    line = following
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise Refusal(DAMAGED) from None
        if line != _last_line(digest.hexdigest()):
            raise Refusal(DAMAGED)

    def contents(self) -> Iterator[Section | list[Values]]:
        """Each table's section, then its rows in lists of modest size."""
        lines = self._lines()
        next(lines)
        for line in lines:
            try:
                if line.startswith(b"["):
                    yield json.loads(line, object_hook=_bytes)
                else:
                    yield Section(**json.loads(line))
            except (ValueError, KeyError, TypeError):
                raise Refusal(DAMAGED) from None


def _bytes(value: dict[str, Any]) -> bytes:
    return b64decode(value["base64"])
