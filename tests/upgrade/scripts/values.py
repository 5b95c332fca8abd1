"""A constant or a default as JSON, in a form that two versions of the code can be compared by."""

import dataclasses
import json
from collections.abc import Mapping, Set
from datetime import date, time, timedelta, tzinfo
from decimal import Decimal
from enum import Enum
from logging import Logger

_PLAIN = (type(None), bool, int, float, str, bytes, Decimal, date, time, timedelta, tzinfo, range)


def spelled(value):
    """A dict with one key, which names the value's sort. It is None for what is not plain, such as a function."""
    if isinstance(value, Enum):
        return spelled(value.value)
    if isinstance(value, _PLAIN):
        return {"plain": repr(value)}
    if isinstance(value, Logger):
        return {"plain": f"the logger {value.name}"}
    if names := _field_names(value):
        return {"record": {name: spelled(getattr(value, name)) for name in names}}
    if isinstance(value, list | tuple):
        return {"sequence": [spelled(entry) for entry in value]}
    if isinstance(value, Set):
        return {"set": sorted(map(_key, value))}
    if isinstance(value, Mapping):
        return {"mapping": {_key(key): spelled(entry) for key, entry in value.items()}}
    return None


def _field_names(value):
    if dataclasses.is_dataclass(type(value)):
        return [field.name for field in dataclasses.fields(value)]
    return getattr(value, "_fields", ()) if isinstance(value, tuple) else ()


def _key(value):
    if isinstance(value, type):
        return value.__name__
    found = spelled(value)
    return found["plain"] if found and "plain" in found else json.dumps(found)
