"""What each role sees first in the admin: whether the next day is listed, what needs them, and what is coming."""

from datetime import date, timedelta
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.utils.translation import get_language

from refdata.access.roles import Role, has_role
from refdata.changes.wording.coming_events import Coming, coming
from refdata.models import ChangeRequest, Verification
from refdata.records import kinds
from strikebook.desk.home import audit_tasks, market_tasks
from strikebook.desk.home.lately import lately
from strikebook.desk.home.next_day import next_day
from strikebook.desk.home.request_tasks import requests_of
from strikebook.desk.home.timeline import timeline
from strikes.rules import snapshot
from strikes.rules.rulebook import remembered
from strikes.run.standing import standing

#: The most lines in a list of work.
SHOWN = 25
RECENT = 8
#: The changes within this time are counted.
AHEAD = timedelta(weeks=2)
_TIMELINE = timedelta(days=30)
_TIMELINE_LINES = 10


class Waiting(NamedTuple):
    """Kept for programs that import it. The page uses `refdata.changes.queue.Waiting`."""

    request: ChangeRequest
    day: date | None
    is_overdue: bool
    records: str


def front_page(user: User) -> dict[str, Any]:
    if not has_role(user):
        return {}
    book = snapshot.current()
    market = standing(book)
    requests = requests_of(user)
    is_maker = has_role(user, Role.MAKER)
    is_operator = has_role(user, Role.OPERATOR)
    is_auditor = has_role(user, Role.AUDITOR)
    lines = [line for line in timeline(book, _TIMELINE) if not line.is_weekly]
    context: dict[str, Any] = {
        "has_role": True,
        "is_empty": not book.products,
        "has_calendar": bool(book.state[kinds.CALENDARS]),
        "revision": book.revision,
        "next_day": next_day(book, market, is_operator=is_operator),
        "lines": lines[:_TIMELINE_LINES],
        "more_lines": len(lines[_TIMELINE_LINES:]),
        "coming": _changes_ahead(book, snapshot.today(), get_language()),
        "lately": lately(RECENT, is_auditor=is_auditor),
    }
    tasks = []
    if is_operator:
        tasks += market_tasks.of_operator(book, market)
        context["of_operator"] = {"next": market.due and market.due.readiness, "skipped": market.skipped}
    if is_operator or is_maker:
        tasks += market_tasks.of_wrong_strikes(book, market.wrong, is_maker=is_maker)
    tasks += requests.tasks
    if is_maker:
        context["of_maker"] = {"submitted": requests.submitted[:SHOWN], "of_colleagues": requests.of_colleagues}
    if has_role(user, Role.CHECKER):
        context["of_checker"] = {"waiting": requests.to_review}
    if is_auditor:
        check = Verification.objects.exclude(finished_at=None).first()
        tasks += audit_tasks.of_auditor(check)
        context["of_auditor"] = {"check": check, "is_passed": check and audit_tasks.is_passed(check)}
    return context | {"tasks": tasks[:SHOWN], "task_count": len(tasks)}


@remembered(most=4)
def _changes_ahead(book: snapshot.Snapshot, today: date, _language: str) -> list[Coming]:
    return coming(book.state, today - timedelta(days=1), today + AHEAD)
