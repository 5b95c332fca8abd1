"""Prints a release's public modules, each with its public names."""

import json
from importlib import import_module

import django
from public_names import public_modules, public_names

django.setup()

modules = {path: import_module(path) for path in public_modules()}
print(json.dumps({path: list(public_names(module)) for path, module in modules.items()}))
