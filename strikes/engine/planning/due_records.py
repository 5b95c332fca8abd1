"""Carrying out what staff have decided, once and in order: withdrawals, reversals, corporate actions and retirement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from operator import itemgetter

from strikes.engine.adjustments import Adjustment, Contract
from strikes.engine.errors import RuleError
from strikes.engine.planning import reversing
from strikes.engine.planning.plans import DayPlan, HeldBack, HoldReason, Step, after_step
from strikes.engine.planning.prices import SHARE, Prices
from strikes.engine.planning.records import CorporateAction, Records, Reversal, Withdrawal
from strikes.engine.planning.series import EndReason, ListReason, Series
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules


def needs_single_series(rules: ProductRules, records: Records, day: date) -> bool:
    """Whether a run up to this day ends any. If not, its chains are all that it needs."""
    return rules.is_retired(day) or any(record.due_on <= day for record in records.waiting)


def live_series(rules: ProductRules, state: ProductState, day: date) -> list[Series]:
    """Those that nothing has ended and whose expiry has not passed, in order of expiry, version and strike."""
    assert state.series is not None, "A record is due, so the single series must be loaded."
    ends = {}
    for expiry in {series.expiry for series in state.series}:
        ends[expiry] = rules.last_trading_day(expiry, state.chains[expiry].expiry_date, day)

    def place(series: Series) -> tuple[date, int, int, Decimal]:
        _month, week = series.expiry
        return ends[series.expiry], week or 0, series.contract.version, series.contract.strike

    return sorted((series for series in state.series if ends[series.expiry] >= day), key=place)


def apply_due_records(rules: ProductRules, state: ProductState, prices: Prices, plan: DayPlan) -> ProductState:
    """Add the steps to the plan, and return the state after them. One that cannot be taken holds back all else."""
    if not needs_single_series(rules, state.records, plan.day):
        return state
    steps = _Steps(rules, state, prices, plan)
    steps.take_all()
    return steps.state


@dataclass
class _Steps:
    rules: ProductRules
    state: ProductState
    prices: Prices
    plan: DayPlan

    def take_all(self) -> None:
        is_retired = self.rules.is_retired(self.plan.day)
        for record in [] if is_retired else self._adjustments_due():
            self._withdraw_ahead_of(record.due_on)
            outcome = self._reverse(record) if isinstance(record, Reversal) else self._adjust(record)
            if isinstance(outcome, HeldBack):
                self.plan.held_back.append(outcome)
                return
            self._take(outcome)
        for withdrawal in self._withdrawals_due():
            self._take(self._withdraw(withdrawal))
        if is_retired and (live := self._live()):
            self._take(Step(reason=EndReason.RETIREMENT, record=None, ended=live))

    def _take(self, step: Step) -> None:
        self.plan.steps.append(step)
        self.plan.counts_as_run |= bool(step.ended)
        self.state = after_step(self.state, step, self.plan.day)

    def _live(self) -> list[Series]:
        return live_series(self.rules, self.state, self.plan.day)

    def _withdrawals_due(self) -> list[Withdrawal]:
        due = [each for each in self.state.records.waiting if each.due_on <= self.plan.day]
        return [each for each in due if isinstance(each, Withdrawal)]

    def _adjustments_due(self) -> list[CorporateAction | Reversal]:
        """By day, and on one day the reversals come first. Whatever their days, the latest action goes back first."""
        due = [each for each in self.state.records.waiting if each.due_on <= self.plan.day]
        reversals = {each.action: each for each in due if isinstance(each, Reversal)}
        dated: list[tuple[date, CorporateAction | Reversal]] = []
        earliest = date.max
        for code in self.state.applied:
            if code in reversals:
                earliest = min(earliest, reversals[code].due_on)
                dated.insert(0, (earliest, reversals[code]))
        dated += [(each.due_on, each) for each in due if isinstance(each, CorporateAction)]
        return [record for _day, record in sorted(dated, key=itemgetter(0))]

    def _withdraw_ahead_of(self, day: date) -> None:
        """A withdrawal on the day of an adjustment means the series as they were, unless it names none of those."""
        for withdrawal in self._withdrawals_due():
            if withdrawal.due_on <= day:
                step = self._withdraw(withdrawal)
                if withdrawal.due_on < day or step.ended:
                    self._take(step)

    def _withdraw(self, withdrawal: Withdrawal) -> Step:
        ended = [series for series in self._live() if withdrawal.covers(series)]
        overruled = self.state.records.requested(ended, by=self.plan.day)
        return Step(reason=EndReason.WITHDRAWAL, record=withdrawal, ended=ended, overruled=overruled)

    def _reverse(self, reversal: Reversal) -> Step | HeldBack:
        live = self._live()
        if later := reversing.later_action(reversal, live):
            return HeldBack(HoldReason.CANNOT_ADJUST, f"{reversal.code}: {later}", record=reversal)
        return reversing.reverse(reversal, self.state.applied[reversal.action], live, self.plan.day)

    def _adjust(self, action: CorporateAction) -> Step | HeldBack:
        concerned = [series for series in self._live() if action.concerns(series)]
        return adjust(action, concerned, self.state, self.prices, self.plan.day)


def adjust(
    action: CorporateAction, concerned: Sequence[Series], state: ProductState, prices: Prices, day: date
) -> Step | HeldBack:
    """The step that ends these series and lists their next versions."""
    closing_price = _closing_price(action, state, prices)
    if concerned and closing_price is None and not prices.are_assumed:
        return HeldBack(HoldReason.NO_CLOSING_PRICE, f"{action.code}, {action.eve}", record=action)
    standard_size = state.records.size_on(action.eve)
    before = {series: with_size(series.contract, standard_size) for series in concerned}
    try:
        adjustment = action.adjustment(closing_price)
        adjusted = _adjusted(set(before.values()), adjustment)
    except RuleError as error:
        return HeldBack(HoldReason.CANNOT_ADJUST, f"{action.code}: {error}", record=action, error=error)
    listed = []
    for series, contract in before.items():
        listed.append(series.succeeded_by(adjusted[contract], ListReason.ADJUSTMENT, action.code, day))
    return Step(
        reason=EndReason.ADJUSTMENT,
        record=action,
        ended=concerned,
        listed=listed,
        overruled=state.records.requested(concerned, by=action.eve),
        adjustment=adjustment,
        closing_price=closing_price,
    )


def _closing_price(action: CorporateAction, state: ProductState, prices: Prices) -> Decimal | None:
    """A held correction of the eve's price puts the accepted one in doubt."""
    if action.stated_price is None and action.eve in prices.held.get(SHARE, ()):
        return None
    return prices.closing_price(action, state)


def with_size(contract: Contract, standard_size: Decimal | None) -> Contract:
    """A standard series from before its product had a stated size is taken to have the product's."""
    if contract.size is None and contract.version == 0:
        return replace(contract, size=standard_size)
    return contract


def _adjusted(contracts: set[Contract], adjustment: Adjustment | None) -> dict[Contract, Contract]:
    """Only a rehearsal without any price lacks R. All that it can tell is that the versions rise."""
    if adjustment is None:
        return {contract: replace(contract, version=contract.version + 1) for contract in contracts}
    # A strike that rounds to zero says more about a wrong R than what it does to a LEPO, so it is found first.
    in_order = sorted(contracts, key=lambda contract: (contract.is_lepo, contract.strike))
    return {contract: adjustment.apply(contract) for contract in in_order}
