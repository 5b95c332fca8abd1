"""Completing one expiry's ladder at a price, and saying why each strike is new (2.3.9)."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from refdata.notation import plain
from strikes.engine.products import LiveExpiry, ProductRules
from strikes.engine.strike_models.ladders import Term
from strikes.models import Series
from strikes.prices.stored_prices import Quote
from strikes.series.chain_store import OpenChain, spelled

Reason = Series.Reason
Ladders = dict[tuple[int, int], list[str]]  # The type of a released argument.


class Completer:
    """For one product on one day. `ladders` is a released argument, and is not used."""

    def __init__(self, rules: ProductRules, day: date, ladders: Ladders | None = None) -> None:
        self.rules = rules
        self.day = day
        self._last: tuple[Term, Decimal, list[str]] | None = None

    def complete(self, chain: OpenChain, live: LiveExpiry, quote: Quote, withdrawn: Collection[str]) -> list[str]:
        """Add what the chain lacks. If it is too close to its expiry for that, return those strikes instead."""
        ladder = self.ladder(live.term, quote.price)
        missing = [strike for strike in _required(live, ladder) if strike not in chain.strikes]
        has_had_a_ladder = bool(chain.model)
        if missing and has_had_a_ladder and not self.rules.takes_new_series(live.expiry, self.day):
            return missing
        for strike in missing:
            is_lepo = strike not in ladder
            if chain.was_adjusted:
                reason = Reason.AFTER_ACTION
            elif strike in withdrawn:
                reason = Reason.RELISTED
            elif is_lepo:
                reason = Reason.NEW_EXPIRY
            else:
                reason = _reason(chain, live, quote, strike)
            chain.add(strike, reason.value, quote, is_lepo=is_lepo)
        chain.set_term(live)
        return []

    def ladder(self, term: Term, price: Decimal) -> list[str]:
        """Neighbouring expiries mostly share their term, and so this list. It must not be modified."""
        if self._last is None or self._last[:2] != (term, price):
            self._last = (term, price, spelled(term.ladder(price).strikes))
        return self._last[2]


def _required(live: LiveExpiry, ladder: list[str]) -> list[str]:
    return [plain(live.lepo), *ladder] if live.lepo else ladder


def _reason(chain: OpenChain, live: LiveExpiry, quote: Quote, strike: str) -> Series.Reason:
    """A strike that the chain's previous term would have needed at this price too is there for the price move."""
    if not chain.model:
        return Reason.NEW_EXPIRY
    if chain.model != live.model.code:
        return Reason.CONVERSION
    previous = live.model.term_up_to(chain.term_months)
    if previous is live.term or Decimal(strike) in previous.ladder(quote.price).strikes:
        return Reason.PRICE_MOVE
    return Reason.FINER_TERM
