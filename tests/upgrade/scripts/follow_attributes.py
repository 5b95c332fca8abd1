"""Prints the modules of `names.json` that can be reached as an attribute of their package, without importing them.

`import refdata.files` is enough for `refdata.files.reader.read`, wherever the product has loaded that module itself.
"""

import json
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import django
from django.urls import get_resolver

# Packages come before their modules, so that none has been imported here by the time that it is tried.
paths = sorted(path for path in json.loads(Path("names.json").read_text()) if "." in path)


def attributes():
    found = {}
    for path in paths:
        package, _dot, name = path.rpartition(".")
        with suppress(ImportError, AttributeError):
            found[path] = getattr(import_module(package), name)
    return found


def is_module_at(path, value):
    with suppress(ImportError):
        return value is import_module(path)
    return False


django.setup()
stages = {"after django.setup()": attributes()}
get_resolver().check()
stages["once the routes are loaded"] = attributes()

reached = []
for stage, found in stages.items():
    reached += [f"{path} {stage}" for path, value in found.items() if is_module_at(path, value)]
print(json.dumps(reached))
