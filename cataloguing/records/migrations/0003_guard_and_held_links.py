import django.db.models.deletion
from django.db import migrations, models


def switch(model: str, name: str) -> migrations.SeparateDatabaseAndState:
    """Django would copy the whole table on SQLite, and forget the ids of records since removed."""
    table = f"records_{model}"
    return migrations.SeparateDatabaseAndState(
        [
            migrations.RunSQL(
                f"ALTER TABLE {table} ADD COLUMN {name} boolean NOT NULL DEFAULT FALSE",
                f"ALTER TABLE {table} DROP COLUMN {name}",
            )
        ],
        [migrations.AddField(model, name, models.BooleanField(default=False))],
    )


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0002_word_indexes"),
    ]

    operations = [
        migrations.CreateModel(
            name="Basis",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("serial", models.BigIntegerField(default=0)),
                ("release", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("rule", models.CharField(max_length=60)),
                ("heading", models.TextField()),
                ("former", models.TextField(blank=True)),
                ("english", models.TextField()),
                ("french", models.TextField()),
                ("batch", models.BigIntegerField(db_index=True, default=0)),
            ],
        ),
        migrations.CreateModel(
            name="HeldLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                ("part", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="StaleForm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.TextField()),
            ],
        ),
        migrations.RemoveIndex(
            model_name="record",
            name="record_sorts",
        ),
        migrations.RemoveIndex(
            model_name="record",
            name="record_by_kind",
        ),
        migrations.AddField(
            model_name="arrival",
            name="judged_after",
            field=models.CharField(blank=True, max_length=50),
        ),
        migrations.AddField(
            model_name="arrival",
            name="judged_before",
            field=models.CharField(blank=True, max_length=50),
        ),
        switch("record", "holds_links"),
        switch("record", "removed"),
        switch("revision", "removed"),
        migrations.AlterField(
            model_name="revision",
            name="action",
            field=models.CharField(
                choices=[
                    ("import", "Imported"),
                    ("create", "Created"),
                    ("edit", "Edited"),
                    ("restore", "Restored"),
                    ("update", "Updated by an import"),
                    ("repair", "Repaired in bulk"),
                    ("replace", "Replaced in bulk"),
                    ("link", "Linked"),
                    ("propagate", "Followed its authority"),
                    ("undo", "Batch undone"),
                    ("delete", "Deleted"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="suggestion",
            name="doubt",
            field=models.CharField(
                choices=[
                    ("several", "Several authorities have these words."),
                    ("variant", "The heading uses a variant form."),
                    ("undated", "A name without dates could be someone else's."),
                    ("thesaurus", "The heading names no thesaurus."),
                    ("spelling", "Accents, capitals or subfields differ."),
                    ("usage", "The authority is not coded for this use."),
                ],
                max_length=10,
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("removed", False)),
                fields=["kind", "format", "serialisation"],
                name="present_record_sorts",
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("removed", False)),
                fields=["kind", "id"],
                name="present_record_by_kind",
            ),
        ),
        migrations.AddField(
            model_name="flag",
            name="record",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="records.record"
            ),
        ),
        migrations.AddField(
            model_name="heldlink",
            name="authority",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="records.record"
            ),
        ),
        migrations.AddField(
            model_name="heldlink",
            name="record",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="held_links",
                to="records.record",
            ),
        ),
    ]
