"""Dating the announcement of a moved expiry or a closure, so that it leaves earlier days' answers alone."""

from datetime import date, timedelta

from django.db.models import Max

from refdata.changes.checks.single_record import record_problems
from refdata.models.base import Document
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.engine.errors import RuleError
from strikes.engine.expiring.last_trading_days import last_day_to_move
from strikes.models import LastRun
from strikes.review.corporate_actions import with_size_decimals
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook, expiry_key
from strikes.series.last_runs import last_run_day


def proposed(change: Change) -> Change:
    """The change with what the maker need not type filled in."""
    fill_in = {
        kinds.OVERRIDES: _announced_override,
        kinds.CALENDARS: _announced_closures,
        kinds.CORPORATE_ACTIONS: with_size_decimals,
    }.get(change.kind)
    if fill_in is None or change.after is None or record_problems(change.kind, change.after):
        return change
    return Change(change.kind, change.code, change.before, fill_in(change.before, change.after))


def _announced_closures(before: Document | None, after: Document) -> Document:
    """A new calendar, or a year that one gains, has given no answer so far and needs no announcement."""
    if before is None:
        return after
    today = snapshot.today()
    known = {holiday["date"] for holiday in before["holidays"]}
    next_day = next_exchange_day(snapshot.current().state)
    holidays = []
    for holiday in after["holidays"]:
        day = date.fromisoformat(holiday["date"])
        is_news = holiday["date"] not in known and today <= day and day.year <= before["last_year"]
        if is_news and holiday["announced_on"] is None:
            holiday = holiday | {"announced_on": (next_day if next_day < day else today).isoformat()}
        holidays.append(holiday)
    return after | {"holidays": holidays}


def next_exchange_day(data: State) -> date:
    """The first day whose answers can change without a correction."""
    return _exchange_day_after(data, snapshot.today())


def first_day_not_run(data: State) -> date:
    """The first exchange day after today that no run has listed."""
    last_run = LastRun.objects.aggregate(last=Max("date"))["last"] or date.min
    return _exchange_day_after(data, max(snapshot.today(), last_run))


def _exchange_day_after(data: State, day: date) -> date:
    try:
        return Rulebook(data).trading_days.after(day)
    except (RuleError, KeyError):  # There is no calendar for that day, or a draft lacks a record that it will have.
        return day + timedelta(days=1)


def _announced_override(before: Document | None, after: Document) -> Document:
    versions = []
    if before:
        versions = list(before["earlier_dates"])
    if before is None or before["last_trading_date"] != after["last_trading_date"]:
        if after["announced_on"] in (None, before and before["announced_on"]):
            day = _first_day_to_show(after)
            after = after | {"announced_on": day.isoformat() if day else after["announced_on"]}
        if before:
            versions.append({name: before[name] for name in ("announced_on", "last_trading_date")})
    earlier = [version for version in versions if (version["announced_on"] or "") < (after["announced_on"] or "")]
    return after | {"earlier_dates": sorted(earlier, key=lambda version: version["announced_on"] or "9999")}


def _first_day_to_show(override: Document) -> date | None:
    """The next exchange day, or today if that is too late.

    Where past days are being run, it is the day that the product has reached.
    There is none for an expiry that has ended, whose override corrects the past.
    """
    book = snapshot.current()
    if override["product"] not in book.products:
        return None
    rules = book.rules(override["product"]).expiries
    today = snapshot.today()
    try:
        so_far = rules.last_day(*expiry_key(override))
        if so_far is None:
            return None
        next_day = rules.exchange.after(today)
        latest = min(last_day_to_move(so_far, rules.exchange), date.fromisoformat(override["last_trading_date"]))
    except RuleError:
        return None
    for day in (next_day, today, last_run_day(override["product"])):
        if day and day <= latest:
            return day
    return None


def without_todays_news(before: State, after: State, today: date) -> State | None:
    """The state with what it newly announces today about later days put off to tomorrow; None if there is nothing."""
    tomorrow = (today + timedelta(days=1)).isoformat()
    book = Rulebook(before)
    put_off = []
    for code, record in after[kinds.OVERRIDES].items():
        is_news = record != before[kinds.OVERRIDES].get(code) and record["announced_on"] == today.isoformat()
        if is_news and record["last_trading_date"] >= tomorrow and not _was_to_end_by(book, record, today):
            put_off.append(Change(kinds.OVERRIDES, code, record, record | {"announced_on": tomorrow}))
    for code, calendar in after[kinds.CALENDARS].items():
        known = before[kinds.CALENDARS].get(code, calendar)["holidays"]
        holidays = []
        for holiday in calendar["holidays"]:
            is_news = holiday["announced_on"] == today.isoformat() and holiday not in known
            is_later = holiday["date"] >= tomorrow
            holidays.append(holiday | {"announced_on": tomorrow} if is_news and is_later else holiday)
        if holidays != calendar["holidays"]:
            put_off.append(Change(kinds.CALENDARS, code, calendar, calendar | {"holidays": holidays}))
    return state.overlay(after, put_off) if put_off else None


def _was_to_end_by(book: Rulebook, override: Document, day: date) -> bool:
    """Whether the expiry that an override moves was known on a day to end then, or to have ended."""
    if override["product"] not in book.products:
        return False
    try:
        end = book.rules(override["product"]).expiries.end_of_listed(expiry_key(override), day)
    except RuleError:
        return False
    return end is not None and end <= day
