from django.db import migrations

from cataloguing.storage.words import WordIndex


class Migration(migrations.Migration):
    dependencies = [("records", "0001_initial")]

    operations = [
        WordIndex("records_record_words").migration(),
        WordIndex("records_entry_words").migration(),
    ]
