"""Links that were numbers in a record's JSON become rows."""

import json
from typing import Any

from django.db import migrations

PAGE = 2000


def move_held_links(apps: Any, editor: Any) -> None:
    """A number whose authority has gone led nowhere, and is dropped."""
    record_model, held_link = (apps.get_model("records", name) for name in ("Record", "HeldLink"))
    records = record_model.objects.exclude(changed_fields="").order_by("pk")
    after = 0
    while page := list(records.filter(pk__gt=after).values_list("pk", "changed_fields")[:PAGE]):
        for number, stored in page:
            fields = json.loads(stored)
            links = [(at, *link) for at, field in enumerate(fields) for link in field[3]]
            if not links:
                continue
            named = record_model.objects.filter(pk__in=[id for _, _, id in links], kind="authority")
            present = set(named.values_list("pk", flat=True))
            rows = held_link.objects.bulk_create(
                held_link(record_id=number, position=position, part=part, authority_id=id)
                for position, part, id in links
                if id in present
            )
            headings = json.dumps([[*field[:3], []] for field in fields], separators=(",", ":"))
            records.filter(pk=number).update(changed_fields=headings, holds_links=bool(rows))
        after = page[-1][0]


def note_the_release(apps: Any, editor: Any) -> None:
    """So that the catalogue's derived rows are worked out again, and its history reviewed."""
    if apps.get_model("records", "Record").objects.exists():
        apps.get_model("records", "Basis").objects.create(pk=1, release="1.0.0")


class Migration(migrations.Migration):
    dependencies = [("records", "0003_guard_and_held_links")]

    operations = [migrations.RunPython(move_held_links), migrations.RunPython(note_the_release)]
