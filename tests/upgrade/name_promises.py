"""What a later version may add to a release's functions, classes, constants and commands, and what it may not change.

The descriptions are those of `scripts/describing.py`. Each break is a sentence that starts with the name.
"""

#: A parameter may come to be accepted in more ways, but not in fewer.
_MAY_BECOME = {"POSITIONAL_ONLY": "POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY": "POSITIONAL_OR_KEYWORD"}


def broken_names(old, new, prefix=""):
    """Both map names to their descriptions."""
    for name, was in old.items():
        if name in new:
            yield from _broken(was, new[name], f"{prefix}{name}")
        else:
            yield f"{prefix}{name}: is gone"


def _broken(old, new, name):
    if old["sort"] != new["sort"]:
        yield f"{name}: was a {old['sort']}, and is a {new['sort']}"
        return
    if old.get("parameters") is not None:
        for fault in _broken_calls(old["parameters"], new.get("parameters") or []):
            yield f"{name}: {fault}"
    yield from _broken_value(old.get("value"), new.get("value"), name)
    members = new.get("inherited", {}) | new.get("members", {})
    yield from broken_names(old.get("members", {}), members, f"{name}.")


def _broken_calls(old, new):
    was, now = _by_name(old), _by_name(new)
    for name, parameter in was.items():
        if name in now:
            yield from _broken_parameter(name, parameter, now[name])
        else:
            yield f"the parameter {name} is gone"
    for name, parameter in now.items():
        if name not in was and not parameter["optional"] and not name.startswith("*"):
            yield f"the new parameter {name} is required"
    before, after = _positional(was), _positional(now)
    if set(before) <= set(after) and before != after[: len(before)]:
        yield f"the parameters ({', '.join(before)}) became ({', '.join(after)})"


def _by_name(parameters):
    """No caller sees what `*args` and `**kwargs` are called."""
    stars = {"VAR_POSITIONAL": "*args", "VAR_KEYWORD": "**kwargs"}
    return {stars.get(parameter["kind"], parameter["name"]): parameter for parameter in parameters}


def _positional(parameters):
    return [name for name, parameter in parameters.items() if "POSITIONAL" in parameter["kind"]]


def _broken_parameter(name, old, new):
    if new["kind"] not in (old["kind"], _MAY_BECOME.get(old["kind"])):
        yield f"the parameter {name} was {old['kind']}, and is {new['kind']}"
    if old["optional"] and not new["optional"]:
        yield f"the parameter {name} has lost its default"
    elif old["default"] and "record" in old["default"]:
        yield from _broken_value(old["default"], new["default"], f"the default of {name}")
    elif old["default"] and old["default"] != new["default"]:
        yield f"the default of {name} was {_shown(old['default'])}, and is {_shown(new['default'])}"


def _broken_value(old, new, name):
    """A collection may gain entries, a sequence only at its end. None may lose or reorder any."""
    if old is None or ("plain" in old and old == new):
        return
    [(sort, was)] = old.items()
    if sort == "plain" or sort not in (new or {}):
        yield f"{name}: was {_shown(old)}, and is {_shown(new)}"
        return
    before, after = _entries(sort, was), _entries(sort, new[sort])
    for key, entry in before.items():
        if key in after:
            yield from _broken_value(entry, after[key], f"{name}[{key}]")
        else:
            yield f"{name}[{key}]: is gone"
    if [key for key in before if key in after] != [key for key in after if key in before]:
        yield f"{name}: is in another order"


def _entries(sort, content):
    if sort == "sequence":
        return dict(enumerate(content))
    return dict.fromkeys(content) if sort == "set" else content


def _shown(value):
    if value is None:
        return "no plain value"
    [(sort, content)] = value.items()
    return content[:200] if sort == "plain" else f"a {sort} of {len(content)}"
