"""A text column that sorts by code point on either database."""

from typing import TYPE_CHECKING

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

# Short enough for a PostgreSQL index entry, whatever the script.
KEY_LENGTH = 400
AFTER_ALL = "\U0010ffff"

if TYPE_CHECKING:
    TextField = models.TextField[str, str]
else:
    TextField = models.TextField


class KeyField(TextField):
    """Holds filing keys, whose order must not depend on the database's locale."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str:
        return 'text COLLATE "C"' if connection.vendor == "postgresql" else "text"
