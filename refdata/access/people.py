"""Who had which name and role when, by the recorded access changes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.contrib.auth.models import Group, User
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.access.log import ACCESS_FIELDS, USER_FIELDS
from refdata.models import AuditEntry
from refdata.models.base import Document
from refdata.records.documents import Change

CHANGES = AuditEntry.objects.filter(outcome=AuditEntry.Outcome.ACCESS, kind__in=("users", "roles")).order_by("id")


@dataclass
class People:
    """Each user's fields and `roles`, by user name."""

    users: dict[str, Document] = field(default_factory=dict)
    roles: set[str] = field(default_factory=set)

    def apply(self, kind: str, code: str, before: Document | None, after: Document | None) -> None:
        if kind == "roles":
            self._rename_role(before and before["name"], after and after["name"])
        elif after is None:
            self.users.pop(code, None)
        elif before is None:
            self.users[code] = {"roles": []} | {name: after.get(name) for name in USER_FIELDS}
        else:
            self._change_user(code, before, after)

    def _rename_role(self, old: object, new: object) -> None:
        def renamed(roles: set[str]) -> set[str]:
            return (roles - {str(old)}) | ({str(new)} if new else set())

        self.roles = renamed(self.roles)
        for user in self.users.values():
            if old in user["roles"]:
                user["roles"] = sorted(renamed(set(user["roles"])))

    def _change_user(self, code: str, before: Document, after: Document) -> None:
        """Only the difference counts. A value that was smuggled in stands on both sides, and so is not taken over."""
        user = self.users.pop(before.get("username", code), None)
        if user is None:
            return
        user |= {name: after[name] for name in USER_FIELDS if name in after and after[name] != before.get(name)}
        had = set(before.get("roles", ()))
        has = set(after.get("roles", ()))
        user["roles"] = sorted((set(user["roles"]) - (had - has)) | (has - had))
        self.users[code] = user


def recorded(before: datetime | None = None) -> People:
    people = People()
    changes = CHANGES.filter(recorded_at__lt=before) if before else CHANGES
    for change in changes.values_list("kind", "code", "before", "after"):
        people.apply(*change)
    return people


def live() -> People:
    roles = defaultdict(list)
    for name, role in User.groups.through.objects.values_list("user__username", "group__name"):
        roles[name].append(role)
    users = {}
    for user in User.objects.values(*USER_FIELDS):
        users[user["username"]] = dict(user) | {"roles": sorted(roles[user["username"]])}
    return People(users, set(Group.objects.values_list("name", flat=True)))


def faults() -> Iterator[str]:
    was = recorded()
    now = live()
    for role in sorted(was.roles ^ now.roles):
        yield _("The role %(name)s was added or deleted without a record.") % {"name": role}
    for name in sorted(was.users.keys() ^ now.users.keys()):
        yield _("The user %(name)s was added, renamed or deleted without a record.") % {"name": name}
    for name in sorted(was.users.keys() & now.users.keys()):
        differing = [str(ACCESS_FIELDS[key]) for key, value in now.users[name].items() if was.users[name][key] != value]
        if differing:
            message = _("The user %(name)s differs from the recorded access changes in: %(fields)s.")
            yield message % {"name": name, "fields": ", ".join(differing)}


def unrecorded_changes() -> Iterator[Change]:
    """Version 0.1.0 did not see changes that scripts made in bulk. These bring the record up to what is there."""
    was = recorded()
    now = live()
    for change in _differences(was, now):
        if change.before != change.after:
            yield change
            was.apply(change.kind, change.code, change.before, change.after)


def _differences(was: People, now: People) -> Iterator[Change]:
    """Each builds on those before it, which the caller applies to `was`."""
    for role in sorted(was.roles - now.roles):
        yield Change("roles", role, {"name": role}, None)
    for role in sorted(now.roles - was.roles):
        yield Change("roles", role, None, {"name": role})
    for name in sorted(now.users.keys() - was.users.keys()):
        yield Change("users", name, None, {key: now.users[name][key] for key in USER_FIELDS})
    for name in sorted(was.users):
        yield Change("users", name, dict(was.users[name]), now.users.get(name))


def record_differences(by: str) -> None:
    for change in unrecorded_changes():
        outcome = AuditEntry.Outcome.ACCESS
        AuditEntry.objects.create(recorded_at=timezone.now(), outcome=outcome, makers=by, **vars(change))
