"""Saving and restoring the whole catalogue, from either database to either."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any, BinaryIO

from django.apps import apps
from django.core.management.sql import emit_post_migrate_signal
from django.db import DataError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState

from cataloguing.headings import Refusal, Text
from cataloguing.storage import backup_file, tables
from cataloguing.storage.backup_file import NEWER, BackupFile, Migration, Section
from cataloguing.storage.bulk import Values, insert_rows
from cataloguing.storage.locking import catalogue_write
from cataloguing.storage.tables import Table

DATABASE_IS_NEWER = Text(
    "This catalogue has been upgraded by a newer version of Vedette ({what}). Use that version, "
    "or restore into a new database."
)
OTHER_TABLES = Text(
    "The table {table} of this backup is not as this version of Vedette expects. "
    "Nothing was changed."
)
CANNOT_HOLD = Text(
    "This database cannot hold a value of the table {table} as it is. Nothing was changed. {cause}"
)


def back_up(out: BinaryIO) -> None:
    """Write the catalogue as it is at one moment: `back_up(Path("monday").open("wb"))`."""
    with tables.snapshot():
        loader = MigrationLoader(connection)
        _ensure_known(set(loader.applied_migrations), loader, DATABASE_IS_NEWER)
        with closing(_sections()) as sections:
            backup_file.write(out, loader.applied_migrations, sections)


def _sections() -> Generator[tuple[Section, Iterator[Values]], None, None]:
    for table in tables.tables_of(apps).values():
        with closing(tables.rows_of(table)) as rows:
            yield Section(table.name, table.columns, tables.last_id(table)), rows


def _ensure_known(applied: set[Migration], loader: MigrationLoader, otherwise: Text) -> None:
    squashed = {tuple(old) for new in loader.replacements.values() for old in new.replaces}
    if unknown := applied - set(loader.disk_migrations) - squashed:
        raise Refusal(otherwise.fill(what=".".join(min(unknown))))


@contextmanager
def restoring(backup: BackupFile, *, check: Callable[[], None]) -> Iterator[None]:
    """Put the backup in the catalogue's place, in one transaction that the block is part of.

    `check` sees the old catalogue once nobody else can write to it, and may refuse. An older
    backup is loaded into the tables of its own time and then migrated, so every migration must
    be able to run inside a transaction.
    """
    loader = MigrationLoader(connection)
    _ensure_known(backup.migrations, loader, NEWER)
    _ensure_known(set(loader.applied_migrations), loader, DATABASE_IS_NEWER)
    reached = _reached(backup, loader)
    # SQLite alters tables only with foreign keys off, and cannot turn them off in a transaction.
    with connection.constraint_checks_disabled(), catalogue_write():
        present = tables.tables_of(apps)
        tables.keep_writers_out(present)
        check()
        if len(reached) == len(loader.graph.nodes):
            _load(backup, present)
        else:
            tables.drop([*present, "django_migrations"])
            _load(backup, tables.tables_of(_migrate(reached).apps))
            latest = _migrate(loader.graph.leaf_nodes())
            emit_post_migrate_signal(0, False, connection.alias, apps=latest.apps, plan=[])
        yield
        tables.refresh_statistics(tables.tables_of(apps))


def _reached(backup: BackupFile, loader: MigrationLoader) -> list[Migration]:
    """The migrations that the backup had, counting one that squashes others which it had."""
    squashing = {
        key
        for key, migration in loader.replacements.items()
        if backup.migrations.issuperset(migration.replaces)
    }
    return sorted((backup.migrations | squashing) & set(loader.graph.nodes))


def _migrate(targets: list[Migration]) -> ProjectState:
    def settle(action: str, *_: Any) -> None:
        # PostgreSQL alters no table while checks of an earlier migration's rows are pending.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    graph, applied = executor.loader.graph, executor.loader.applied_migrations
    # A target that is applied, or that another depends on, would be read as a way back.
    needed = dict.fromkeys(key for target in targets for key in graph.forwards_plan(target))
    plan = [(executor.loader.disk_migrations[key], False) for key in needed if key not in applied]
    state = executor.migrate(targets, plan)
    state.clear_delayed_apps_cache()
    return state


def _load(backup: BackupFile, expected: dict[str, Table]) -> None:
    tables.empty(expected)
    awaited, section = dict(expected), Section("", [], None)
    for part in backup.contents():
        if isinstance(part, Section):
            section, table = part, awaited.pop(part.table, None)
            if table is None or sorted(table.columns) != sorted(section.columns):
                raise Refusal(OTHER_TABLES.fill(table=section.table))
            if section.last_id is not None:
                tables.set_last_id(table, section.last_id)
        else:
            try:
                insert_rows(section.table, section.columns, part)
            except DataError as error:
                raise Refusal(CANNOT_HOLD.fill(table=section.table, cause=error)) from None
    if awaited:
        raise Refusal(OTHER_TABLES.fill(table=min(awaited)))
    connection.check_constraints()
