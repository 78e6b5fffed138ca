"""The `vedette` command, made to halt at a chosen statement so that no test depends on timing.

    python -m tests.durability.halting PATTERN COUNT COMMAND...

After the COUNTth statement that matches PATTERN, it makes a file named `halted` in the data
folder and waits for as long as that file is there. Jobs take small steps, to keep tests small.
"""

import itertools
import os
import re
import sys
import time

import django
from django.conf import settings
from django.db.backends.signals import connection_created

STEP = 10


def halt_at(pattern, count):
    seen, mark = itertools.count(1), settings.DATA_DIR / "halted"

    def watch(execute, statement, rows, many, context):
        result = execute(statement, rows, many, context)
        idle = many and not rows
        if not idle and re.search(pattern, statement) and next(seen) == count:
            mark.touch()
            while mark.exists():
                time.sleep(0.01)
        return result

    def attach(connection, **_):
        connection.execute_wrappers[:] = [watch]

    connection_created.connect(attach, weak=False)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "cataloguing.site.settings"
    django.setup()
    from cataloguing.batches import run
    from cataloguing.site.command import main

    run.STEP = STEP
    halt_at(sys.argv.pop(1), int(sys.argv.pop(1)))
    main()
