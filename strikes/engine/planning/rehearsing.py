"""Planning forward, as if each day were run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.phases import first_open_day
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.plans import DayPlan, after
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules


class RehearsedDay(NamedTuple):
    plan: DayPlan
    #: The state that the plan leaves.
    state: ProductState


def rehearse(rules: ProductRules, state: ProductState, prices: Prices, first: date, last: date) -> list[RehearsedDay]:
    """The runs from one day through the first exchange day from another. It stops where the calendar does.

    Days on which nothing can happen at an unchanged price are passed over.
    """
    days = []
    with suppress(RuleError):
        day = rules.expiries.exchange.on_or_after(first)
        last = max(day, first_open_day(rules.expiries.exchange, last))
        while day <= last:
            plan = plan_day(rules, state, prices, day)
            state = without_the_past(after(state, plan), day)
            days.append(RehearsedDay(plan, state))
            coming = [each for each in _eventful_days(rules, state, prices, day) if each > day]
            if not coming:
                break
            day = rules.expiries.exchange.on_or_after(min(coming))
    return days


def without_the_past(state: ProductState, day: date) -> ProductState:
    """No earlier contract month than the last can still trade, even with an override."""
    earliest = Month.of(day) - 1
    if all(month >= earliest for month, _week in state.chains):
        return state
    chains = {expiry: chain for expiry, chain in state.chains.items() if expiry[0] >= earliest}
    series = state.series and tuple(each for each in state.series if each.expiry in chains)
    return replace(state, chains=chains, series=series)


def _eventful_days(rules: ProductRules, state: ProductState, prices: Prices, day: date) -> Iterator[date]:
    """At an unchanged price a run adds something only for a record, a new expiry, a LEPO, or another term."""
    if state.last_day:  # Earlier days are held back whole.
        yield state.last_day
    records = state.records
    yield from (record.due_on for record in records.waiting)
    yield from (action.ex_date for action in records.actions)
    yield from (request.from_date for request in records.requests.values())
    for quotes in prices.accepted.values():
        yield from (quote.date + ONE_DAY for quote in quotes)
    expiries = rules.expiries
    yield from expiries.change_days
    yield from filter(None, (expiries.listed_from, expiries.weeklies_from, expiries.retired_on))
    yield from (conversion.effective_date for conversion in rules.timeline.conversions)
    with suppress(RuleError):
        for live in rules.trading_on(day):
            end = live.expiry.last_trading_day
            yield end + ONE_DAY
            if live.expiry.week or expiries.weekly_cycles:  # A weekly may come on its last day.
                yield end
            if live.expiry.lepo_from:
                yield live.expiry.lepo_from
            yield from rules.term_steps(live.expiry, [live.model])
