"""A day's plan for one product: apply what staff decided, and then complete every live expiry's ladder."""

from collections.abc import Sequence
from datetime import date

from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.completing import Completion
from strikes.engine.planning.due_records import apply_due_records
from strikes.engine.planning.plans import ChainPlan, DayPlan, HeldBack, HoldReason
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.series import EndReason
from strikes.engine.planning.state import ChainState, ProductState
from strikes.engine.planning.usable_prices import usable_quotes
from strikes.engine.products import LiveExpiry, ProductRules


def plan_day(rules: ProductRules, state: ProductState, prices: Prices, day: date) -> DayPlan:
    """What ends, what is adjusted, what is listed and what is held back, in order, each with its reason.

    Only what is still to do is planned, so a second plan for the same day and prices is empty.
    """
    plan = DayPlan(day=day, contract_size=state.records.size_on(day))
    if state.last_day and state.last_day > day:
        plan.held_back.append(HeldBack(HoldReason.LATER_DAY_LISTED, str(state.last_day)))
        return plan
    after_steps = apply_due_records(rules, state, prices, plan)
    if plan.steps:
        plan.chains = _changed_chains(state, after_steps)
    if plan.held_back:
        return plan
    try:
        expiries = rules.trading_on(day)
    except RuleError as error:
        plan.held_back.append(HeldBack(HoldReason.UNANSWERABLE, str(error)))
        return plan
    if expiries:
        _complete(rules, after_steps, prices, expiries, plan)
    return plan


def _changed_chains(before: ProductState, after: ProductState) -> dict[ExpiryKey, ChainPlan]:
    return {expiry: ChainPlan(chain) for expiry, chain in after.chains.items() if chain is not before.chains[expiry]}


def _complete(
    rules: ProductRules, state: ProductState, prices: Prices, expiries: Sequence[LiveExpiry], plan: DayPlan
) -> None:
    completion = Completion(rules, state.records, plan, state.last_day)
    quotes = usable_quotes(expiries, rules.expiries.exchange, state, prices, plan)
    adjusted = _adjusted_expiries(plan)
    for live, quote in zip(expiries, quotes, strict=True):
        expiry = live.expiry.key
        chain = state.chains.get(expiry) or ChainState(live.expiry.last_trading_day)
        was_adjusted = bool(adjusted) and expiry in adjusted
        planned = completion.of_expiry(chain, live, quote, was_adjusted=was_adjusted)
        if planned.chain is not chain:
            plan.chains[expiry] = planned
    for expiry in _requested_outside_the_rules(rules, state, expiries, plan.day):
        planned = completion.with_request(expiry, ChainPlan(state.chains[expiry]))
        if planned.new:
            plan.chains[expiry] = planned
    plan.counts_as_run |= any(quotes) or any(planned.new for planned in plan.chains.values())


def _adjusted_expiries(plan: DayPlan) -> set[ExpiryKey]:
    """Those whose standard series a corporate action has just taken."""
    found = set()
    for step in plan.steps:
        if step.reason is EndReason.ADJUSTMENT:
            found |= {series.expiry for series in step.ended if series.contract.version == 0}
    return found


def _requested_outside_the_rules(
    rules: ProductRules, state: ProductState, expiries: Sequence[LiveExpiry], day: date
) -> list[ExpiryKey]:
    """An expiry that the rules no longer have still trades, so staff can ask for strikes in it."""
    found = []
    for expiry in state.records.requests:
        chain = state.chains.get(expiry)
        if not chain or not chain.strikes or not state.records.request_due(expiry, day):
            continue
        is_in_rules = any(live.expiry.key == expiry for live in expiries)
        if not is_in_rules and rules.last_live_day(expiry, chain.expiry_date, day) >= day:
            found.append(expiry)
    return found
