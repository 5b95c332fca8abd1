"""Prices from before an ex-date, on the terms after it. On the ex-date itself, the last price is always such a one."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from refdata.records import kinds
from strikes.engine.adjustments import r_factor
from strikes.engine.planning.prices import after_actions
from strikes.prices.r_factors import Action
from strikes.prices.stored_prices import Quote, Underlying, last_prices
from strikes.rules.rulebook import Rulebook


def prices_for(
    book: Rulebook, wanted: Collection[Underlying], day: date, known_at: datetime | None = None
) -> dict[Underlying, Quote]:
    """The last price before a day, times the R of each action since. There is none while such an R is unknown."""
    found = last_prices(wanted, before=day, known_at=known_at)
    if not book.state[kinds.CORPORATE_ACTIONS]:
        return found

    def r_of(action: Action, _on_the_eve: Quote) -> Decimal | None:
        applied = action.applied(getattr(book, "revision", None), known_at)
        return (applied and applied.r_factor) or r_factor(action.terms, action.closing_price(known_at))

    for underlying in wanted:
        actions = [Action.of(book, record) for _day, record in book.standing_actions(underlying.product)]
        if quote := after_actions(found.pop(underlying, None), actions, day, r_of):
            found[underlying] = quote
    return found
