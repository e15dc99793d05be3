"""The product's settings on a temporary data folder. Set DATABASE_URL to run the suite on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="fairalloc-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["FAIRALLOC_DATA_DIR"] = _folder
os.environ["FAIRALLOC_TIME_ZONE"] = "UTC"
for _name in ("CELERY_BROKER_URL", "EMAIL_URL", "FAIRALLOC_URL", "FAIRALLOC_DEBUG"):
    os.environ.pop(_name, None)

from fairalloc.settings import *  # noqa: E402, F403
from fairalloc.settings import DATABASES  # noqa: E402

# Messages are really sent and nothing consumes them. Tests that need a worker start one.
CELERY_BROKER_URL = "memory://"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Looks a file up when it is asked for, where the default lists them all for each new test client.
WHITENOISE_AUTOREFRESH = True

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, because threads sharing an in-memory database do not lock as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_fairalloc_{os.getpid()}"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0
