"""What is coming: changes, closures and expiries by day. What is the same for many products is one line."""

from calendar import SATURDAY
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db.models import Max
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from refdata.changes.content import reopened, stored_changes_of
from refdata.changes.wording.happenings import Happening, happenings
from refdata.models import AuditEntry, ChangeRequest
from refdata.notation import show_date
from refdata.records import kinds
from refdata.templatetags.refdata import record_url
from strikes.admin.product_names import Named, named
from strikes.engine.days.calendars import ONE_DAY, Calendar
from strikes.engine.errors import RuleError
from strikes.rules.rulebook import remembered
from strikes.rules.snapshot import Snapshot, today
from strikes.run.trading_products import trading_next

_NAMED = 4
_MOST_LISTED = 100
_MOST_NOTICES = 500


@dataclass
class Line:
    day: date
    what: str
    products: list[Named] = field(default_factory=list)
    count: int = 0
    #: The group of which they are all the products.
    group: str = ""
    note: str = ""
    #: The page of its record, if it has just one.
    url: str = ""
    #: The request that waits for approval, or else the revision that approved it.
    request: int | None = None
    revision: int | None = None
    is_weekly: bool = False

    @property
    def is_many(self) -> bool:
        return self.count > _NAMED

    @property
    def unnamed(self) -> int:
        return self.count - len(self.products)


def timeline(book: Snapshot, span: timedelta) -> list[Line]:
    """From today on. The lines are shared between requests, and must not be modified."""
    submitted = ChangeRequest.objects.filter(status=ChangeRequest.Status.SUBMITTED).values_list("pk", "submitted_at")
    return _coming_lines(book, today(), today() + span, tuple(submitted), get_language())


@remembered(most=8)
def _coming_lines(
    book: Snapshot, first: date, last: date, submitted: tuple[tuple[int, object], ...], _language: str
) -> list[Line]:
    lines = [*_closures(book, first, last), *_approved(book, first, last)]
    lines += _unapproved(book, [pk for pk, _at in submitted], first, last)
    lines += _expiries(book, first, last)
    return sorted(lines, key=lambda line: line.day)


def _line(book: Snapshot, day: date, what: str, products: list[str]) -> Line:
    codes = sorted(set(filter(None, products)))
    line = Line(day, what, [named(book, code) for code in codes[:_MOST_LISTED]], len(codes))
    if line.is_many:
        line.group = _groups_by_members(book, today()).get(frozenset(codes), "")
    return line


@remembered(most=2)
def _groups_by_members(book: Snapshot, day: date) -> dict[frozenset[str], str]:
    members = defaultdict(set)
    for product in book.amended.all_on(day):
        if product["group"]:
            members[product["group"]].add(product["code"])
    return {frozenset(codes): group for group, codes in members.items()}


def _alike(found: list[Happening]) -> list[list[Happening]]:
    groups = defaultdict(list)
    for each in found:
        groups[each.day, each.kind, each.what].append(each)
    return sorted(groups.values(), key=len, reverse=True)


def _approved(book: Snapshot, first: date, last: date) -> Iterator[Line]:
    found = []
    for kind, records in book.state.items():
        if kind != kinds.CALENDARS:
            for record in records.values():
                found += happenings(book.state, kind, record, first, last)
    groups = _alike(found)
    entries = AuditEntry.objects.filter(
        revision__lte=book.revision,
        kind__in={group[0].kind for group in groups},
        code__in=[group[0].code for group in groups[:_MOST_NOTICES]],
    )
    newest = entries.order_by().values_list("kind", "code").annotate(Max("revision"))
    revisions = {(kind, code): number for kind, code, number in newest}
    for group in groups:
        day, kind, code, _product, what = group[0]
        line = _line(book, day, what, [each.product for each in group])
        line.revision = revisions.get((kind, code))
        if len(group) == 1:
            line.url = record_url(kind, code)
        yield line


def _unapproved(book: Snapshot, ids: list[int], first: date, last: date) -> Iterator[Line]:
    for pk, stored in stored_changes_of([ChangeRequest(pk=pk) for pk in ids]).items():
        found = []
        for change in reopened(stored):
            known = happenings(book.state, change.kind, change.before, first, last)
            proposed = happenings(book.state, change.kind, change.after, first, last)
            found += [each for each in proposed if each not in known]
        for group in _alike(found):
            line = _line(book, group[0].day, group[0].what, [each.product for each in group])
            line.request = pk
            yield line


def _closures(book: Snapshot, first: date, last: date) -> Iterator[Line]:
    """A cash market's holidays are routine, so only a closure that was announced for one is news."""
    trading: list[Calendar] = []
    with suppress(RuleError):
        trading = book.trading_calendars
    trading_codes = {calendar.code for calendar in trading}
    for code, calendar in book.state[kinds.CALENDARS].items():
        names = {}
        for holiday in calendar["holidays"]:
            day = date.fromisoformat(holiday["date"])
            would_be_open = day.weekday() < SATURDAY or day in book.calendar(code).weekend_sessions
            if first <= day <= last and would_be_open and (code in trading_codes or holiday["announced_on"]):
                names[day] = holiday["name"]
        for days in _spells(sorted(names)):
            what = _closed(code, days, is_the_exchange=trading_codes == {code})
            note = ", ".join(dict.fromkeys(filter(None, map(names.get, days))))
            yield Line(days[0], what, note=note, url=reverse("admin:refdata_calendar_change", args=[code]))


def _spells(days: list[date]) -> list[list[date]]:
    found: list[list[date]] = []
    for day in days:
        if found and found[-1][-1] + ONE_DAY == day:
            found[-1].append(day)
        else:
            found.append([day])
    return found


def _closed(calendar: str, days: list[date], *, is_the_exchange: bool) -> str:
    name = _("The exchange") if is_the_exchange else _("Calendar %(code)s") % {"code": calendar}
    values = {"name": name, "last": show_date(days[-1])}
    return (_("%(name)s is closed through %(last)s") if len(days) > 1 else _("%(name)s is closed")) % values


def _expiries(book: Snapshot, first: date, last: date) -> Iterator[Line]:
    """Those that are listed by now."""
    ending: dict[tuple[date, str], list[str]] = defaultdict(list)
    with suppress(RuleError):
        for each in trading_next(book, first):
            for live in each.expiries:
                expiry = live.expiry
                if expiry.last_trading_day <= last:
                    month = "" if expiry.week else str(expiry.contract_month)
                    ending[expiry.last_trading_day, month] += each.codes
    for (day, month), codes in sorted(ending.items()):
        what = _("Weekly options expire")
        if month:
            what = _("%(month)s options expire") % {"month": date_format(date.fromisoformat(f"{month}-01"), "F")}
        line = _line(book, day, what, codes)
        line.is_weekly = not month
        yield line
