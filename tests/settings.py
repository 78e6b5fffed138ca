import os
import tempfile

os.environ["VEDETTE_DATA_DIR"] = tempfile.mkdtemp(prefix="vedette-tests-")

from cataloguing.site.settings import *  # noqa: F403
from cataloguing.site.settings import DATA_DIR, DATABASES

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
