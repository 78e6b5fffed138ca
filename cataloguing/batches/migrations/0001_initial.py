import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("size", models.BigIntegerField(default=0)),
                ("at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("import", "Import"),
                            ("overwrite", "Overwrite local edits"),
                            ("export", "Export"),
                            ("repair", "Bulk repair"),
                            ("replace", "Replacement"),
                            ("undo", "Undo"),
                            ("recheck", "Worklist update"),
                            ("dry-run", "Dry run"),
                            ("link", "Linking"),
                            ("propagate", "Authority change"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Not started"),
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("previewed", "Ready to apply"),
                            ("done", "Done"),
                            ("cancelled", "Cancelled"),
                            ("failed", "Failed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("subject", models.TextField(blank=True)),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("parameters", models.JSONField(default=dict)),
                ("checkpoint", models.JSONField(default=dict)),
                ("counts", models.JSONField(default=dict)),
                ("done", models.BigIntegerField(default=0)),
                ("total", models.BigIntegerField(default=0)),
                ("failure", models.JSONField(null=True)),
                ("runner", models.CharField(blank=True, max_length=300)),
                ("heard_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "undone_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="batches.batch",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="batches.storedfile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FilePiece",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pieces",
                        to="batches.storedfile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("loaded", "Loaded"),
                            ("updated", "Updated"),
                            ("unchanged", "Unchanged"),
                            ("held", "Edited here: awaiting your choice"),
                            ("kept", "Local edit kept"),
                            ("refused", "Refused"),
                            ("noted", "Notes"),
                            ("written", "Written"),
                            ("planned", "To be changed"),
                            ("changed", "Changed"),
                            ("removed", "Removed"),
                            ("skipped", "Skipped"),
                            ("checked", "Records checked"),
                            ("suggested", "Sent for review"),
                            ("gained", "Findings gained"),
                            ("lost", "Findings lost"),
                            ("reshown", "Headings displayed differently"),
                        ],
                        max_length=10,
                    ),
                ),
                ("position", models.BigIntegerField(default=0)),
                ("record", models.BigIntegerField(default=0)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("label", models.TextField(blank=True)),
                ("english", models.TextField(blank=True)),
                ("french", models.TextField(blank=True)),
                ("before", models.TextField(blank=True)),
                ("after", models.TextField(blank=True)),
                ("content", models.BinaryField(null=True)),
                ("serialisation", models.CharField(blank=True, max_length=10)),
                ("charset", models.CharField(blank=True, max_length=15)),
                (
                    "batch",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="batches.batch",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["batch", "outcome", "id"], name="line_by_outcome")
                ],
            },
        ),
    ]
