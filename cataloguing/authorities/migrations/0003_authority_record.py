"""An authority is one-to-one with its record, and keeps its slots and successors in its details."""

import json
from typing import Any

import django.db.models.deletion
from django.db import migrations, models

PAGE = 2000


def move_into_details(apps: Any, editor: Any) -> None:
    """The forms that it had and its usage codes are filled in by the job that follows an upgrade."""
    authorities = apps.get_model("authorities", "Authority").objects.order_by("pk")
    after = 0
    while page := list(authorities.filter(pk__gt=after)[:PAGE]):
        rows = []
        for authority in page:
            old, successor = json.loads(authority.details), authority.replaced_by
            new = {key: old[key] for key in ("heading", "as_subdivision", "identifiers")}
            new["slots"] = authority.slots.split()
            if successor and not successor.startswith("="):
                new["replacement"] = [[successor], [], False]
            rows.append((json.dumps(new), authority.pk))
        with editor.connection.cursor() as cursor:
            cursor.executemany("UPDATE authorities_authority SET details = %s WHERE id = %s", rows)
        after = page[-1].pk
    if editor.connection.vendor == "postgresql":
        editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("authorities", "0002_word_indexes"), ("records", "0002_word_indexes")]

    operations = [
        migrations.RunPython(move_into_details),
        migrations.RemoveField("authority", "slots"),
        migrations.RemoveField("authority", "replaced_by"),
        migrations.AlterField("authority", "details", models.TextField(db_column="details")),
        migrations.RenameField("authority", "details", "stored_details"),
        migrations.AlterField(
            "authority",
            "id",
            models.OneToOneField(
                db_column="id",
                on_delete=django.db.models.deletion.DO_NOTHING,
                primary_key=True,
                related_name="+",
                serialize=False,
                to="records.record",
            ),
        ),
        migrations.RenameField("authority", "id", "record"),
        migrations.AddIndex(
            "authority",
            models.Index(
                condition=models.Q(deleted=True), fields=["record"], name="authority_gone"
            ),
        ),
    ]
