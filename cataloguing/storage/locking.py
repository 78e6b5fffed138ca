"""One writer at a time, on either database."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

CATALOGUE_LOCK = 600


@contextmanager
def catalogue_write() -> Iterator[None]:
    """A transaction that no other writer overlaps. Keep it short: prepare first, then write.

    SQLite has one writer anyway. Asking the same of PostgreSQL keeps the running counts exact
    and rules out deadlocks between a save and a batch. Readers never wait.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CATALOGUE_LOCK])
        yield
