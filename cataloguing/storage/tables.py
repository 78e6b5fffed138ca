"""Whole tables, below the models: listing, reading, emptying, and their counters of ids."""

from collections.abc import Collection, Generator, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from django.apps.registry import Apps
from django.db import connection, models

from cataloguing.storage.bulk import Values
from cataloguing.storage.words import WORD_COLUMNS, word_tables


class Table(NamedTuple):
    name: str
    columns: list[str]
    key: str
    numbered: bool = False


def _quote(name: str) -> str:
    return connection.ops.quote_name(name)


def tables_of(apps: Apps) -> dict[str, Table]:
    """Those of every model, and the word indexes, which have none."""
    found = [Table(name, list(WORD_COLUMNS), WORD_COLUMNS[0]) for name in word_tables()]
    for model in apps.get_models(include_auto_created=True):
        meta = model._meta
        if meta.managed and not meta.proxy:
            columns = [str(field.column) for field in meta.local_concrete_fields]
            numbered = isinstance(meta.pk, models.AutoField)
            found.append(Table(meta.db_table, columns, str(meta.pk.column), numbered))
    return {table.name: table for table in sorted(found)}


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it is at one moment, while others go on writing."""
    # Not `atomic`, which here takes SQLite's write lock.
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            # Tables that a restore made anew would look empty from an earlier moment.
            cursor.execute("LOCK TABLE django_migrations IN ACCESS SHARE MODE")
        else:
            cursor.execute("BEGIN DEFERRED")
    try:
        yield
    except BaseException:
        connection.close()  # it may be in the middle of sending rows
        raise
    with connection.cursor() as cursor:
        cursor.execute("COMMIT")


def rows_of(table: Table) -> Generator[Values, None, None]:
    """One row at a time, since a row can be a megabyte."""
    columns = ", ".join(map(_quote, table.columns))
    query = f"SELECT {columns} FROM {_quote(table.name)} ORDER BY {_quote(table.key)}"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            yield from cursor.stream(query)
        else:
            cursor.execute(query)
            yield from cursor


def last_id(table: Table) -> int | None:
    if not table.numbered:
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # A row that came with its own id has not advanced the sequence.
            highest = f"SELECT MAX({_quote(table.key)}) FROM {_quote(table.name)}"
            given = "last_value - (NOT is_called)::int"
            cursor.execute(f"SELECT GREATEST({given}, ({highest})) FROM {_sequence(table)}")
        else:
            cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table.name])
        return int((cursor.fetchone() or (0,))[0])


def set_last_id(table: Table, last: int) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Unlike `setval`, this is undone if the transaction is.
            cursor.execute(f"ALTER SEQUENCE {_sequence(table)} RESTART WITH {last + 1:d}")
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table.name])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table.name, last])


def _sequence(table: Table) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [_quote(table.name), table.key])
        return str(cursor.fetchone()[0])


def keep_writers_out(names: Collection[str]) -> None:
    """Sign-ins, uploads and the job queue write without `catalogue_write`. Readers go on."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {', '.join(map(_quote, names))} IN EXCLUSIVE MODE")


def empty(names: Collection[str]) -> None:
    # TRUNCATE would block readers, and show empty tables to a backup under way.
    with connection.cursor() as cursor:
        for name in names:
            cursor.execute(f"DELETE FROM {_quote(name)}")
    connection.check_constraints()


def drop(names: Collection[str]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"DROP TABLE {', '.join(map(_quote, names))}")
        else:
            for name in names:
                cursor.execute(f"DROP TABLE {_quote(name)}")


def refresh_statistics(names: Collection[str]) -> None:
    """PostgreSQL plans its queries by what the tables last held."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {', '.join(map(_quote, names))}")
