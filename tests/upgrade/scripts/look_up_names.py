"""Prints what the installed version has for each name in `names.json`, and its commands.

Each name is looked up by import, as a caller would, so it is found wherever its module has moved to.
"""

import json
from importlib import import_module
from pathlib import Path

import django
from commands import describe_commands
from describing import describe

#: These keep their names, but not their values: they tell Django where our code is, and how pages look.
CONFIGURATION = ("strikebook.settings", "strikebook.formats.")

django.setup()

names = json.loads(Path("names.json").read_text())
modules, found = {}, {}
# All are imported first, because importing a module can replace the name of a function in its package.
for path in names:
    try:
        modules[path] = import_module(path)
    except Exception as error:
        found[path] = {"sort": f"failing import ({error!r})"}
for path, module in modules.items():
    members = {name: describe(getattr(module, name)) for name in names[path] if hasattr(module, name)}
    if path.startswith(CONFIGURATION):
        members = {name: description | {"value": None} for name, description in members.items()}
    found[path] = {"sort": "module", "members": members}
for command, description in describe_commands().items():
    found[f"strikebook {command}"] = description
print(json.dumps(found))
