"""One product's settlement prices, and which of them a day's run may list from."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple, TypeVar

from strikes.engine.adjustments import r_factor
from strikes.engine.errors import RuleError
from strikes.engine.planning.records import CorporateAction
from strikes.engine.planning.state import ProductState

#: Among a product's underlyings, which are otherwise the months of its future.
SHARE = ""

_Action = TypeVar("_Action", bound=CorporateAction)


class Quote(NamedTuple):
    date: date
    price: Decimal
    made_up: bool = False
    #: The R that the stored price has been multiplied by, if it is from before an ex-date.
    factor: Decimal | None = None
    #: Whether it is a closing price that was approved with a corporate action.
    is_approved: bool = False


def after_actions(
    quote: Quote | None, actions: Iterable[_Action], day: date, r_of: Callable[[_Action, Quote], Decimal | None]
) -> Quote | None:
    """The price times the R of each action since, up to a day. There is none while such an R is unknown.

    `r_of` is given an action, and the price as it stands on that action's eve.
    """
    for action in actions:
        if action.ex_date > day or (quote and quote.date >= action.ex_date):
            continue
        if action.stated_price:
            quote = Quote(action.eve, action.stated_price, made_up=bool(quote and quote.made_up), is_approved=True)
        if quote is None:
            continue
        try:
            r = r_of(action, quote)
        except RuleError:
            r = None
        quote = quote._replace(price=action.ex_price(quote.price, r), factor=r * (quote.factor or 1)) if r else None
    return quote


@dataclass(frozen=True, kw_only=True)
class Prices:
    #: By underlying, oldest first. They include the last before each day that is planned, and before each ex-date.
    accepted: Mapping[str, Sequence[Quote]] = field(default_factory=dict)
    #: By underlying, the days whose price waits for an operator.
    held: Mapping[str, Collection[date]] = field(default_factory=dict)
    #: How many exchange days old a price may be. None is for a rehearsal, where the last price stays, fresh each day.
    max_age: int | None = 1

    @property
    def are_assumed(self) -> bool:
        return self.max_age is None

    def last_before(self, underlying: str, day: date) -> Quote | None:
        quotes = self.accepted.get(underlying, ())
        index = bisect_left(quotes, day, key=attrgetter("date"))
        return quotes[index - 1] if index else None

    def quote_for(self, underlying: str, day: date, state: ProductState) -> Quote | None:
        """The last price before a day, on that day's terms."""
        return self._on_terms_of(day, self.last_before(underlying, day), state)

    def _on_terms_of(self, day: date, quote: Quote | None, state: ProductState) -> Quote | None:
        def r_of(action: CorporateAction, on_the_eve: Quote) -> Decimal | None:
            applied = state.applied.get(action.code)
            closing_price = on_the_eve.price if self.are_assumed else self.known_closing_price(action)
            return (applied and applied.r) or r_factor(action.terms, closing_price)

        return after_actions(quote, state.records.actions, day, r_of)

    def known_closing_price(self, action: CorporateAction) -> Decimal | None:
        """The one that was approved with the action, or else the accepted settlement price of the eve."""
        if action.stated_price:
            return action.stated_price
        quote = self.last_before(SHARE, action.ex_date)
        return quote.price if quote and quote.date >= action.eve else None

    def closing_price(self, action: CorporateAction, state: ProductState) -> Decimal | None:
        """In a rehearsal, the last price stands in for one that is not known."""
        known = self.known_closing_price(action)
        if known or not self.are_assumed:
            return known
        quote = self._on_terms_of(action.eve, self.last_before(SHARE, action.ex_date), state)
        return quote.price if quote else None
