"""Completing one expiry's ladder at a price, as the planner does."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from refdata.notation import plain
from strikes.engine.planning.completing import Completion
from strikes.engine.planning.plans import DayPlan
from strikes.engine.planning.records import Records
from strikes.engine.planning.state import ChainState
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

    def complete(self, chain: OpenChain, live: LiveExpiry, quote: Quote, withdrawn: Collection[str]) -> list[str]:
        """Add what the chain lacks. If it is too close to its expiry for that, return those strikes instead."""
        before = ChainState(
            expiry_date=chain.expiry_date,
            strikes=frozenset(map(Decimal, chain.strikes)),
            model=chain.model,
            term_months=chain.term_months,
            withdrawn=frozenset(map(Decimal, withdrawn)),
        )
        plan = DayPlan(day=self.day)
        completion = Completion(self.rules, Records(), plan)
        planned = completion.of_expiry(before, live, quote, was_adjusted=chain.was_adjusted)
        if plan.held_back:
            return spelled(plan.held_back[0].strikes)
        for new in planned.new:
            chain.add(plain(new.strike), new.reason.value, quote, is_lepo=new.is_lepo)
        chain.set_term(live)
        return []

    def ladder(self, term: Term, price: Decimal) -> list[str]:
        return spelled(term.ladder(price).strikes)
