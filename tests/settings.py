"""The real settings, with a data folder of their own and without what only costs time."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("STRIKEBOOK_")]:
    del os.environ[name]
os.environ["STRIKEBOOK_DATA_DIR"] = tempfile.mkdtemp(prefix="strikebook-tests-")
os.environ["STRIKEBOOK_LOG_LEVEL"] = "WARNING"
atexit.register(shutil.rmtree, os.environ["STRIKEBOOK_DATA_DIR"], ignore_errors=True)

from tests.served_settings import *  # noqa: E402, F403

WHITENOISE_AUTOREFRESH = True
