from typing import Any

from cataloguing.batches.models import Batch
from cataloguing.batches.operations import resume_batch
from cataloguing.site.management import base
from cataloguing.site.management.progress import finish_upgrade, run_in_foreground


class Command(base.Command):
    help = "Finish, in the foreground, the jobs that were interrupted or are still waiting."

    def run(self, **options: Any) -> None:
        finish_upgrade(self)
        unfinished = Batch.objects.filter(state__in=(Batch.State.RUNNING, Batch.State.QUEUED))
        while batch := next((b for b in unfinished.order_by("pk") if _is_ours(b)), None):
            if batch.interrupted:
                resume_batch(batch, by=None, here=True)
            run_in_foreground(batch, self)


def _is_ours(batch: Batch) -> bool:
    return batch.interrupted or batch.state == Batch.State.QUEUED
