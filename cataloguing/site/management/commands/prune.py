from typing import Any

from cataloguing.batches.housekeeping import prune
from cataloguing.site.management import base


class Command(base.Command):
    help = "Remove old sessions, task results, files and report lines. A worker does it by itself."

    def run(self, **options: Any) -> None:
        removed = ", ".join(f"{count} {name}" for name, count in prune().items())
        self.stdout.write(f"Removed: {removed}.")
