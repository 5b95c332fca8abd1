"""The names that each account has had. History names people by them, so no name passes from one account to another."""

from dataclasses import dataclass, field
from datetime import datetime

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.db.models.fields.json import KT
from django.utils.translation import gettext as _

from refdata.models import AuditEntry


@dataclass
class Naming:
    """A name for as long as one account had it."""

    name: str
    since: datetime | None = None
    until: datetime | None = None


@dataclass
class Account:
    #: The oldest first.
    namings: list[Naming] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The last one, which a deleted account has no longer."""
        return self.namings[-1].name

    @property
    def exists(self) -> bool:
        return self.namings[-1].until is None

    def has_had(self, name: str) -> bool:
        return any(is_same_name(naming.name, name) for naming in self.namings)


def is_same_name(one: str, other: str) -> bool:
    return User.normalize_username(one).casefold() == User.normalize_username(other).casefold()


def accounts() -> list[Account]:
    """All that there have been, by the recorded access changes."""
    changes = AuditEntry.objects.filter(kind="users").order_by("id")
    changes = changes.annotate(was=KT("before__username"), is_new=Q(before__isnull=True), is_gone=Q(after__isnull=True))
    found = []
    by_name: dict[str, Account] = {}
    for at, name, was, is_new, is_gone in changes.values_list("recorded_at", "code", "was", "is_new", "is_gone"):
        old_name = was or name
        account = None if is_new else by_name.pop(old_name, None)
        if account is None:
            account = Account([Naming(old_name, since=at if is_new else None)])
            found.append(account)
        if is_gone or name != old_name:
            account.namings[-1].until = at
        if name != old_name:
            account.namings.append(Naming(name, since=at))
        if not is_gone:
            by_name[name] = account
    return found


def _names_of_others(own_name: str) -> set[str]:
    names = set(User.objects.exclude(username=own_name).values_list("username", flat=True))
    for account in accounts():
        if not (account.exists and account.name == own_name):
            names.update(naming.name for naming in account.namings)
    return names


def is_taken(name: str, own_name: str = "") -> bool:
    """Whether another account has or has had the name. An account can always keep the one that it has."""
    if own_name and is_same_name(name, own_name):
        return False
    return any(is_same_name(name, other) for other in _names_of_others(own_name))


def require_free(name: str, own_name: str = "") -> None:
    if is_taken(name, own_name):
        message = _(
            "Another account has or has had the user name “%(name)s”. Choose a different one, "
            "so that history can tell the two apart."
        )
        raise ValidationError(message, code="name_taken", params={"name": name})
