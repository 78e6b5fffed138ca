"""Bringing the database up to date, which every command does before its work."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

MIGRATION_LOCK = 601


def _behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


@contextmanager
def _alone() -> Iterator[None]:
    """Several processes may start at once on a new catalogue; one of them migrates it."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
            try:
                yield
            finally:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])
    else:
        # An empty SQLite file makes a lock that works on every system and dies with its holder.
        with closing(sqlite3.connect(settings.DATA_DIR / "setup.lock", timeout=600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


def set_up() -> None:
    with _alone():
        if _behind():
            call_command("migrate", verbosity=0, skip_checks=True)
