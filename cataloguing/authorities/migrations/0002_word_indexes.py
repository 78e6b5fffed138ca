from django.db import migrations

from cataloguing.storage.words import WordIndex


class Migration(migrations.Migration):
    dependencies = [("authorities", "0001_initial")]

    operations = [WordIndex("authorities_form_words", "1 2 3 4 5 6").migration()]
