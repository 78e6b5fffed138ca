import os
import threading
import time
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management import call_command

from cataloguing.batches.operations import refresh_after_upgrade
from cataloguing.site.management import base


class Command(base.Command):
    help = "Run jobs from the queue. `serve` starts one of these itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--parent", type=int, help=SUPPRESS)

    def run(self, **options: Any) -> None:
        if options["parent"]:
            threading.Thread(target=_end_with, args=[options["parent"]], daemon=True).start()
        refresh_after_upgrade()
        call_command("db_worker", interval=0.25, startup_delay=False, reload=False, verbosity=0)


def _end_with(parent: int) -> None:
    """A server that is killed cannot stop its worker. Any job under way is left resumable."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
