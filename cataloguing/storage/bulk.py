"""Writing many rows without building a model instance for each."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, models

Item = TypeVar("Item")
Model = TypeVar("Model", bound=models.Model)
Values = Sequence[Any]

# Far below either database's limit on the parameters of one statement.
LOOKUP_SIZE = 900


def in_chunks(items: Iterable[Item], size: int = LOOKUP_SIZE) -> Iterator[list[Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def _quoted(names: Iterable[str]) -> list[str]:
    return [connection.ops.quote_name(name) for name in names]


def select_rows(
    model: type[models.Model], columns: Sequence[str], **among: Collection[Any]
) -> list[tuple[Any, ...]]:
    """`filter(column__in=…).values_list(…)`, which at each keystroke is too slow to build."""
    if not all(among.values()):
        return []
    conditions = [
        f"{column} IN ({', '.join(['%s'] * len(values))})"
        for column, values in zip(_quoted(among), among.values(), strict=True)
    ]
    query = f"SELECT {', '.join(_quoted(columns))} FROM {model._meta.db_table}"
    with connection.cursor() as cursor:
        where = " WHERE " + " AND ".join(conditions) if conditions else ""
        cursor.execute(query + where, [value for values in among.values() for value in values])
        return list(cursor.fetchall())


def select_instances(model: type[Model], **among: Collection[Any]) -> list[Model]:
    """As `select_rows`, for a model whose columns need no conversion from the database's."""
    names = [field.attname for field in model._meta.concrete_fields]
    columns = [str(field.column) for field in model._meta.concrete_fields]
    return [model.from_db("default", names, row) for row in select_rows(model, columns, **among)]


def insert_rows(
    table: type[models.Model] | str, columns: Sequence[str], rows: Iterable[Values]
) -> None:
    name = table if isinstance(table, str) else table._meta.db_table
    target = f"{connection.ops.quote_name(name)} ({', '.join(_quoted(columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", list(rows))


def update_rows(model: type[models.Model], columns: Sequence[str], rows: Sequence[Values]) -> None:
    """Each row gives the new values of `columns`, and then its id."""
    changes = ", ".join(f"{column} = %s" for column in _quoted(columns))
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {model._meta.db_table} SET {changes} WHERE id = %s", rows)


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Ids for rows to be inserted at once, inside the same `catalogue_write`."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
                [table, count],
            )
            return [row[0] for row in cursor.fetchall()]
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        last = (cursor.fetchone() or (0,))[0]
        return list(range(last + 1, last + 1 + count))


def storable(text: str, length: int) -> str:
    """Text derived for lists and searching, cut to fit and without what PostgreSQL refuses."""
    text = text[:length]
    return text if text.isprintable() else text.replace("\0", " ").encode(errors="replace").decode()
