"""A cycle's rule in words and its next dates, for the forms that state the rule."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import template

from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.state import State
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryRules
from strikes.engine.expiring.weeklies import WEEKS
from strikes.explaining.day_words import record_in_words
from strikes.explaining.rule_words import explain_error
from strikes.rules import snapshot
from strikes.rules.expiry_rules import expiry_rules
from strikes.rules.profiles import Profile
from strikes.rules.rulebook import Rulebook
from strikes.rules.weekly_names import slots_of_week

register = template.Library()

_SHOWN_DATES = 8


@dataclass(frozen=True, kw_only=True)
class _NextDate:
    contract_month: Month
    slot: int | None
    last_trading_day: date
    #: None where it lies before the calendar's years.
    first_listed: date | None
    #: The day that the rule picks, where the exchange is closed on it.
    closed_day: date | None = None


@register.simple_tag
def rule_in_words(kind: str, record: Document) -> str:
    return record_in_words(kind, record)


@register.inclusion_tag("admin/strikes/cycle_dates.html")
def next_dates(state: State, kind: str, record: Document) -> dict[str, Any]:
    """For an expiry cycle, its monthlies. For a weekly cycle, its weeklies with the monthlies between them."""
    is_weekly = kind == kinds.WEEKLY_CYCLES
    cycle = record["cycle"] if is_weekly else record["code"]
    slots: list[int | None] = [None]
    for week in WEEKS if is_weekly else ():
        slots += slots_of_week(week, record["weekday"])
    try:
        rules = expiry_rules(Rulebook(state), _any_product_on(cycle))
        start = max(snapshot.today(), date(rules.joint.first_year, 1, 1))
        rules.joint.require_year(start.year)
    except RuleError as error:
        return {"refusal": explain_error(error)}
    except KeyError:  # The draft names a record that a colleague has deleted since.
        return {}
    dates = _dates_from(rules, start, slots)
    months = rules.cycle.months(dates[0].contract_month) if dates and not is_weekly else []
    return {"dates": dates, "months": months}


def _any_product_on(cycle: str) -> Profile:
    return Profile(
        group=None,
        cycle=cycle,
        starting_model=None,
        strike_decimals=0,
        close_of_trading=None,
        weeklies_from=None,
        listed_from=None,
        retired_on=None,
        conversions=(),
        overrides=(),
    )


def _dates_from(rules: ExpiryRules, start: date, slots: list[int | None]) -> list[_NextDate]:
    found = []
    for ahead in range(-1, _SHOWN_DATES + 2):
        for slot in slots:
            with suppress(RuleError):  # The calendar's years end.
                each = _next_date(rules, Month.of(start) + ahead, slot)
                if each and each.last_trading_day >= start:
                    found.append(each)
    return sorted(found, key=lambda each: each.last_trading_day)[:_SHOWN_DATES]


def _next_date(rules: ExpiryRules, month: Month, slot: int | None) -> _NextDate | None:
    last = rules.last_day(month, slot)
    if last is None:
        return None
    try:
        expiry = rules.expiry(month, slot)
    except RuleError:
        return _NextDate(contract_month=month, slot=slot, last_trading_day=last.day, first_listed=None)
    if expiry is None:
        return None
    is_closed = expiry.rule_day and not rules.exchange.is_open(expiry.rule_day)
    return _NextDate(
        contract_month=month,
        slot=slot,
        last_trading_day=expiry.last_trading_day,
        first_listed=expiry.first_listed,
        closed_day=expiry.rule_day if is_closed else None,
    )
