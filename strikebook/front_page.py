"""What each role sees first in the admin."""

from datetime import date, timedelta
from typing import Any, NamedTuple

from django.contrib.auth.models import User

from refdata import kinds
from refdata.access.roles import Role, has_role
from refdata.changes import drafts
from refdata.changes.content import reopened, stored_changes_of
from refdata.changes.dates import new_days, taking_effect
from refdata.models import ChangeRequest, LedgerEntry, Verification
from strikes import snapshot
from strikes.listing import readiness
from strikes.listing.stored_prices import held_prices
from strikes.models import Run, RunNote

SHOWN = 25
RECENT = 8
AHEAD = timedelta(weeks=2)


class Waiting(NamedTuple):
    request: ChangeRequest
    #: Its first effective date that has not passed, or else its last.
    day: date | None


def front_page(user: User) -> dict[str, Any]:
    if not has_role(user):
        return {}
    book = snapshot.current()
    today = snapshot.today()
    context = {
        "has_role": True,
        "is_empty": not book.products,
        "has_calendar": bool(book.state[kinds.CALENDARS]),
        "coming": taking_effect(book.state, today - timedelta(days=1), today + AHEAD),
    }
    for role, facts in _FACTS.items():
        if has_role(user, role):
            context[f"of_{role.value}"] = facts(user)
    return context


def _of_maker(user: User) -> dict[str, Any]:
    own = ChangeRequest.objects.filter(owner=user, status__in=["draft", "submitted", "rejected"], reworked_as=None)
    return {"requests": own.order_by("status", "-id")[:SHOWN], "active": drafts.current_draft(user)}


def _of_checker(user: User) -> dict[str, Any]:
    """A date that is near is urgent, because the request becomes a correction once it has come."""
    requests = list(ChangeRequest.objects.filter(status="submitted").exclude(authors=user).select_related("owner"))
    changes = stored_changes_of(requests)
    today = snapshot.today()
    waiting = []
    for request in requests:
        days = sorted(each.day for each in new_days(reopened(changes[request.pk])))
        coming = [day for day in days if day >= today]
        waiting.append(Waiting(request, coming[0] if coming else max(days, default=None)))
    waiting.sort(key=lambda each: (each.day is None or each.day < today, each.day or date.max, each.request.pk))
    return {"waiting": waiting}


def _of_operator(user: User) -> dict[str, Any]:
    run = Run.objects.filter(is_import=False).first()
    return {
        "next": readiness.next_day(snapshot.current()),
        "held": held_prices().count(),
        "run": run,
        "held_back": run.notes.filter(why__in=RunNote.PROBLEMS)[:RECENT] if run else [],
    }


def _of_auditor(user: User) -> dict[str, Any]:
    """A run's batches would crowd out all else."""
    entries = LedgerEntry.objects.exclude(type__in=[LedgerEntry.Type.RUN_STARTED, LedgerEntry.Type.SERIES])
    return {"check": Verification.objects.exclude(finished_at=None).first(), "recent": entries[:RECENT]}


_FACTS = {Role.MAKER: _of_maker, Role.CHECKER: _of_checker, Role.OPERATOR: _of_operator, Role.AUDITOR: _of_auditor}
