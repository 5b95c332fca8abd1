"""Prints the installed version's public names, each with its parameters if it can be called.

A name is public if a module of ours holds it without a leading underscore, and it comes from no library.
"""

import inspect
import json
import pkgutil
from importlib import import_module

import django

django.setup()

from django.core.management import get_commands, load_command_class

PACKAGES = ("refdata", "strikes", "strikebook")


def is_ours(value):
    return (getattr(value, "__module__", None) or "").split(".")[0] in PACKAGES


def parameters(value):
    if not (inspect.isroutine(value) or inspect.isclass(value)) or not is_ours(value):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, each.default is not each.empty] for each in found]


def members(cls):
    own = (name for base in cls.__mro__ if is_ours(base) for name in vars(base))
    return {name: getattr(cls, name, None) for name in own if not name.startswith("_")}


def modules():
    for package in PACKAGES:
        yield import_module(package)
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if "._" not in found.name:
                yield import_module(found.name)


def is_defined_in(module, name, value):
    """Whether the module is the name's home, and does not merely import it for its own use."""
    if inspect.ismodule(value) or name.startswith("_"):
        return False
    if name in getattr(module, "__all__", ()):
        return True
    lines = (line.split("#")[0] for line in inspect.getsource(module).splitlines())
    starts = (f"def {name}(", f"class {name}(", f"class {name}:")
    return any(line.startswith(starts) or name in assigned(line) for line in lines)


def assigned(line):
    targets, equals, _value = line.partition(" = ")
    if not equals or line.startswith(" "):
        return []
    return targets.split(":")[0].replace(",", " ").split()


names, importable = {}, {}
for module in modules():
    for name, value in list(vars(module).items()):
        found = {f"{module.__name__}.{name}": parameters(value)}
        if inspect.isclass(value) and is_ours(value):
            found |= {f"{module.__name__}.{name}.{key}": parameters(each) for key, each in members(value).items()}
        importable |= found
        if is_defined_in(module, name, value):
            names |= found
for command, app in get_commands().items():
    if app in PACKAGES:
        parser = load_command_class(app, command).create_parser("strikebook", command)
        options = dict.fromkeys(f"{command} {option}" for action in parser._actions for option in action.option_strings)
        names |= options
        importable |= options
print(json.dumps({"defined": names, "importable": importable}))
