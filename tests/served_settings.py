"""The real settings, but for a quick hash: the real one takes half a second for each sign-in."""

from strikebook.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
