"""A product's timeline for staff: what is coming, what is not approved yet, and what has happened."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from operator import attrgetter

from django.db.models import Count
from django.urls import reverse
from django.utils.timezone import localdate
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.changes.wording.diff import Line
from refdata.changes.wording.product_timeline import Event
from refdata.db.many_values import among
from refdata.models import AuditEntry, ChangeRequest
from refdata.records import kinds
from strikes.admin.hub.changes_in_words import Reaching, extra_strikes_in_words
from strikes.admin.hub.subject import Subject
from strikes.engine.errors import RuleError
from strikes.models import Series
from strikes.pages.notice_words.phrases import expiry_name
from strikes.pages.product_events import product_events
from strikes.rules.snapshot import today

_SHOWN_RUNS = 3
_SHOWN_PAST = 6


@dataclass(frozen=True, kw_only=True)
class Moment:
    #: None for an open change that names no day.
    day: date | None
    text: str
    lines: list[Line] = field(default_factory=list)
    note: str = ""
    #: The request or the run behind it.
    link: str = ""
    url: str = ""
    is_pending: bool = False


@dataclass(frozen=True)
class Timeline:
    """Each part has its latest day first."""

    ahead: list[Moment]
    past: list[Moment]
    earlier: list[Moment]


def timeline_of(subject: Subject, waiting: Sequence[Reaching]) -> Timeline:
    now = today()
    settled = [*_approved(subject), *_next_expiries(subject), *_runs(subject.code)]
    ahead = _pending(waiting)
    past = []
    for moment in settled:
        if moment.day and moment.day > now:
            ahead.append(moment)
        else:
            past.append(moment)
    ahead.sort(key=lambda moment: moment.day or now, reverse=True)
    past.sort(key=attrgetter("day"), reverse=True)
    return Timeline(ahead, past[:_SHOWN_PAST], past[_SHOWN_PAST:])


def _pending(waiting: Sequence[Reaching]) -> list[Moment]:
    found = []
    for each in waiting:
        for change in each.changes:
            moment = Moment(
                day=min(change.days, default=None),
                text=change.text,
                lines=change.lines,
                link=f"#{each.request.pk}",
                url=each.request.get_absolute_url(),
                is_pending=True,
            )
            found.append(moment)
    return found


def _approved(subject: Subject) -> list[Moment]:
    events = product_events(subject.book, subject.code)
    records = [event.record for event in events if event.record]
    records += [(kinds.EXTRA_STRIKES, record["code"]) for record in subject.book.extra_strikes(subject.code)]
    requests = _last_approvals(records)
    events += _extra_strikes(subject, requests)
    found = []
    for event in events:
        request = requests.get(event.record) if event.record else None
        moment = Moment(
            day=event.day,
            text=event.title,
            lines=event.lines,
            note=event.note,
            link=f"#{request.pk}" if request else "",
            url=request.get_absolute_url() if request else "",
        )
        found.append(moment)
    return found


def _last_approvals(records: list[tuple[str, str]]) -> dict[tuple[str, str], ChangeRequest]:
    entries = AuditEntry.objects.filter(among("code", {code for _kind, code in records}), revision__isnull=False)
    entries = entries.filter(kind__in={kind for kind, _code in records}).select_related("request")
    oldest_first = entries.defer("before", "after").order_by("id")
    return {(entry.kind, entry.code): entry.request for entry in oldest_first if entry.request}


def _extra_strikes(subject: Subject, requests: dict[tuple[str, str], ChangeRequest]) -> list[Event]:
    """Those without a day of their own stand at their approval."""
    found = []
    for record in subject.book.extra_strikes(subject.code):
        key = (kinds.EXTRA_STRIKES, record["code"])
        day = date.fromisoformat(record["from_date"]) if record["from_date"] else localdate(requests[key].decided_at)
        found.append(Event(day, extra_strikes_in_words(record), record=key))
    return found


def _next_expiries(subject: Subject) -> list[Moment]:
    """The next expiry to end, and those that are listed after it."""
    found = []
    expiries = subject.rules.expiries
    with suppress(RuleError):
        live = expiries.on(expiries.exchange.on_or_after(today()))
        for ending in live[:1]:
            name = expiry_name(str(ending.contract_month), ending.slot)
            found.append(
                Moment(day=ending.last_trading_day, text=_("Last trading day of %(expiry)s") % {"expiry": name})
            )
            known = {expiry.key for expiry in live}
            for expiry in expiries.on(expiries.exchange.after(ending.last_trading_day)):
                if expiry.key not in known:
                    name = expiry_name(str(expiry.contract_month), expiry.slot)
                    found.append(Moment(day=expiry.first_listed, text=_("New expiry: %(expiry)s") % {"expiry": name}))
    return found


def _runs(code: str) -> list[Moment]:
    """The last ones that added anything."""
    by_run = Series.objects.filter(chain__product=code).values_list("run", "listed_on").annotate(Count("id"))
    found = []
    for run, day, count in by_run.order_by("-run_id")[:_SHOWN_RUNS]:
        moment = Moment(
            day=day,
            text=ngettext("%(count)s strike added", "%(count)s strikes added", count) % {"count": count},
            link=_("Run %(number)s") % {"number": run},
            url=reverse("admin:strikes_run_change", args=[run]),
        )
        found.append(moment)
    return found
