import django.db.models.deletion
from django.db import migrations, models

import cataloguing.storage.keys


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Authority",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("family", models.CharField(max_length=10)),
                ("kind", models.CharField(max_length=12)),
                ("thesaurus", models.CharField(blank=True, max_length=40)),
                ("slots", models.CharField(blank=True, max_length=100)),
                ("deleted", models.BooleanField(default=False)),
                ("replaced_by", models.TextField(blank=True)),
                ("note", models.TextField(blank=True)),
                ("changed_in", models.BigIntegerField(db_index=True, default=0)),
                ("details", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="KnownIdentifier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", cataloguing.storage.keys.KeyField(db_index=True)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="authorities.authority",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Scope",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("family", models.CharField(max_length=10)),
                ("slot", models.CharField(max_length=12)),
                ("thesaurus", models.CharField(blank=True, max_length=40)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("family"),
                        models.F("slot"),
                        models.F("thesaurus"),
                        name="one_scope",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Form",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", cataloguing.storage.keys.KeyField()),
                ("variant", models.TextField(blank=True)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="authorities.authority",
                    ),
                ),
                (
                    "scope",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="authorities.scope",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["scope", "key"], name="form_by_key")],
            },
        ),
    ]
