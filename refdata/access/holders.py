"""Who held which role in a period."""

from dataclasses import dataclass
from datetime import datetime

from refdata.access.people import CHANGES, People, recorded
from refdata.access.roles import Role

SUPERUSER = "superuser"


@dataclass
class Holding:
    """An active user's role, under the name that they had. A superuser has every role."""

    name: str
    role: str
    #: None where it began before the period, or outlasted it.
    since: datetime | None = None
    until: datetime | None = None
    given_by: str = ""
    taken_by: str = ""


def holdings(start: datetime, end: datetime) -> list[Holding]:
    people = recorded(start)
    current = {key: Holding(*key) for key in _held(people)}
    found = list(current.values())
    for change in CHANGES.filter(recorded_at__gte=start, recorded_at__lt=end):
        people.apply(change.kind, change.code, change.before, change.after)
        held = _held(people)
        for key in current.keys() - held:
            ended = current.pop(key)
            ended.until = change.recorded_at
            ended.taken_by = change.makers
        for key in held - current.keys():
            current[key] = Holding(*key, since=change.recorded_at, given_by=change.makers)
            found.append(current[key])
    return sorted(found, key=lambda holding: (holding.role, holding.name, holding.since or start))


def _held(people: People) -> set[tuple[str, str]]:
    held: set[tuple[str, str]] = set()
    for name, user in people.users.items():
        if user["is_active"]:
            held.update((name, role) for role in user["roles"] if role in Role.values)
            if user["is_superuser"]:
                held.add((name, SUPERUSER))
    return held
