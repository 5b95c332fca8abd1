"""The settlement prices that a run may list from: stored, accepted and fresh."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import lru_cache

from django.conf import settings

from refdata.notation import plain
from strikes.engine.adjustments import LARGEST
from strikes.engine.days.calendars import Calendar
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.products import LiveExpiry
from strikes.models import RunNote
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Quote, Underlying, held_prices, underlying_of
from strikes.rules.rulebook import Rulebook
from strikes.run.run_notes import Notes

Why = RunNote.Why


class DayPrices:
    def __init__(self, book: Rulebook, wanted: Collection[Underlying], day: date) -> None:
        self.day = day
        self.quotes = prices_for(book, wanted, day)
        waiting = held_prices().filter(date__lt=day).values_list("product", "underlying_month", "date")
        self.held = {Underlying(product, month): held_on for product, month, held_on in waiting}

    def usable(
        self, product: str, expiries: Sequence[LiveExpiry], exchange: Calendar, notes: Notes
    ) -> dict[ExpiryKey, Quote]:
        """Each expiry's price. One that has none is noted: once for a share, and for each expiry of a future."""
        oldest_fresh = _days_before(exchange, self.day, settings.STRIKEBOOK_PRICE_MAX_AGE)
        found = {}
        for live in expiries:
            underlying = underlying_of(product, live.expiry)
            fault = self._fault(underlying, oldest_fresh)
            if fault is None:
                found[live.expiry.key] = self.quotes[underlying]
                continue
            why, detail = fault
            if not underlying.month:
                notes.add(product, why, detail)
                break
            notes.add(product, why, f"{underlying.month} {detail}".strip(), live.expiry.last_trading_day)
        return found

    def _fault(self, underlying: Underlying, oldest_fresh: date) -> tuple[str, object] | None:
        quote = self.quotes.get(underlying)
        held_on = self.held.get(underlying)
        if quote and quote.is_approved and held_on == quote.date:
            held_on = None
        if held_on and (quote is None or held_on >= quote.date):
            return Why.HELD_PRICE, held_on
        if quote is None:
            return Why.NO_PRICE, ""
        if quote.date < oldest_fresh:
            return Why.STALE_PRICE, quote.date
        if quote.price >= LARGEST:  # Only a consolidation can raise it that far, and no series could record it.
            return Why.CANNOT_ADJUST, plain(quote.price)
        return None


@lru_cache(maxsize=16)
def _days_before(exchange: Calendar, day: date, count: int) -> date:
    for _ in range(count):
        day = exchange.before(day)
    return day
