"""What each role sees first in the admin."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.utils import timezone

from refdata.access.roles import Role, has_role
from refdata.changes import drafts
from refdata.changes.content import reopened, stored_changes_of
from refdata.changes.wording.coming_events import coming
from refdata.models import ChangeItem, ChangeRequest, LedgerEntry, Verification
from refdata.notation import name_some
from refdata.records import kinds
from refdata.records.effective_dates import new_days
from strikes.models import Run, RunNote
from strikes.prices.stored_prices import held_prices
from strikes.rules import snapshot
from strikes.run import readiness

SHOWN = 25
RECENT = 8
AHEAD = timedelta(weeks=2)


class Waiting(NamedTuple):
    request: ChangeRequest
    #: Its first effective date that had not passed when it was submitted, or else its last.
    day: date | None
    #: Whether that date has come while it waited.
    is_overdue: bool
    #: What stands for its title, while it has none.
    records: str


def front_page(user: User) -> dict[str, Any]:
    if not has_role(user):
        return {}
    book = snapshot.current()
    today = snapshot.today()
    context = {
        "has_role": True,
        "is_empty": not book.products,
        "has_calendar": bool(book.state[kinds.CALENDARS]),
        "coming": coming(book.state, today - timedelta(days=1), today + AHEAD),
    }
    for role, facts in _FACTS.items():
        if has_role(user, role):
            context[f"of_{role.value}"] = facts(user)
    return context


def _of_maker(user: User) -> dict[str, Any]:
    own = ChangeRequest.objects.filter(owner=user, status__in=["draft", "submitted", "rejected"], reworked_as=None)
    return {"requests": _waiting(list(own.order_by("status", "-id")[:SHOWN])), "active": drafts.current_draft(user)}


def _of_checker(user: User) -> dict[str, Any]:
    """A date that is near is urgent, because the request becomes a correction once it has come."""
    requests = ChangeRequest.objects.filter(status="submitted").exclude(authors=user).select_related("owner")
    today = snapshot.today()

    def urgency(each: Waiting) -> tuple[bool, date, int]:
        can_wait = each.day is None or (each.day < today and not each.is_overdue)
        return can_wait, each.day or date.max, each.request.pk

    return {"waiting": sorted(_waiting(list(requests)), key=urgency)}


def _waiting(requests: list[ChangeRequest]) -> list[Waiting]:
    """Only a submitted request's dates matter, so a large draft's documents are not read."""
    changes = stored_changes_of([request for request in requests if request.status == "submitted"])
    codes = _codes_of([request for request in requests if not request.title])
    today = snapshot.today()
    found = []
    for request in requests:
        submitted_on = timezone.localdate(request.submitted_at)
        days = sorted(each.day for each in new_days(reopened(changes.get(request.pk, []))))
        day = next((day for day in days if day >= submitted_on), max(days, default=None))
        has_come = day is not None and submitted_on < day <= today
        is_overdue = has_come and not request.correction_reason
        records = name_some(codes[request.pk], 3)
        found.append(Waiting(request=request, day=day, is_overdue=is_overdue, records=records))
    return found


def _codes_of(requests: list[ChangeRequest]) -> dict[int, list[str]]:
    found = defaultdict(list)
    for pk, code in ChangeItem.objects.filter(request__in=requests).order_by("code").values_list("request", "code"):
        found[pk].append(code)
    return found


def _of_operator(user: User) -> dict[str, Any]:
    run = Run.objects.filter(is_import=False).first()
    book = snapshot.current()
    next_day = readiness.next_day(book)
    return {
        "next": next_day,
        "skipped": next_day and readiness.first_skipped_day(book, next_day.day),
        "held": held_prices().count(),
        "run": run,
        "held_back": run.notes.filter(why__in=RunNote.PROBLEMS)[:RECENT] if run else [],
    }


def _of_auditor(user: User) -> dict[str, Any]:
    """A run's batches would crowd out all else."""
    entries = LedgerEntry.objects.exclude(type__in=[LedgerEntry.Type.RUN_STARTED, LedgerEntry.Type.SERIES])
    return {"check": Verification.objects.exclude(finished_at=None).first(), "recent": entries[:RECENT]}


_FACTS = {Role.MAKER: _of_maker, Role.CHECKER: _of_checker, Role.OPERATOR: _of_operator, Role.AUDITOR: _of_auditor}
