"""What one run does to one product, and the state that it leaves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from strikes.engine.adjustments import Adjustment, Contract
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.prices import Quote
from strikes.engine.planning.records import CorporateAction, DatedRecord
from strikes.engine.planning.series import EndReason, ListReason, Series
from strikes.engine.planning.state import AppliedAction, ChainState, ProductState


class HoldReason(StrEnum):
    NO_PRICE = "no_price"
    STALE_PRICE = "stale_price"
    HELD_PRICE = "held_price"
    UNANSWERABLE = "unanswerable"
    CLOSE_TO_EXPIRY = "close_to_expiry"
    LATER_DAY_LISTED = "later_day_listed"
    NO_CLOSING_PRICE = "no_closing_price"
    CANNOT_ADJUST = "cannot_adjust"
    ACTION_CHANGED = "action_changed"
    REQUEST_OUTDATED = "request_outdated"
    LEPO_HAS_NO_PUT = "lepo_has_no_put"


@dataclass(frozen=True)
class HeldBack:
    """Something that the run does not list. Without an expiry, it is about the whole product."""

    reason: HoldReason
    detail: str = ""
    expiry_date: date | None = None
    strikes: Sequence[Decimal] = ()
    #: The record that cannot be applied, and the engine's refusal if there was one.
    record: DatedRecord | None = None
    error: RuleError | None = None


@dataclass(frozen=True, kw_only=True)
class Step:
    """A record is carried out, or the product is retired. A later step can end what an earlier one lists."""

    reason: EndReason
    #: None for the retirement.
    record: DatedRecord | None
    ended: Sequence[Series] = ()
    #: Each succeeds one of those that end.
    listed: Sequence[Series] = ()
    #: The ended series that a request asks for. That request does not list them again.
    overruled: frozenset[Series] = frozenset()
    #: What a corporate action is applied with.
    adjustment: Adjustment | None = None
    closing_price: Decimal | None = None


class NewStrike(NamedTuple):
    strike: Decimal
    is_lepo: bool
    reason: ListReason


class ChainPlan(NamedTuple):
    """A chain as the run leaves it, with the standard series that it gets after all steps."""

    chain: ChainState
    new: Sequence[NewStrike] = ()
    quote: Quote | None = None


@dataclass(kw_only=True)
class DayPlan:
    """First the steps in their order, and then the chains' new strikes."""

    day: date
    steps: list[Step] = field(default_factory=list)
    #: Only the chains that change.
    chains: dict[ExpiryKey, ChainPlan] = field(default_factory=dict)
    held_back: list[HeldBack] = field(default_factory=list)
    #: The size of the chains' new series.
    contract_size: Decimal | None = None
    #: A product that was held back whole does not count as run, and can still catch up on earlier days.
    counts_as_run: bool = False

    def new_standard_series(self) -> Iterator[Series]:
        for expiry, planned in self.chains.items():
            for new in planned.new:
                yield Series(
                    expiry=expiry,
                    contract=Contract(new.strike, version=0, size=self.contract_size, is_lepo=new.is_lepo),
                    reason=new.reason,
                    listed_on=self.day,
                    first_listed_on=self.day,
                    price_date=planned.quote.date if planned.quote else None,
                )


def after(state: ProductState, plan: DayPlan) -> ProductState:
    for step in plan.steps:
        state = after_step(state, step, plan.day)
    chains = dict(state.chains)
    for expiry, planned in plan.chains.items():
        chains[expiry] = planned.chain
    series = None if state.series is None else (*state.series, *plan.new_standard_series())
    return replace(state, chains=chains, series=series, last_day=plan.day if plan.counts_as_run else state.last_day)


def after_step(state: ProductState, step: Step, day: date) -> ProductState:
    ended = set(step.ended)
    remaining = [series for series in state.series or () if series not in ended]
    applied = dict(state.applied)
    if isinstance(step.record, CorporateAction):
        applied[step.record.code] = AppliedAction(day, step.adjustment.r if step.adjustment else None)
    waiting = tuple(record for record in state.records.waiting if record is not step.record)
    return replace(
        state,
        chains={**state.chains, **_chains_after(state, step, day)},
        series=(*remaining, *step.listed),
        records=replace(state.records, waiting=waiting),
        applied=applied,
    )


def _chains_after(state: ProductState, step: Step, day: date) -> dict[ExpiryKey, ChainState]:
    """A chain that loses its last strike is as good as new, and so gets a first ladder however late it is."""
    ended = _standard_by_expiry(step.ended)
    listed = _standard_by_expiry(step.listed)
    chains = {}
    for expiry in ended.keys() | listed.keys():
        chain = state.chains[expiry]
        lost = {series.contract.strike for series in ended[expiry]}
        gained = [series.contract for series in listed[expiry]]
        strikes = (chain.strikes - lost) | {contract.strike for contract in gained}
        overruled = {series.contract.strike: day for series in ended[expiry] if series in step.overruled}
        chains[expiry] = chain._replace(
            strikes=strikes,
            model=chain.model if strikes else "",
            lepos=(chain.lepos - lost) | {contract.strike for contract in gained if contract.is_lepo},
            withdrawn=chain.withdrawn | lost if step.reason is EndReason.WITHDRAWAL else chain.withdrawn,
            overruled={**chain.overruled, **overruled},
        )
    return chains


def _standard_by_expiry(series: Sequence[Series]) -> dict[ExpiryKey, list[Series]]:
    found = defaultdict(list)
    for each in series:
        if each.contract.version == 0:
            found[each.expiry].append(each)
    return found
