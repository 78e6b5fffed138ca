from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("batches", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="line",
            name="hold",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AlterField(
            model_name="batch",
            name="kind",
            field=models.CharField(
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
                    ("delete", "Deletion"),
                    ("rebuild", "Rebuilding"),
                    ("review", "Review of past changes"),
                    ("put-back", "Putting back"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="line",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("loaded", "Loaded"),
                    ("updated", "Updated"),
                    ("unchanged", "Unchanged"),
                    ("held", "Awaiting your choice"),
                    ("kept", "Kept as it is"),
                    ("refused", "Refused"),
                    ("noted", "Notes"),
                    ("written", "Written"),
                    ("planned", "To be changed"),
                    ("changed", "Changed"),
                    ("removed", "Removed"),
                    ("skipped", "Skipped"),
                    ("guarded", "Refused by the guard"),
                    ("harmed", "Headings harmed"),
                    ("checked", "Records checked"),
                    ("suggested", "Sent for review"),
                    ("gained", "Findings gained"),
                    ("lost", "Findings lost"),
                    ("reshown", "Headings displayed differently"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(fields=["batch", "record"], name="line_by_record"),
        ),
    ]
