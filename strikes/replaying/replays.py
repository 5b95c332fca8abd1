"""One product's runs over given prices, as rows of what they list and hold back."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from django.conf import settings

from refdata.records import kinds
from strikes.engine.adjustments import Contract
from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.expiring.phases import first_open_day
from strikes.engine.planning import replaying
from strikes.engine.planning.plans import DayPlan, HeldBack
from strikes.engine.planning.prices import Prices, Quote
from strikes.engine.planning.records import Records
from strikes.engine.planning.series import ListReason
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules
from strikes.models import RunNote
from strikes.prices.storing import NewPrice
from strikes.rules.decided import action_of, records_of
from strikes.rules.rulebook import Rulebook
from strikes.run.earlier_listings import requests_of_earlier_listings


class Listed(NamedTuple):
    """A series that a run would list."""

    day: date
    expiry: ExpiryKey
    contract: Contract
    reason: ListReason
    quote: Quote | None


class Days(NamedTuple):
    """Both ends are included. There are none if the last is before the first."""

    first: date
    last: date


@dataclass(kw_only=True)
class Replay:
    product: str
    rules: ProductRules
    #: The exchange days that were run.
    days: list[date] = field(default_factory=list)
    listed: list[Listed] = field(default_factory=list)
    #: How many series were withdrawn, adjusted or taken back.
    ended: int = 0
    held_back: list[tuple[date, HeldBack]] = field(default_factory=list)
    #: Each expiry's last trading day, as it is known in the end.
    ends: dict[ExpiryKey, date] = field(default_factory=dict)

    @property
    def days_with_problems(self) -> set[date]:
        """Those on which a run would have needed an operator."""
        return {day for day, held in self.held_back if held.reason in RunNote.PROBLEMS}

    def take(self, plan: DayPlan) -> None:
        if plan.day not in self.days[-1:]:
            self.days.append(plan.day)
        self.held_back += [(plan.day, held) for held in plan.held_back]
        for step in plan.steps:
            self.ended += len(step.ended)
            self.listed += [Listed(plan.day, each.expiry, each.contract, each.reason, None) for each in step.listed]
        for expiry, planned in plan.chains.items():
            self.ends[expiry] = planned.chain.expiry_date
            for new in planned.new:
                contract = Contract(new.strike, version=0, size=plan.contract_size, is_lepo=new.is_lepo)
                self.listed.append(Listed(plan.day, expiry, contract, new.reason, planned.quote))


def replay(
    book: Rulebook,
    product: str,
    prices: Prices,
    days: Days,
    *,
    start: ProductState | None = None,
    rules: ProductRules | None = None,
) -> Replay:
    """`start` has the chains that are listed already. `rules` take the place of the product's own."""
    rules = rules or book.rules(product)
    state = replace(start or ProductState(), records=_all_records(book, product))
    found = Replay(product=product, rules=rules)
    found.ends = {expiry: chain.expiry_date for expiry, chain in state.chains.items()}
    for plan in replaying.replay(rules, state, prices, days.first, days.last):
        found.take(plan)
    found.ends = {expiry: rules.last_trading_day(expiry, end) for expiry, end in found.ends.items()}
    return found


def _all_records(book: Rulebook, product: str) -> Records:
    """None has been applied, not even a corporate action that was taken back since."""
    records = records_of(book, product, done=requests_of_earlier_listings(book, [product]))
    actions = book.dated_records(kinds.CORPORATE_ACTIONS, product)
    wrong = [action_of(book, action) for _ex_date, action in actions if action["code"] in book.reversals]
    return replace(records, waiting=(*wrong, *records.waiting))


def by_product(prices: Iterable[NewPrice]) -> dict[str, Prices]:
    """Each is accepted, however far it has moved. They go stale as stored ones do."""
    accepted: dict[str, dict[str, list[Quote]]] = defaultdict(lambda: defaultdict(list))
    for day, underlying, price in sorted(prices):
        accepted[underlying.product][underlying.month].append(Quote(day, price))
    max_age = settings.STRIKEBOOK_PRICE_MAX_AGE
    return {product: Prices(accepted=dict(accepted[product]), max_age=max_age) for product in sorted(accepted)}


def days_of(rules: ProductRules, prices: Prices, *, first: date | None = None, last: date | None = None) -> Days:
    """From the day after the first price through the exchange day after the last, within the product's life.

    `first` and `last` narrow that.
    """
    expiries = rules.expiries
    first_price = min(quotes[0].date for quotes in prices.accepted.values())
    last_price = max(quotes[-1].date for quotes in prices.accepted.values())
    calendars_end = date(expiries.exchange.last_year, 12, 31)
    lasts = [first_open_day(expiries.exchange, last_price + ONE_DAY), calendars_end, last or date.max]
    if expiries.retired_on:
        lasts.append(expiries.retired_on - ONE_DAY)
    return Days(max(first_price + ONE_DAY, expiries.listed_from or date.min, first or date.min), min(lasts))
