"""Which modules and names are public.

A name is public if it has no leading underscore, and its module defines it or lists it in `__all__`. One that a module
merely imports for its own use is not.
"""

import ast
import inspect
import pkgutil
from importlib import import_module

from describing import PACKAGES


def public_modules():
    """It walks folders, and so does not find the old path of a module that has moved."""
    for package in PACKAGES:
        yield package
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if "._" not in found.name:
                yield found.name


def public_names(module):
    with open(module.__file__, encoding="utf-8") as source:
        own = {*_defined_by(ast.parse(source.read())), *getattr(module, "__all__", ())}
    for name, value in vars(module).items():
        if name in own and not name.startswith("_") and not inspect.ismodule(value):
            yield name


def _defined_by(node):
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.Assign | ast.AnnAssign):
        for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
            yield from (part.id for part in ast.walk(target) if isinstance(part, ast.Name) and _is_stored(part))
    else:
        for child in ast.iter_child_nodes(node):
            yield from _defined_by(child)


def _is_stored(name):
    return isinstance(name.ctx, ast.Store)
