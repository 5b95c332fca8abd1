"""Completing each live expiry's ladder at its price, and saying why each strike is new (2.3.9)."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache

from strikes.engine.errors import RuleError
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
    #: The last day that the product was run for.
    last_day: date | None = None

    def of_expiry(self, chain: ChainState, live: LiveExpiry, quote: Quote | None, *, was_adjusted: bool) -> ChainPlan:
        if chain.expiry_date != live.expiry.last_trading_day:
            chain = chain._replace(expiry_date=live.expiry.last_trading_day)
        needs_puts: Sequence[Decimal] = ()
        if quote and (required := self._required(live, quote)):
            planned = self._with_ladder(chain, live, required, quote, was_adjusted)
            needs_puts = required.ladder.strikes
        else:
            planned = ChainPlan(chain)
        if self.records.requests and (request := self.records.request_due(live.expiry.key, self.plan.day)):
            planned = self.with_request(live.expiry.key, planned)
            needs_puts = (*needs_puts, *request.strikes)
        # A chain has each strike once, and a LEPO is a call alone.
        if planned.chain.lepos and (without_put := planned.chain.lepos.intersection(needs_puts)):
            self._hold_back(HoldReason.LEPO_HAS_NO_PUT, chain.expiry_date, sorted(without_put))
        return planned

    def _required(self, live: LiveExpiry, quote: Quote) -> Required | None:
        try:
            return live.required(quote.price)
        except RuleError as error:
            self.plan.held_back.append(HeldBack(HoldReason.UNANSWERABLE, str(error), live.expiry.last_trading_day))
            return None

    def _with_ladder(
        self, chain: ChainState, live: LiveExpiry, required: Required, quote: Quote, was_adjusted: bool
    ) -> ChainPlan:
        has_had_a_ladder = bool(chain.model)
        if not (has_had_a_ladder or chain.strikes or chain.withdrawn or chain.overruled or was_adjusted):
            first, strikes, lepos = _first_strikes(required)
            return ChainPlan(
                ChainState(chain.expiry_date, strikes, live.model.code, live.term.months, lepos), first, quote
            )
        new: list[NewStrike] = []
        if not chain.strikes.issuperset(required.strikes):
            missing = [strike for strike in required.strikes if strike not in chain.strikes]
            if has_had_a_ladder and not self.rules.takes_new_series(live.expiry, self.plan.day):
                self._hold_back(HoldReason.CLOSE_TO_EXPIRY, chain.expiry_date, missing)
                return ChainPlan(chain, quote=quote)
            new = _with_reasons(missing, required.lepo_alone, chain, self._growth(chain, live, quote), was_adjusted)
        if new or chain.model != live.model.code or chain.term_months != live.term.months:
            chain = _with(chain, new, live.model.code, live.term.months)
        return ChainPlan(chain, new, quote)

    def _growth(self, chain: ChainState, live: LiveExpiry, quote: Quote) -> Callable[[Decimal], ListReason]:
        """A strike that the chain's previous terms would have needed at this price too is there for the price move."""
        if chain.model != live.model.code:
            return lambda strike: ListReason.CONVERSION
        if live.model.goes_by_months:
            previous = replace(live, term=live.model.term_up_to(chain.term_months))
        else:
            day = max(live.expiry.first_listed, self.last_day or self.plan.day)
            previous = self.rules.as_it_stood(live.expiry, day)
        needed: Sequence[Decimal] = ()
        with suppress(RuleError):
            needed = previous.required(quote.price).strikes
        return lambda strike: ListReason.PRICE_MOVE if strike in needed else ListReason.FINER_TERM

    def with_request(self, expiry: ExpiryKey, planned: ChainPlan) -> ChainPlan:
        """Staff can ask for strikes however close the expiry is, and they need no price."""
        chain = planned.chain
        request = self.records.requests[expiry]
        wanted = [strike for strike in request.still_wanted(chain.overruled) if strike not in chain.strikes]
        if wanted and self.records.is_outdated(request, self.plan.day):
            self._hold_back(HoldReason.REQUEST_OUTDATED, chain.expiry_date, wanted)
            return planned
        new = [NewStrike(strike, is_lepo=False, reason=ListReason.REQUEST) for strike in wanted]
        if not new:
            return planned
        return ChainPlan(_with(chain, new, chain.model, chain.term_months), [*planned.new, *new], planned.quote)

    def _hold_back(self, reason: HoldReason, expiry_date: date, strikes: Sequence[Decimal]) -> None:
        self.plan.held_back.append(HeldBack(reason, expiry_date=expiry_date, strikes=strikes))


@lru_cache(maxsize=2048)
def _first_strikes(required: Required) -> tuple[tuple[NewStrike, ...], frozenset[Decimal], frozenset[Decimal]]:
    """What a new expiry begins with: its new strikes, all its strikes and its LEPOs. A market's mostly begin alike."""
    lepos = frozenset(filter(None, [required.lepo_alone]))
    new = tuple(NewStrike(strike, strike in lepos, ListReason.NEW_EXPIRY) for strike in required.strikes)
    return new, frozenset(required.strikes), lepos


def _with(chain: ChainState, new: Sequence[NewStrike], model: str, term_months: int | None) -> ChainState:
    return ChainState(
        expiry_date=chain.expiry_date,
        strikes=chain.strikes.union([each.strike for each in new]),
        model=model,
        term_months=term_months,
        lepos=chain.lepos.union([each.strike for each in new if each.is_lepo]),
        withdrawn=chain.withdrawn,
        overruled=chain.overruled,
    )


def _with_reasons(
    missing: Sequence[Decimal],
    lepo: Decimal | None,
    chain: ChainState,
    why_it_grew: Callable[[Decimal], ListReason],
    was_adjusted: bool,
) -> list[NewStrike]:
    new = []
    for strike in missing:
        is_lepo = lepo is not None and strike == lepo
        if was_adjusted:
            reason = ListReason.AFTER_ACTION
        elif strike in chain.withdrawn:
            reason = ListReason.RELISTED
        elif is_lepo or not chain.model:
            reason = ListReason.NEW_EXPIRY
        else:
            reason = why_it_grew(strike)
        new.append(NewStrike(strike, is_lepo, reason))
    return new
