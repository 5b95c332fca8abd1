"""The names that people had at an earlier time."""

from datetime import datetime
from functools import cached_property

from django.contrib.auth.models import User
from django.db.models import F
from django.db.models.fields.json import KT

from refdata.models import AuditEntry, ChangeRequest


class Names:
    """One query, however many names are asked for."""

    @cached_property
    def _renames(self) -> list[tuple[datetime, str, str]]:
        """When, from and to; the newest first."""
        changes = AuditEntry.objects.filter(kind="users").annotate(was=KT("before__username"))
        renames = changes.filter(was__isnull=False).annotate(now=F("code")).order_by("-id")
        return [each for each in renames.values_list("recorded_at", "was", "now") if each[1] != each[2]]

    def at(self, user: User, instant: datetime | None) -> str:
        name = user.username
        for when, was, now in self._renames if instant else ():
            if instant and when > instant and now == name:
                name = str(was)
        return name

    def with_earlier(self, name: str) -> list[str]:
        """A name, and those that its bearer had before."""
        names = [name]
        for _when, was, now in self._renames:
            if now == names[-1]:
                names.append(was)
        return names

    def makers(self, request: ChangeRequest) -> list[str]:
        """As they were called when it was closed, which is how its revision and its audit entries name them."""
        return sorted(self.at(author, request.decided_at) for author in request.authors.all())

    def owner(self, request: ChangeRequest) -> str | None:
        return self.at(request.owner, request.decided_at) if request.owner else None

    def decider(self, request: ChangeRequest) -> str | None:
        return self.at(request.decided_by, request.decided_at) if request.decided_by else None
