import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import cataloguing.storage.keys


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("authorities", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FindingGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("rule", models.CharField(max_length=60)),
                ("severity", models.CharField(max_length=10)),
                ("tag", models.CharField(max_length=3)),
                ("rules", models.CharField(max_length=40)),
                ("import_number", models.BigIntegerField()),
                ("repairable", models.BooleanField()),
                ("dismissed", models.BooleanField()),
                ("count", models.IntegerField(default=0)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("import_number"),
                        models.F("rule"),
                        models.F("severity"),
                        models.F("tag"),
                        models.F("rules"),
                        models.F("repairable"),
                        models.F("dismissed"),
                        name="one_finding_group",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="IndexEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", cataloguing.storage.keys.KeyField()),
                ("format", models.CharField(max_length=20)),
                ("kind", models.CharField(max_length=12)),
                ("thesaurus", models.CharField(blank=True, max_length=40)),
                ("stem", cataloguing.storage.keys.KeyField(db_index=True)),
                ("sample", models.TextField()),
                ("records", models.PositiveIntegerField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("key"),
                        models.F("format"),
                        models.F("kind"),
                        models.F("thesaurus"),
                        name="one_entry_a_key",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                ("serialisation", models.CharField(max_length=10)),
                ("charset", models.CharField(max_length=15)),
                ("format", models.CharField(max_length=20)),
                ("kind", models.CharField(max_length=15)),
                ("changed_fields", models.TextField(blank=True)),
                ("edited", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=1)),
                ("rules", models.CharField(blank=True, max_length=40)),
                ("document_type", models.CharField(blank=True, max_length=3)),
                ("record_type", models.CharField(blank=True, max_length=3)),
                ("omits_punctuation", models.BooleanField(default=False)),
                ("source", models.TextField(blank=True)),
                ("identifier", models.TextField(blank=True)),
                ("title", models.TextField(blank=True)),
                ("author", models.TextField(blank=True)),
                ("match_key", models.BigIntegerField(db_index=True)),
                ("first_import", models.BigIntegerField(default=0)),
                ("last_import", models.BigIntegerField(default=0)),
                ("added_at", models.DateTimeField()),
            ],
            options={
                "indexes": [
                    models.Index(fields=["kind", "format", "serialisation"], name="record_sorts"),
                    models.Index(fields=["kind", "id"], name="record_by_kind"),
                    models.Index(
                        condition=models.Q(("edited", True)), fields=["id"], name="record_edited"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Mention",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.BigIntegerField(db_index=True)),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.record",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Dismissal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("rule", models.CharField(max_length=60)),
                ("heading_key", models.TextField()),
                ("reason", models.TextField()),
                ("at", models.DateTimeField(auto_now_add=True)),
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
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dismissals",
                        to="records.record",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Stale",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.record",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Occurrence",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.indexentry",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.record",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["entry", "record"], name="occurrence_by_entry")],
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                ("part", models.PositiveIntegerField()),
                (
                    "authority",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="authorities.authority",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.record",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["authority", "record"], name="link_by_authority")],
            },
        ),
        migrations.CreateModel(
            name="Arrival",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("batch", models.BigIntegerField()),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="arrivals",
                        to="records.record",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("batch"), models.F("record"), name="one_arrival_an_import"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                (
                    "action",
                    models.CharField(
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
                        ],
                        max_length=10,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("batch", models.BigIntegerField(default=0)),
                ("stored_fields", models.TextField()),
                ("former_content", models.BinaryField(null=True)),
                ("former_serialisation", models.CharField(blank=True, max_length=10)),
                ("former_charset", models.CharField(blank=True, max_length=15)),
                (
                    "by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="revisions",
                        to="records.record",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["batch", "record"], name="revision_by_batch")],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("record"), models.F("number"), name="one_revision_a_number"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="StoredFinding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                (
                    "group",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.findinggroup",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.record",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["group", "record", "position"], name="finding_by_group")
                ],
            },
        ),
        migrations.CreateModel(
            name="Suggestion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("words", models.TextField()),
                (
                    "doubt",
                    models.CharField(
                        choices=[
                            ("several", "Several authorities have these words."),
                            ("variant", "The heading uses a variant form."),
                            ("undated", "A name without dates could be someone else's."),
                            ("thesaurus", "The heading names no thesaurus."),
                            ("spelling", "Accents, capitals or subfields differ."),
                        ],
                        max_length=10,
                    ),
                ),
                ("refused", models.BooleanField(default=False)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="authorities.authority",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="records.record",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("record"),
                        models.F("words"),
                        models.F("authority"),
                        name="one_suggestion",
                    )
                ],
            },
        ),
    ]
