"""Completing each live expiry's ladder at its price, and saying why each strike is new (2.3.9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.plans import ChainPlan, DayPlan, HeldBack, HoldReason, NewStrike
from strikes.engine.planning.prices import Quote
from strikes.engine.planning.records import Records
from strikes.engine.planning.series import ListReason
from strikes.engine.planning.state import ChainState
from strikes.engine.products import LiveExpiry, ProductRules, Required


@dataclass
class Completion:
    """For one product on one day, after its steps. What it holds back goes into the plan."""

    rules: ProductRules
    records: Records
    plan: DayPlan

    def of_expiry(self, chain: ChainState, live: LiveExpiry, quote: Quote | None, *, was_adjusted: bool) -> ChainPlan:
        if chain.expiry_date != live.expiry.last_trading_day:
            chain = chain._replace(expiry_date=live.expiry.last_trading_day)
        planned = ChainPlan(chain, quote=quote)
        needs_puts: Sequence[Decimal] = ()
        if quote:
            required = live.required(quote.price)
            planned = self._with_ladder(chain, live, required, quote, was_adjusted)
            needs_puts = required.ladder.strikes
        if request := self.records.request_due(live.expiry.key, self.plan.day):
            planned = self.with_request(live.expiry.key, planned)
            needs_puts = (*needs_puts, *request.strikes)
        # A chain has each strike once, and a LEPO is a call alone.
        if planned.chain.lepos and (without_put := planned.chain.lepos.intersection(needs_puts)):
            self._hold_back(HoldReason.LEPO_HAS_NO_PUT, chain.expiry_date, sorted(without_put))
        return planned

    def _with_ladder(
        self, chain: ChainState, live: LiveExpiry, required: Required, quote: Quote, was_adjusted: bool
    ) -> ChainPlan:
        missing = [strike for strike in required.strikes if strike not in chain.strikes]
        has_had_a_ladder = bool(chain.model)
        if missing and has_had_a_ladder and not self.rules.takes_new_series(live.expiry, self.plan.day):
            self._hold_back(HoldReason.CLOSE_TO_EXPIRY, chain.expiry_date, missing)
            return ChainPlan(chain, quote=quote)
        new = []
        for strike in missing:
            is_lepo = strike == required.lepo_alone
            if was_adjusted:
                reason = ListReason.AFTER_ACTION
            elif strike in chain.withdrawn:
                reason = ListReason.RELISTED
            elif is_lepo or not has_had_a_ladder:
                reason = ListReason.NEW_EXPIRY
            else:
                reason = _why_the_ladder_grew(chain, live, quote, strike)
            new.append(NewStrike(strike, is_lepo, reason))
        if (chain.model, chain.term_months) != (live.model.code, live.term.months):
            chain = chain._replace(model=live.model.code, term_months=live.term.months)
        return ChainPlan(_with(chain, new), new, quote)

    def with_request(self, expiry: ExpiryKey, planned: ChainPlan) -> ChainPlan:
        """Staff can ask for strikes however close the expiry is, and they need no price."""
        chain = planned.chain
        request = self.records.requests[expiry]
        wanted = [strike for strike in request.still_wanted(chain.overruled) if strike not in chain.strikes]
        if wanted and self.records.is_outdated(request, self.plan.day):
            self._hold_back(HoldReason.REQUEST_OUTDATED, chain.expiry_date, wanted)
            return planned
        new = [NewStrike(strike, is_lepo=False, reason=ListReason.REQUEST) for strike in wanted]
        return ChainPlan(_with(chain, new), [*planned.new, *new], planned.quote)

    def _hold_back(self, reason: HoldReason, expiry_date: date, strikes: Sequence[Decimal]) -> None:
        self.plan.held_back.append(HeldBack(reason, expiry_date=expiry_date, strikes=strikes))


def _with(chain: ChainState, new: Sequence[NewStrike]) -> ChainState:
    if not new:
        return chain
    strikes = chain.strikes.union([each.strike for each in new])
    return chain._replace(strikes=strikes, lepos=chain.lepos.union([each.strike for each in new if each.is_lepo]))


def _why_the_ladder_grew(chain: ChainState, live: LiveExpiry, quote: Quote, strike: Decimal) -> ListReason:
    """A strike that the chain's previous term would have needed at this price too is there for the price move."""
    if chain.model != live.model.code:
        return ListReason.CONVERSION
    previous = live.model.term_up_to(chain.term_months)
    if previous is live.term or strike in previous.ladder(quote.price).strikes:
        return ListReason.PRICE_MOVE
    return ListReason.FINER_TERM
