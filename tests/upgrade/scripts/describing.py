"""What a caller can rely on in a function, a class or a constant."""

import ast
import inspect
import textwrap
from contextlib import suppress
from enum import Enum

from values import spelled

PACKAGES = ("refdata", "strikes", "strikebook")
#: Methods that callers reach through syntax, and so are public in spite of their underscores.
_PROTOCOLS = ("__call__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


def is_ours(value):
    return (getattr(value, "__module__", None) or "").split(".")[0] in PACKAGES


def describe(value):
    """Its `sort`, and whichever of `parameters`, `members`, `inherited` and `value` that sort has."""
    if inspect.ismodule(value):
        return {"sort": "module"}
    if inspect.isclass(value):
        members = _members(value)
        return {"sort": "class", "parameters": _parameters(value), "members": members, "inherited": _inherited(value)}
    if callable(value):
        return {"sort": "function", "parameters": _parameters(value)}
    return {"sort": "value", "value": spelled(value)}


def parameter(name, kind, is_optional, default):
    return {"name": name, "kind": kind, "optional": is_optional, "default": spelled(default)}


def _parameters(value):
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [parameter(each.name, each.kind.name, each.default is not each.empty, each.default) for each in found]


def _members(cls):
    """Those that come from no library."""
    own_bases = [base for base in cls.__mro__ if is_ours(base)]
    members = {}
    for base in own_bases:
        for name in (*inspect.get_annotations(base), *_set_by_init(base)):
            members[name] = {"sort": "value", "value": None}
    for base in own_bases:
        for name in vars(base):
            if _is_public(name):
                members[name] = _member(cls, name)
    if own_bases and issubclass(cls, Enum):
        members |= {name: describe(member) for name, member in cls.__members__.items()}
    return {name: found for name, found in members.items() if _is_public(name)}


def _inherited(cls):
    """What a library gives the class. It is not promised, but it can stand in for an override that is deleted."""
    found = {}
    for base in cls.__mro__:
        if not is_ours(base):
            for name in filter(_is_public, vars(base)):
                value = getattr(cls, name, None)
                found[name] = {"sort": "class"} if inspect.isclass(value) else describe(value)
    return found


def _is_public(name):
    return not name.startswith("_") or name in _PROTOCOLS


def _member(cls, name):
    value = getattr(cls, name, None)
    if inspect.isclass(value) and not value.__qualname__.endswith(f".{name}"):
        return {"sort": "class"}  # It is only referred to here, and is described under its own name.
    if value is None and inspect.getattr_static(cls, name) is not None:
        return {"sort": "value", "value": None}  # A descriptor that only answers for an instance.
    if not callable(value) and _is_declared_by_a_library(cls, name):
        return {"sort": "value", "value": None}  # An option for a library, such as an admin page's `list_display`.
    return describe(value)


def _is_declared_by_a_library(cls, name):
    bases = [base for base in cls.__mro__ if not is_ours(base)]
    return any(name in vars(base) or name in inspect.get_annotations(base) for base in bases)


def _set_by_init(cls):
    names = []
    # A dataclass's `__init__` has no source, and its fields are annotated.
    with suppress(KeyError, OSError, TypeError):
        source = textwrap.dedent(inspect.getsource(vars(cls)["__init__"]))
        for node in ast.walk(ast.parse(source)):
            is_stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_stored and ast.unparse(node.value) == "self":
                names.append(node.attr)
    return names
