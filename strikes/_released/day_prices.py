"""The settlement prices that a run may list from, as the planner judges them."""

from collections.abc import Collection, Sequence
from datetime import date

from django.conf import settings

from strikes._released.run_notes import Notes
from strikes.engine.days.calendars import Calendar
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.plans import DayPlan
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.state import ProductState
from strikes.engine.planning.usable_prices import usable_quotes
from strikes.engine.products import LiveExpiry
from strikes.models import RunNote
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Quote, Underlying, held_prices, underlying_of
from strikes.rules.rulebook import Rulebook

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
        underlyings = {underlying_of(product, live.expiry) for live in expiries}
        prices = Prices(
            accepted={each.month: [self.quotes[each]] for each in underlyings if each in self.quotes},
            held={each.month: [self.held[each]] for each in underlyings if each in self.held},
            max_age=settings.STRIKEBOOK_PRICE_MAX_AGE,
        )
        plan = DayPlan(day=self.day)
        # The quotes are on the day's terms already, so the state has no actions.
        quotes = usable_quotes(expiries, exchange, ProductState(), prices, plan)
        for held in plan.held_back:
            notes.add(product, Why(held.reason), held.detail, held.expiry_date)
        return {live.expiry.key: quote for live, quote in zip(expiries, quotes, strict=True) if quote}
