"""The real settings, but without two safeguards that only cost a test time."""

from strikebook.settings import *  # noqa: F403
from strikebook.settings import DATABASES

# The real hash takes half a second for each sign-in.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# Waiting for the disk guards against a power cut. A process that is killed loses nothing without it.
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
