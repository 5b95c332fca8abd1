"""A product's last trading days and the exchange's holidays over whole years, also as iCalendar."""

from datetime import date, datetime, timedelta

from django.conf import settings
from django.utils import translation
from icalendar import Calendar, Event

from refdata.records import kinds
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry, ExpiryRules
from strikes.rules.rulebook import Rulebook
from strikes.rules.weekly_names import with_week


def expiries_in(book: Rulebook, product: str, first_year: int, last_year: int) -> list[Expiry]:
    rules = book.rules(product).expiries
    try:
        for year in (first_year, last_year):
            rules.joint.require_year(year)
        # A year is given whole or refused, never with the expiries left out that the calendar cannot date.
        rules.expiry(Month(first_year, 12))
    except RuleError as error:
        raise RuleError("year", error.template, **error.values) from None
    found = rules.between(Month(first_year, 1) - 1, Month(last_year, 12) + 2)
    in_years = (
        e for e in found if first_year <= e.last_trading_day.year <= last_year and rules.is_listed(e.last_trading_day)
    )
    return sorted(in_years, key=lambda expiry: expiry.last_trading_day)


def holidays_in(book: Rulebook, product: str, first_year: int, last_year: int) -> dict[date, str]:
    expiries = book.rules(product).expiries
    days = sorted(day for day in expiries.exchange.holidays if first_year <= day.year <= last_year)
    return _named(book, expiries, days, "holidays")


def sessions_in(book: Rulebook, product: str, first_year: int, last_year: int) -> dict[date, str]:
    """The weekend days that are open."""
    expiries = book.rules(product).expiries
    sessions = expiries.exchange.weekend_sessions - expiries.exchange.holidays
    days = sorted(day for day in sessions if first_year <= day.year <= last_year)
    return _named(book, expiries, days, "open_days")


def _named(book: Rulebook, expiries: ExpiryRules, days: list[date], part: str) -> dict[date, str]:
    names = {}
    for code in {expiries.in_force(day).exchange.code for day in days}:
        for each in book.state[kinds.CALENDARS][code][part]:
            names[code, each["date"]] = each["name"]
    return {day: names.get((expiries.in_force(day).exchange.code, day.isoformat()), "") for day in days}


def as_icalendar(
    product: str,
    expiries: list[Expiry],
    holidays: dict[date, str],
    revision: int,
    stamp: datetime,
    sessions: dict[date, str] | None = None,
) -> bytes:
    """An expiry keeps its UID when its date moves, so that a subscriber's entry moves with it."""
    calendar = Calendar(prodid="-//Strikebook//Expiry calendar//EN", version="2.0")
    calendar.add("x-wr-calname", f"{product} expiries ({settings.STRIKEBOOK_OPERATOR_NAME})")
    events = []
    for expiry in expiries:
        with translation.override("en"):  # The feed is in English, and a UID must not depend on who asks.
            name = with_week(f"{product} {expiry.contract_month}", expiry.slot)
        events.append((expiry.last_trading_day, name.replace(" ", "-"), f"{name}: last trading day"))
    events += [
        (day, f"{product}-closed-{day}", f"Exchange closed: {name}".rstrip(": ")) for day, name in holidays.items()
    ]
    for day, name in (sessions or {}).items():
        events.append((day, f"{product}-open-{day}", f"Exchange open: {name}".rstrip(": ")))
    for day, uid, summary in sorted(events):
        event = Event(uid=f"{uid}@strikebook", summary=summary, transp="TRANSPARENT", sequence=revision)
        for name, value in (("dtstamp", stamp), ("dtstart", day), ("dtend", day + timedelta(days=1))):
            event.add(name, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
