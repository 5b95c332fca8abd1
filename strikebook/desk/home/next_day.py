"""Whether the next day is listed: a verdict, the days around it, and the three stages of its listing."""

from calendar import SATURDAY
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.notation import name_some, show_date, show_long_date, show_number
from strikes.admin.product_names import named
from strikes.engine.errors import RuleError
from strikes.models import Run
from strikes.rules.snapshot import Snapshot, today
from strikes.run.standing import DueDay, Standing
from strikes.run.trading_products import trading_on

_DAYS_EACH_SIDE = 3


class Finding(NamedTuple):
    icon: str
    tone: str
    title: str
    text: str
    link: str = ""
    url: str = ""


class StripDay(NamedTuple):
    day: date
    label: str
    #: One of listed, open, missed, closed and later.
    status: str


@dataclass(frozen=True)
class NextDay:
    verdict: Finding
    days: list[StripDay]
    stages: list[Finding]


def next_day(book: Snapshot, standing: Standing, *, is_operator: bool) -> NextDay | None:
    due = standing.due
    if due is None:
        return None
    stages = [_prices(book, due, is_operator), _held(book, standing), _run(due, is_operator)]
    return NextDay(verdict=_verdict(book, standing, due), days=_strip(book, due), stages=stages)


def run_url(day: date, *, is_operator: bool) -> str:
    page = "admin:strikes_run_start" if is_operator else "admin:forecast"
    return f"{reverse(page)}?date={day}"


def name_products(book: Snapshot, codes: list[str]) -> str:
    first = [str(named(book, code)) for code in codes[:3]]
    return name_some([*first, *codes[3:]], 3)


def _day_in_words(day: date) -> str:
    if day == today():
        return _("Today")
    if day == today() + timedelta(days=1):
        return _("Tomorrow")
    return f"{date_format(day, 'l')}, {show_long_date(day)},"


def _verdict(book: Snapshot, standing: Standing, due: DueDay) -> Finding:
    values = {"day": _day_in_words(due.day)}
    wrong = _of_wrong_strikes(standing)
    if due.outdated.products:
        text = _("Prices or rules have changed since the run, for %(products)s.")
        text %= {"products": name_products(book, due.outdated.products)}
        return Finding("warn", "warn", _("%(day)s must be run again") % values, f"{text} {wrong}")
    if unlisted := due.unlisted:
        counts = {"day": show_date(due.day), "count": len(unlisted), "total": due.readiness.products}
        text = _("%(day)s is not listed yet for %(count)s of %(total)s products.") % counts
        title = _("%(day)s is not listed yet")
        if len(unlisted) < due.readiness.products or due.outdated.held_back:
            title = _("%(day)s is not fully listed")
            text += " " + _("Still to list: %(products)s.") % {"products": name_products(book, unlisted)}
        return Finding("clock", "warn", title % values, f"{text} {wrong}")
    if wrong:
        return Finding("warn", "warn", _("%(day)s is listed, but with wrong strikes") % values, wrong)
    held = list(dict.fromkeys(price.product_id for price in standing.held))
    if held and _any_trades(book, held, due.day):
        text = _("Once it is confirmed or corrected, the day may need another run.")
        return Finding("warn", "warn", _("%(day)s is listed, but a price is held") % values, text)
    text = _("%(day)s is listed for all products.") % {"day": show_date(due.day)}
    if held:
        text += " " + _("A price is held for another day: %(products)s.") % {"products": name_products(book, held)}
        return Finding("warn", "warn", _("%(day)s is listed") % values, text)
    return Finding("ok", "good", _("%(day)s is listed") % values, text)


def _any_trades(book: Snapshot, products: list[str], day: date) -> bool:
    return any(set(products).intersection(each.codes) for each in trading_on(book, day))


def _of_wrong_strikes(standing: Standing) -> str:
    count = sum(len(each.series) for each in standing.wrong)
    if not count:
        return ""
    return ngettext(
        "%(count)s strike from a corrected price is still listed.",
        "%(count)s strikes from a corrected price are still listed.",
        count,
    ) % {"count": count}


def _prices(book: Snapshot, due: DueDay, is_operator: bool) -> Finding:
    missing = len(due.missing)
    values = {"count": due.prices - missing, "total": due.prices, "day": show_date(due.eve)}
    counted = _("%(count)s of %(total)s, for %(day)s.") % values
    if not missing:
        return Finding("ok", "good", _("Prices are loaded"), counted)
    link = _("Load prices") if is_operator else ""
    url = reverse("admin:strikes_settlementprice_upload")
    if missing == due.prices:
        return Finding("todo", "quiet", _("Prices are not loaded yet"), counted, link, url)
    title = ngettext("%(count)s price is missing", "%(count)s prices are missing", missing) % {"count": missing}
    products = list(dict.fromkeys(each.product for each in due.missing))
    return Finding("warn", "warn", title, f"{name_products(book, products)}.", link, url)


def _held(book: Snapshot, standing: Standing) -> Finding:
    url = reverse("admin:strikes_settlementprice_held")
    if not standing.held:
        return Finding("ok", "good", _("No price is held"), _("One that moves too far would wait for an operator."))
    if len(standing.held) > 1:
        title = _("%(count)s prices are held") % {"count": len(standing.held)}
        products = list(dict.fromkeys(price.product_id for price in standing.held))
        return Finding("warn", "warn", title, f"{name_products(book, products)}.", _("See the prices"), url)
    [price] = standing.held
    title = _("The price of %(product)s is held") % {"product": named(book, price.product_id, price.underlying_month)}
    values = {"price": show_number(price.price, 2), "previous": show_number(price.previous_price or "", 2)}
    return Finding("warn", "warn", title, _("It is %(price)s, after %(previous)s.") % values, _("See the price"), url)


def _run(due: DueDay, is_operator: bool) -> Finding:
    link = _("Preview the run") if is_operator else _("See the forecast")
    url = run_url(due.day, is_operator=is_operator)
    run = due.last_run
    if due.outdated.products or (run and due.to_list):
        return Finding("warn", "warn", _("The day needs another run"), what_a_run_does(due), link, url)
    if run is None and due.unlisted:
        return Finding("todo", "quiet", _("The run has not started"), what_a_run_does(due), link, url)
    if run is None:
        return Finding("ok", "good", _("Chains are loaded"), _("A run would add nothing."), link, url)
    if run.finished_at is None:
        text = _("This run has not finished. If it was stopped, run the day again.")
        return Finding("wait", "warn", _("The run has not finished"), text, link, url)
    values = {"count": run.added, "time": date_format(timezone.localtime(run.finished_at), "D H:i")}
    text = ngettext("It added %(count)s strike, %(time)s.", "It added %(count)s strikes, %(time)s.", run.added) % values
    report = reverse("admin:strikes_run_change", args=[run.pk])
    if due.unlisted:
        return Finding("warn", "warn", _("The run left products out"), text, link, url)
    return Finding("ok", "good", _("The run is done"), text, _("See its report"), report)


def what_a_run_does(due: DueDay) -> str:
    """Nothing where that is not known."""
    if due.to_list is None or not due.outdated.is_counted:
        return ""
    added = due.to_list + due.outdated.to_list
    if due.outdated.to_end:
        return _("Strikes to add: %(added)s. To end: %(ended)s.") % {"added": added, "ended": due.outdated.to_end}
    if not added and due.missing:
        return _("It needs the prices first.")
    return ngettext("It would add %(count)s strike.", "It would add %(count)s strikes.", added) % {"count": added}


def _strip(book: Snapshot, due: DueDay) -> list[StripDay]:
    around = [due.day + timedelta(days=offset) for offset in range(-7, 8)]
    sessions = book.trading_days.weekend_sessions
    weekdays = [day for day in around if day.weekday() < SATURDAY or day in sessions or day == due.day]
    middle = weekdays.index(due.day)
    days = weekdays[middle - _DAYS_EACH_SIDE : middle + _DAYS_EACH_SIDE + 1]
    run_days = set(Run.objects.filter(date__in=days).exclude(finished_at=None).values_list("date", flat=True))
    found = []
    for day in days:
        with suppress(RuleError):
            found.append(_strip_day(book, due, day, was_run=day in run_days))
    return found


def _strip_day(book: Snapshot, due: DueDay, day: date, *, was_run: bool) -> StripDay:
    if not book.trading_days.is_open(day):
        return StripDay(day, _("Closed"), "closed")
    if day == due.day and due.outdated.products:
        return StripDay(day, _("Run again"), "open")
    if day == due.day and due.unlisted:
        return StripDay(day, _("To list"), "open")
    if day > due.day:
        return StripDay(day, _("Later"), "later")
    if was_run or day == due.day:
        return StripDay(day, _("Listed"), "listed")
    return StripDay(day, _("Not run"), "missed")
