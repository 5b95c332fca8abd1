"""Prices from before an ex-date, on the terms after it. On the ex-date itself, the last price is always such a one."""

from collections.abc import Collection
from datetime import date, datetime

from refdata.records import kinds
from strikes.engine.adjustments import ex_price, r_factor
from strikes.engine.errors import RuleError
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
    for underlying in wanted:
        quote = found.pop(underlying, None)
        for ex_date, record in book.dated_records(kinds.CORPORATE_ACTIONS, underlying.product):
            if ex_date <= day and (quote is None or quote.date < ex_date):
                quote = _after(book, Action.of(book, record), quote, known_at)
        if quote:
            found[underlying] = quote
    return found


def _after(book: Rulebook, action: Action, quote: Quote | None, known_at: datetime | None) -> Quote | None:
    if action.stated_price:
        quote = Quote(action.eve, action.stated_price, made_up=bool(quote and quote.made_up), is_approved=True)
    if quote is None:
        return None
    applied = action.applied(getattr(book, "revision", None), known_at)
    try:
        r = (applied and applied.r_factor) or r_factor(action.terms, action.closing_price(known_at))
    except RuleError:
        return None
    if r is None:
        return None
    return quote._replace(price=ex_price(quote.price, r), factor=r * (quote.factor or 1))
