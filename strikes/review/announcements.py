"""Dating the announcement of a moved expiry, so that the move leaves earlier days' answers alone."""

from datetime import date, timedelta

from refdata import kinds, state
from refdata.changes.record_checks import record_problems
from refdata.documents import Change
from refdata.models.base import Document
from refdata.state import State
from strikes import snapshot
from strikes.engine.errors import RuleError
from strikes.listing.last_runs import last_run_day
from strikes.rulebook import expiry_key


def proposed(change: Change) -> Change:
    """The change with what the maker need not type filled in."""
    if change.kind != kinds.OVERRIDES or change.after is None or record_problems(change.kind, change.after):
        return change
    return Change(change.kind, change.code, change.before, _announced_override(change.before, change.after))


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
    """The next exchange day. Where past days are being run, it is the day that the product has reached.

    There is none for an expiry that has ended, whose override corrects the past.
    """
    book = snapshot.current()
    if override["product"] not in book.products:
        return None
    rules = book.rules(override["product"]).expiries
    try:
        so_far = rules.last_day(*expiry_key(override))
        next_day = rules.exchange.after(snapshot.today())
    except RuleError:
        return None
    if so_far is None:
        return None
    latest = min(so_far.day, date.fromisoformat(override["last_trading_date"]))
    for day in (next_day, last_run_day(override["product"])):
        if day and day <= latest:
            return day
    return None


def without_todays_news(before: State, after: State, today: date) -> State | None:
    """The state with what it newly announces today about later days put off to tomorrow; None if there is nothing."""
    tomorrow = (today + timedelta(days=1)).isoformat()
    put_off = []
    for code, record in after[kinds.OVERRIDES].items():
        is_news = record != before[kinds.OVERRIDES].get(code) and record["announced_on"] == today.isoformat()
        if is_news and record["last_trading_date"] >= tomorrow:
            put_off.append(Change(kinds.OVERRIDES, code, record, record | {"announced_on": tomorrow}))
    return state.overlay(after, put_off) if put_off else None
