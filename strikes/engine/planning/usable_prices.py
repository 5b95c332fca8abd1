"""The price that a run may list an expiry from: stored, accepted and fresh."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from strikes.engine.adjustments import LARGEST
from strikes.engine.days.calendars import Calendar
from strikes.engine.planning.plans import DayPlan, HeldBack, HoldReason
from strikes.engine.planning.prices import SHARE, Prices, Quote
from strikes.engine.planning.state import ProductState
from strikes.engine.products import LiveExpiry


def usable_quotes(
    expiries: Sequence[LiveExpiry], exchange: Calendar, state: ProductState, prices: Prices, plan: DayPlan
) -> list[Quote | None]:
    """One for each expiry. A lack goes into the plan: once for a share, and for each expiry of a future."""
    by_underlying: dict[str, Quote | HeldBack] = {}
    quotes: list[Quote | None] = []
    for live in expiries:
        underlying = str(live.expiry.underlying_month or SHARE)
        is_first = underlying not in by_underlying
        if is_first:
            by_underlying[underlying] = _usable(underlying, exchange, state, prices, plan.day)
        found = by_underlying[underlying]
        if isinstance(found, Quote):
            quotes.append(found)
            continue
        quotes.append(None)
        if underlying != SHARE:
            detail = f"{underlying} {found.detail}".strip()
            plan.held_back.append(HeldBack(found.reason, detail, live.expiry.last_trading_day))
        elif is_first:
            plan.held_back.append(found)
    return quotes


def _usable(underlying: str, exchange: Calendar, state: ProductState, prices: Prices, day: date) -> Quote | HeldBack:
    quote = prices.quote_for(underlying, day, state)
    held_on = max((each for each in prices.held.get(underlying, ()) if each < day), default=None)
    if quote and quote.is_approved and held_on == quote.date:
        held_on = None
    if held_on and (quote is None or held_on >= quote.date):
        return HeldBack(HoldReason.HELD_PRICE, str(held_on))
    if quote is None:
        return HeldBack(HoldReason.NO_PRICE)
    if prices.max_age is None:
        quote = quote._replace(date=_days_before(exchange, day, 1))
    elif quote.date < _days_before(exchange, day, prices.max_age):
        return HeldBack(HoldReason.STALE_PRICE, str(quote.date))
    if quote.price >= LARGEST:  # Only a consolidation can raise it that far, and no series could record it.
        return HeldBack(HoldReason.CANNOT_ADJUST, f"{quote.price.normalize():f}")
    return quote


@lru_cache(maxsize=16)
def _days_before(exchange: Calendar, day: date, count: int) -> date:
    for _ in range(count):
        day = exchange.before(day)
    return day
