"""The `strikebook` command: Django's `manage.py`, with failures as one clear message."""

import atexit
import gc
import io
import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import Error as DatabaseError

from refdata.errors import Refused
from strikebook.operations.command_overview import overview


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "strikebook.settings")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A console that cannot show a character gets its code instead.
            stream.reconfigure(errors="backslashreplace")
    if sys.argv[1:] in ([], ["--help"], ["-h"], ["help"]):
        print(overview())
        return
    if sys.argv[1:] == ["--version"]:
        print(version("strikebook"))
        return
    atexit.register(gc.freeze)  # Or Python would spend a fifth of a second freeing what the exit frees anyway.
    try:
        django.setup()
        execute_from_command_line(["strikebook", *sys.argv[1:]])
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)
    except (ImproperlyConfigured, DatabaseError, OSError, Refused) as error:
        if "--traceback" in sys.argv:
            raise
        cause = "Database error" if isinstance(error, DatabaseError) else "Error"
        sys.exit(f"{cause}: {' '.join(str(error).split())}")
