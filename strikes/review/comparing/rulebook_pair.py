"""The old and the new rulebook of a review, which its parts share so that each expiry is worked out once."""

from collections import deque

from refdata.records.state import State
from strikes.rules.rulebook import Rulebook

_last: deque[tuple[Rulebook, Rulebook]] = deque(maxlen=1)


def old_and_new(before: State, after: State) -> tuple[Rulebook, Rulebook]:
    """States are never modified. Each step of a request builds its own states, of the same documents."""
    old, new = next(iter(list(_last)), (None, None))
    if old is None or not _is_same(old.state, before):
        old = Rulebook(before)
    if new is None or new.like is not old or new.state != after:
        new = Rulebook(after, like=old)
    _last.append((old, new))
    return old, new


def _is_same(one: State, other: State) -> bool:
    """With the records in the same order, which decides between calendars that equally many cycles use."""
    return one is other or (one == other and all(list(one[kind]) == list(other[kind]) for kind in one))
