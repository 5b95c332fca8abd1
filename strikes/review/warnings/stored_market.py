"""The series and prices that a request's records are held against, read for all of its products at once."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from strikes.engine.planning.prices import Prices
from strikes.engine.planning.state import ProductState
from strikes.prices.stored_prices import Underlying, last_prices
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today
from strikes.run.stored_states import StoredProducts
from strikes.series.chain_store import BATCH
from strikes.series.last_runs import last_run_days

#: An underlying, and the day before which its last price is wanted.
PriceBefore = tuple[Underlying, date]
_SHOWN_DIGITS = 6


def product_states(book: Rulebook, products: Sequence[str]) -> dict[str, ProductState]:
    """As the last run left them, without single series."""
    states: dict[str, ProductState] = {}
    for start in range(0, len(products), BATCH):
        batch = products[start : start + BATCH]
        first_day = min(last_run_days(batch).values(), default=today())
        states |= StoredProducts(batch, first_day).states(book, through=date.min)
    return states


def assumed_prices(wanted: Collection[PriceBefore]) -> dict[PriceBefore, Prices]:
    """As in a rehearsal, the last price stays. Only a day that has later prices needs a query of its own."""
    latest = last_prices({underlying for underlying, _day in wanted}, before=date.max)
    with_later_prices = defaultdict(set)
    for underlying, day in wanted:
        if underlying in latest and latest[underlying].date >= day:
            with_later_prices[day].add(underlying)
    earlier = {day: last_prices(underlyings, before=day) for day, underlyings in with_later_prices.items()}

    found = {}
    for underlying, day in wanted:
        quotes = earlier[day] if underlying in with_later_prices.get(day, ()) else latest
        accepted = {underlying.month: [quotes[underlying]]} if underlying in quotes else {}
        found[underlying, day] = Prices(accepted=accepted, max_age=None)
    return found


def readable(price: Decimal) -> Decimal:
    """A price that has been multiplied by an R has more decimals than say anything."""
    return round(price, max(2, _SHOWN_DIGITS - 1 - price.adjusted()))
