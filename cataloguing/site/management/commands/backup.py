import os
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from django.conf import settings
from django.db import connection

from cataloguing.headings import Refusal, Text
from cataloguing.site.management import base
from cataloguing.storage.backups import back_up

OWN_FILE = Text("The catalogue itself needs this file. Give the backup another name.")
CANNOT_WRITE = Text("Cannot be written: {cause}.")


class Command(base.Command):
    help = "Save the whole catalogue in one file. The server can go on serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("output", metavar="OUT", help="- is stdout")

    def run(self, **options: Any) -> None:
        name = options["output"]
        is_stream = name == "-" or (Path(name).exists() and not Path(name).is_file())
        with base.about(name):
            try:
                with base.replaced(name) if is_stream else _kept(Path(name).resolve()) as out:
                    back_up(out)
                    out.flush()
            except OSError as error:
                raise Refusal(CANNOT_WRITE.fill(cause=error.strerror)) from None
        self.tell(f"{name}: the catalogue is saved")


def _own_files() -> list[Path]:
    database = Path(connection.settings_dict["NAME"]).resolve()
    ends = ("", "-wal", "-shm") if connection.vendor == "sqlite" else ()
    return [settings.DATA_DIR / "secret-key", *(Path(f"{database}{end}") for end in ends)]


@contextmanager
def _kept(target: Path) -> Iterator[BinaryIO]:
    """A file that only its owner can read, and that takes its name once it is all on the disk."""
    if target in _own_files():
        raise Refusal(OWN_FILE)
    handle, partial = tempfile.mkstemp(".partial", f"{target.name}.", target.parent)
    try:
        with os.fdopen(handle, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(handle)
        Path(partial).replace(target)
    finally:
        Path(partial).unlink(missing_ok=True)
    if os.name == "posix":  # the new name must outlast a power cut too
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
