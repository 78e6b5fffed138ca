from argparse import ArgumentParser
from contextlib import nullcontext
from typing import Any

from django.db import connection

from cataloguing.batches.models import Batch, Outcome
from cataloguing.batches.operations import refresh_after_upgrade, start_batch
from cataloguing.batches.parameters import RebuildParameters
from cataloguing.records.derived.drift import drifts
from cataloguing.site.management import base
from cataloguing.site.management.progress import run_in_foreground
from cataloguing.storage.tables import snapshot

LISTED = 50


class Command(base.Command):
    help = "Work out links, findings and indexes again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--check", action="store_true", help="change nothing, and exit 1 if any would change"
        )

    def run(self, **options: Any) -> None:
        if options["check"]:
            return self.compare()
        batches = refresh_after_upgrade(here=True)
        for batch in batches or [
            start_batch(Batch.Kind.REBUILD, "", RebuildParameters(), by=None, here=True)
        ]:
            run_in_foreground(batch, self, (Outcome.CHECKED,))
        return None

    def compare(self) -> None:
        count = 0
        # As of one moment, so that what others save meanwhile is not taken for a difference.
        with nullcontext() if connection.in_atomic_block else snapshot():
            for count, drift in enumerate(drifts(), 1):
                if count <= LISTED:
                    self.stdout.write(f"{drift.where}: {drift.what}")
        if count:
            self.stdout.write(f"Differences: {count}. `vedette rebuild` mends them.")
            self.status = base.ERRORS_FOUND
        else:
            self.stdout.write("Links, findings and indexes all agree with the records.")
