from typing import Any

from cataloguing.batches.models import Batch, Outcome
from cataloguing.batches.operations import start_batch
from cataloguing.batches.parameters import Parameters
from cataloguing.site.management import base
from cataloguing.site.management.progress import finish_upgrade, run_in_foreground


class Command(base.Command):
    help = "Link the headings that match one authority exactly; send the doubtful ones to review."

    def run(self, **options: Any) -> None:
        finish_upgrade(self)
        batch = start_batch(Batch.Kind.LINK, "", Parameters(), by=None, here=True)
        run_in_foreground(batch, self, (Outcome.CHANGED, Outcome.SUGGESTED))
