"""What a later version may add to a release's answers and functions, and what it may not change."""


def differences(old, new, place=""):
    """Where an answer is no longer the release's. New JSON keys are fine, and so are new CSV columns at the end."""
    if isinstance(old, dict) and isinstance(new, dict):
        if "rows" in old:
            new = {"rows": [row[: len(old["rows"][0])] for row in new.get("rows", [])]}
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (was, now) in enumerate(zip(old, new, strict=True)):
            yield from differences(was, now, f"{place}/{index}")
    elif old != new:
        yield f"{place}: {str(old)[:200]} became {str(new)[:200]}"


def takes_the_same_calls(old, new):
    """Whether each call that fits the old parameters fits the new. Each is [name, kind, has a default]."""
    if old is None or new is None:
        return True
    was = {name: (kind, optional) for name, kind, optional in old}
    now = {name: (kind, optional) for name, kind, optional in new}
    positional = [name for name, kind, _optional in old if kind.startswith("POSITIONAL")]
    if positional != [name for name, kind, _optional in new if kind.startswith("POSITIONAL")][: len(positional)]:
        return False
    if not was.keys() <= now.keys():
        return False
    needed = {name for name, (kind, optional) in now.items() if not optional and not kind.startswith("VAR")}
    return all(name in was and not was[name][1] for name in needed)
