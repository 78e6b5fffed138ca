import json
from argparse import ArgumentParser
from typing import Any

from cataloguing.batches import operations
from cataloguing.batches.models import Outcome
from cataloguing.batches.runner import run_batch
from cataloguing.headings import write
from cataloguing.site.management import base
from cataloguing.site.management.progress import finish_upgrade, run_in_foreground


class Command(base.Command):
    help = "List the past automatic changes that the guard would have refused."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="one object for each heading")
        parser.add_argument("--put-back", action="store_true", help="restore all those headings")

    def run(self, **options: Any) -> None:
        finish_upgrade(self)
        review = operations.review_past_changes(by=None, here=True)
        run_batch(review.pk)
        review.refresh_from_db()
        if review.failure_text:
            return self.complain("review_changes", review.failure_text)
        for line in review.lines.filter(outcome=Outcome.HARMED).order_by("pk").iterator():
            before, after = (
                next((write(field.heading) for field in fields), None)
                for fields in (line.fields_before, line.fields_after)
            )
            said = {"record": line.label, "before": before, "after": after, "message": line.english}
            plain = f"{line.label}: {line.english}\n    - {before}\n    + {after or '(removed)'}"
            self.stdout.write(json.dumps(said, ensure_ascii=False) if options["json"] else plain)
        harmed = review.counts.get(Outcome.HARMED, 0)
        self.tell(f"Changes reviewed: {review.counts.get(Outcome.CHECKED, 0)}. Harmed: {harmed}.")
        if harmed and options["put_back"]:
            run_in_foreground(operations.put_back(review, None, by=None, here=True), self)
        elif harmed:
            self.tell(f"Put them back on the page of batch {review.pk}, or all with --put-back.")
        return None
