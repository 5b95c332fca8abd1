"""What runs would do, from the planner alone. Nothing is locked or stored."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypedDict

from refdata.db.locks import consistent_read
from refdata.notation import DecimalText, MonthText, plain
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.expiring.weeklies import week_of
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.plans import DayPlan, HeldBack, after
from strikes.engine.planning.series import Series
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules
from strikes.rules.rulebook import Rulebook
from strikes.rules.weekly_names import WeekdayText, weekday_text
from strikes.run.planned_prices import stored_prices, with_price_of_the_eve
from strikes.run.stored_states import StoredProducts
from strikes.run.storing_plans import record_of
from strikes.run.trading_products import sitting_out
from strikes.series.chain_store import BATCH


class PlannedSeries(NamedTuple):
    """A series that a run lists or ends."""

    product: str
    expiry: date
    contract_month: str
    week: int | None
    strike: Decimal
    version: int
    contract_size: Decimal | None
    lepo: bool
    #: Why it is listed, or why it ends.
    reason: str
    #: The price that it is listed from, or else the code of the record that lists or ends it.
    price: Decimal | None = None
    record: str | None = None
    weekday: str | None = None


class ForecastRow(TypedDict):
    """A planned series as the API spells it."""

    product: str
    expiry: date
    strike: DecimalText
    version: int
    reason: str
    contract_month: MonthText
    week: int | None
    contract_size: DecimalText | None
    lepo: bool
    price: DecimalText | None
    record: str | None
    weekday: WeekdayText | None


def spelled(book: Rulebook, series: PlannedSeries) -> ForecastRow:
    decimals = book.products[series.product]["strike_decimals"]
    return ForecastRow(
        product=series.product,
        expiry=series.expiry,
        strike=plain(series.strike, decimals),
        version=series.version,
        reason=series.reason,
        contract_month=series.contract_month,
        week=series.week,
        contract_size=plain(series.contract_size) if series.contract_size else None,
        lepo=series.lepo,
        price=plain(series.price, decimals) if series.price else None,
        record=series.record,
        weekday=series.weekday,
    )


@dataclass
class Forecast:
    """One day's run, in the order in which it would store its rows for each product."""

    day: date
    listed: list[PlannedSeries] = field(default_factory=list)
    ended: list[PlannedSeries] = field(default_factory=list)
    held_back: list[tuple[str, HeldBack]] = field(default_factory=list)


def forecast(
    book: Rulebook,
    days: Sequence[date],
    products: Collection[str] | None = None,
    price: Decimal | None = None,
    *,
    at_last_prices: bool = False,
    as_run_today: bool = False,
) -> list[Forecast]:
    """These days' runs, one after another. `price` stands in for each day's last settlement price.

    With `at_last_prices`, a price counts however old it is. With `as_run_today`, each day leaves out the products
    that its run would.
    """
    forecasts = [Forecast(day) for day in days]
    codes = sorted(book.products if products is None else products)
    left_out = {day: sitting_out(book, day) if as_run_today else set() for day in days}
    for start in range(0, len(codes), BATCH):
        with consistent_read():
            states = StoredProducts(codes[start : start + BATCH], days[0]).states(book, through=days[-1])
            stored = stored_prices(book, states, days[0], days[-1])
        for product, state in states.items():
            rules = book.rules(product)
            for each in forecasts:
                if product in left_out[each.day]:
                    continue
                prices = with_price_of_the_eve(stored[product], rules, each.day, price) if price else stored[product]
                if at_last_prices:
                    prices = replace(prices, max_age=None)
                plan = plan_day(rules, state, prices, each.day)
                _Rows(product, rules, state, plan).add_to(each)
                state = after(state, plan)
    return forecasts


@dataclass
class _Rows:
    product: str
    rules: ProductRules
    state: ProductState
    plan: DayPlan

    def add_to(self, found: Forecast) -> None:
        for step in self.plan.steps:
            record = record_of(self.product, step)
            found.ended += [self._of_step(series, step.reason, record) for series in step.ended]
            found.listed += [self._of_step(series, series.reason, record) for series in step.listed]
        found.listed += self._of_chains()
        found.held_back += [(self.product, held) for held in self.plan.held_back]

    def _last_trading_day(self, expiry: ExpiryKey) -> date:
        chain = self.state.chains.get(expiry) or self.plan.chains[expiry].chain
        return self.rules.last_trading_day(expiry, chain.expiry_date, self.plan.day)

    def _of_step(self, series: Series, reason: str, record: str) -> PlannedSeries:
        month, slot = series.expiry
        return PlannedSeries(
            product=self.product,
            expiry=self._last_trading_day(series.expiry),
            contract_month=str(month),
            week=week_of(slot),
            weekday=weekday_text(slot),
            strike=series.contract.strike,
            version=series.contract.version,
            contract_size=series.contract.size,
            lepo=series.contract.is_lepo,
            reason=str(reason),
            record=record,
        )

    def _of_chains(self) -> Iterator[PlannedSeries]:
        for (month, slot), planned in self.plan.chains.items():
            expiry = self._last_trading_day((month, slot))
            contract_month = str(month)
            week, weekday = week_of(slot), weekday_text(slot)
            for new in planned.new:
                yield PlannedSeries(
                    product=self.product,
                    expiry=expiry,
                    contract_month=contract_month,
                    week=week,
                    weekday=weekday,
                    strike=new.strike,
                    version=0,
                    contract_size=self.plan.contract_size,
                    lepo=new.is_lepo,
                    reason=new.reason.value,
                    price=planned.quote.price if planned.quote else None,
                )
