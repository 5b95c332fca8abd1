"""Planning every exchange day in turn, over prices that are given for all of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from operator import attrgetter

from strikes.engine.planning.due_records import needs_single_series
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.plans import DayPlan, after
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.records import CorporateAction, DatedRecord, Reversal
from strikes.engine.planning.rehearsing import without_the_past
from strikes.engine.planning.state import ProductState
from strikes.engine.planning.steady_rules import SteadyRules
from strikes.engine.products import ProductRules


def replay(rules: ProductRules, state: ProductState, prices: Prices, first: date, last: date) -> Iterator[DayPlan]:
    """The runs from one day through another. Only the state of the moment is kept.

    Staff can take back only an action that has been applied. So a reversal is unknown before its day, and one on the
    ex-date itself has a second run of that day.
    """
    rules = SteadyRules.of(rules, first, last)
    actions = {each.code: each for each in state.records.waiting if isinstance(each, CorporateAction)}
    for day in rules.expiries.exchange.open_days(first, last):
        if state.series is not None and not needs_single_series(rules, state.records, last):
            state = replace(state, series=None)
        is_done = False
        while not is_done:
            unknown = _unknown_reversals(state, day)
            plan = plan_day(rules, _without(unknown, state, actions), prices, day)
            state = without_the_past(after(state, plan), day)
            is_done = unknown == _unknown_reversals(state, day)
            yield plan


def _unknown_reversals(state: ProductState, day: date) -> list[Reversal]:
    reversals = [each for each in state.records.waiting if isinstance(each, Reversal)]
    return [each for each in reversals if each.due_on > day or each.action not in state.applied]


def _without(unknown: Sequence[Reversal], state: ProductState, actions: Mapping[str, CorporateAction]) -> ProductState:
    """Until then the wrong action counts for prices, and the one that takes its place is unknown too."""
    if not unknown:
        return state
    next_of_ex_date = {reversal.ex_date: reversal for reversal in reversed(unknown)}.values()

    def is_known(record: DatedRecord) -> bool:
        return record not in unknown and not any(_comes_with(reversal, record) for reversal in next_of_ex_date)

    wrong = [actions[reversal.action] for reversal in next_of_ex_date]
    counting = sorted(filter(is_known, [*state.records.actions, *wrong]), key=attrgetter("ex_date"))
    waiting = filter(is_known, state.records.waiting)
    return replace(state, records=replace(state.records, waiting=tuple(waiting), actions=tuple(counting)))


def _comes_with(reversal: Reversal, record: DatedRecord) -> bool:
    if not isinstance(record, CorporateAction) or record.code == reversal.action:
        return False
    return record.ex_date <= reversal.ex_date and record.due_on >= reversal.due_on
