"""What a corporate action would do to the series that are listed now. Nothing is stored."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from refdata.models.base import Document
from refdata.records import kinds
from strikes.engine.adjustments import Adjustment, Contract
from strikes.models import Series
from strikes.prices.ex_prices import prices_for
from strikes.prices.r_factors import Action
from strikes.prices.stored_prices import Underlying
from strikes.rules.rulebook import Rulebook
from strikes.run.adjusting import concerned, contract_of, first_listed_on
from strikes.series.last_runs import last_run_day
from strikes.series.reading import last_trading_day, open_series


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
    action = Action.of(book, record)
    reached = last_run_day(action.product) or date.min
    adjustment, is_provisional = _estimate(book, action)
    found = Plan(action, adjustment, is_provisional, run_already=reached if reached >= action.ex_date else None)

    listed = open_series(book, action.product, max(reached, action.ex_date))
    series = concerned(action, listed)
    found.listed_since = len(listed) - len(series)
    earlier = _earlier_adjustments(book, action)
    standard_size = book.contract_size(action.product, action.eve)
    expiries = {each.chain_id: each.chain for each in series}
    ends = {pk: last_trading_day(book, chain) for pk, chain in expiries.items()}
    for each in series:
        before = _after_earlier(each, contract_of(each, standard_size), earlier)
        found.steps.append(Step(ends[each.chain_id], each.chain.week, before, after=None))
    if adjustment:
        # A strike that rounds to zero says more about a wrong R than what it does to a LEPO, so it is found first.
        contracts = sorted({step.before for step in found.steps}, key=lambda each: (each.is_lepo, each.strike))
        adjusted = {contract: adjustment.apply(contract) for contract in contracts}
        found.steps = [step._replace(after=adjusted[step.before]) for step in found.steps]
    return found


def _estimate(book: Rulebook, action: Action) -> tuple[Adjustment | None, bool]:
    if closing_price := action.closing_price():
        return action.adjustment(closing_price), False
    share = Underlying(action.product)
    quote = prices_for(book, [share], action.eve).get(share)
    return action.adjustment(quote.price if quote else None), True


def _earlier_adjustments(book: Rulebook, action: Action) -> list[tuple[date, Adjustment]]:
    """Those of the product's earlier actions that no run has applied yet."""
    found = []
    for ex_date, record in book.dated_records(kinds.CORPORATE_ACTIONS, action.product):
        if ex_date < action.ex_date and not (other := Action.of(book, record)).applied():
            adjustment, _is_provisional = _estimate(book, other)
            if adjustment:
                found.append((ex_date, adjustment))
    return found


def _after_earlier(series: Series, contract: Contract, earlier: list[tuple[date, Adjustment]]) -> Contract:
    for ex_date, adjustment in earlier:
        if first_listed_on(series) < ex_date:
            contract = adjustment.apply(contract)
    return contract
