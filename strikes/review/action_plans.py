"""One corporate action in a rehearsal: each series that it adjusts, before and after."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import overlay
from strikes.engine.adjustments import Adjustment, Contract
from strikes.engine.planning.due_records import live_series, with_size
from strikes.engine.planning.records import CorporateAction
from strikes.prices.r_factors import Action
from strikes.review.rehearsing.differences import last_trading_day
from strikes.review.rehearsing.sides import Side, rehearse_one
from strikes.rules.rulebook import Rulebook


class Step(NamedTuple):
    expiry: date
    week: int
    before: Contract
    #: None while R is unknown.
    after: Contract | None


@dataclass
class Plan:
    action: Action
    #: None while there is no price at all from which to estimate R.
    adjustment: Adjustment | None
    #: Whether the closing price is unknown, so that the last stored price stands in for it.
    is_provisional: bool
    #: The day that the product has been run for, if that is the ex-date or later.
    run_already: date | None
    steps: list[Step] = field(default_factory=list)
    #: The series that were listed from the ex-date on, which it leaves alone.
    listed_since: int = 0

    @property
    def collisions(self) -> dict[Decimal, list[date]]:
        """The strikes that several series of one expiry and version get, each with those expiries."""
        counted = Counter(
            (each.after.strike, each.after.version, each.expiry, each.week) for each in self.steps if each.after
        )
        found: dict[Decimal, list[date]] = {}
        for (strike, _version, expiry, _week), count in sorted(counted.items()):
            if count > 1:
                found.setdefault(strike, []).append(expiry)
        return found


def plan(book: Rulebook, record: Document) -> Plan:
    """Raises RuleError where the run would refuse the action."""
    if book.state[kinds.CORPORATE_ACTIONS].get(record["code"]) != record:
        book = Rulebook(overlay(book.state, [Change(kinds.CORPORATE_ACTIONS, record["code"], None, record)]))
    return plan_in(rehearse_one(book, record["product"]), Action.of(book, record))


def plan_in(side: Side, action: Action) -> Plan:
    for day in side.plans:
        for held in day.held_back:
            if held.error and held.record and held.record.code == action.code:
                raise held.error
    reached = side.state.last_day or date.min
    found = Plan(
        action=action,
        adjustment=action.adjustment(side.prices.closing_price(action, side.state)),
        is_provisional=side.prices.known_closing_price(action) is None,
        run_already=reached if reached >= action.due_on else None,
    )
    if taken := side.step_of(CorporateAction, action.code):
        day, step = taken
        live = live_series(side.rules, side.state, day.day)
        found.listed_since = sum(series.first_listed_on >= action.ex_date for series in live)
        standard_size = side.state.records.size_on(action.eve)
        for old, new in zip(step.ended, step.listed, strict=True):
            _month, week = old.expiry
            before = with_size(old.contract, standard_size)
            after = new.contract if step.adjustment else None
            found.steps.append(Step(last_trading_day(side, old.expiry), week or 0, before, after))
    return found
