"""What a later version may add to a release's answers, and what it may not change."""

import pytest


def require_none(breaks):
    """Fail with each break on a line of its own."""
    if found := list(breaks):
        pytest.fail("\n".join([f"{len(found)} broken:", *found]), pytrace=False)


def differences(old, new, place=""):
    """Where an answer is no longer the release's. New JSON keys are fine, and so are new CSV columns at the end."""
    if isinstance(old, dict) and "words" in old:
        yield from _lost_words(old["words"], new["words"], place)
    elif isinstance(old, dict) and isinstance(new, dict):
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


def _lost_words(old, new, place):
    """A text may say more, but all that it said, in the same order."""
    remaining = iter(new)
    for index, word in enumerate(old):
        if word not in remaining:
            yield f"{place}: no longer says {' '.join(old[index : index + 20])}"
            return


def changed_rows(old, new):
    """Where the release's rows are no longer stored as they were. Tables may have gained rows and columns."""
    for model, rows in old.items():
        yield from differences(rows, new.get(model, [])[: len(rows)], model)
