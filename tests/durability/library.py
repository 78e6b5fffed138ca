"""Real processes on the tests' own database, so that a test can look at what they leave."""

import os
import sys
from pathlib import Path

import httpx
from django.conf import settings
from django.db import connection
from django.test import Client

from cataloguing.headings import built_in, parse
from cataloguing.headings.field import Field
from cataloguing.web.editor.drafts import Draft
from tests.installation import COMMAND, Installation, wait_for

ROOT = Path(__file__).parents[2]
# The last statement of a job's step, and one in the middle of any change to a record.
STEP_END = r'UPDATE "batches_batch" SET .*"checkpoint"'
RECORD_CHANGE = r'UPDATE "?records_record\b'


def _database_url():
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    return f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{name}"


class Library(Installation):
    def __init__(self, folder):
        super().__init__(
            folder,
            DATABASE_URL=_database_url(),
            VEDETTE_SECRET_KEY=settings.SECRET_KEY,
            PYTHONPATH=str(ROOT),
        )
        self.mark = folder / "halted"

    def halting(self, pattern, count):
        """The next process to be started will halt after this statement."""
        self.command = [sys.executable, "-m", "tests.durability.halting", pattern, str(count)]
        return self

    def start(self, *arguments, **options):
        process = super().start(*arguments, **options)
        self.command = COMMAND
        return process

    def wait_for_halt(self):
        wait_for(self.mark.exists)

    def go_on(self):
        self.mark.unlink()

    def kill_when_halted(self, process):
        self.wait_for_halt()
        process.kill()
        process.wait()
        self.mark.unlink()

    def __exit__(self, *_):
        self.mark.unlink(missing_ok=True)
        super().__exit__()


class Desk:
    """A signed-in cataloguer, over HTTP."""

    def __init__(self, server, user):
        client, token = Client(), "t" * 32
        client.force_login(user)
        self.address = server.address
        self.options = {
            "cookies": {"sessionid": client.cookies["sessionid"].value, "csrftoken": token},
            "headers": {"X-CSRFToken": token},
            "timeout": 120,
            "trust_env": False,
            "verify": False,  # there is no TLS here, and loading the certificates is slow
        }

    def get(self, path):
        return httpx.get(self.address + path, **self.options)

    def post(self, path, **content):
        return httpx.post(self.address + path, **content, **self.options)

    def save(self, number, revision, heading):
        draft = Draft.of(Field(parse(heading)), built_in("marc21")).as_data()
        data = {"revision": revision, "drafts": [draft]}
        return self.post(f"/records/{number}/save", json=data).status_code
