"""Carrying out what staff have decided, in the planner's steps."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date

from refdata.models.base import Document
from refdata.notation import plain
from refdata.records import state
from strikes._released._planner_values import expiry_of_key, key_of_expiry
from strikes._released.endings import Endings
from strikes._released.extra_strikes import planner_request
from strikes._released.run_notes import Notes
from strikes.engine.planning.due_records import apply_due_records
from strikes.engine.planning.plans import DayPlan, HeldBack, HoldReason, Step
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.records import DatedRecord, Withdrawal
from strikes.engine.planning.series import EndReason
from strikes.engine.planning.state import ProductState
from strikes.models import AppliedRecord, RunNote, SeriesEnd
from strikes.rules.decided import KIND_OF
from strikes.rules.rulebook import Rulebook
from strikes.run.planned_prices import stored_prices
from strikes.run.stored_states import StoredProducts
from strikes.run.storing_plans import PlanStore

Reason = SeriesEnd.Reason
Dated = tuple[date, Document]


def due_records(book: Rulebook, kind: str, products: Collection[str], day: date) -> dict[str, list[Dated]]:
    """By product and oldest first, the records of a kind whose day has come and that no run has applied."""
    having = [product for product in products if book.dated_records(kind, product)]
    if not having:
        return {}
    applied = set(AppliedRecord.objects.filter(kind=kind, product__in=having).values_list("code", flat=True))
    found = defaultdict(list)
    for product in having:
        for start, record in book.dated_records(kind, product):
            if start <= day and record["code"] not in applied:
                found[product].append((start, record))
    return dict(found)


@dataclass
class DueRecords:
    """For one batch of a run, under the series lock."""

    book: Rulebook
    endings: Endings
    notes: Notes
    #: The products that must get no ladder, because a corporate action is still to be applied.
    held_back: set[str] = field(default_factory=set)
    adjusted: int = 0

    def apply(self, products: Collection[str]) -> None:
        run = self.endings.run
        stored = StoredProducts(sorted(each for each in products if each in self.book.products), run.date)
        states = stored.states(self.book, through=run.date)
        prices = stored_prices(self.book, states, run.date, run.date)
        store = PlanStore(run, stored.chain_ids)
        for product, before in states.items():
            plan = self._plan(product, before, prices[product])
            store.take(product, plan)
            for step in plan.steps:
                self._follow(product, step)
            for held in plan.held_back:
                self.held_back.add(product)
                self.notes.add(product, RunNote.Why(held.reason), held.detail)

    def _plan(self, product: str, before: ProductState, prices: Prices) -> DayPlan:
        """The steps alone, with the caller's requests. A record that has changed since the book is left for later."""
        requests = {}
        for key, request in self.endings.requests.items():
            if key[0] == product:
                requests[expiry_of_key(key)] = planner_request(request)
        waiting = [
            each for each in before.records.waiting if not (isinstance(each, Withdrawal) and self._has_changed(each))
        ]
        records = replace(before.records, waiting=tuple(waiting), requests=requests)
        plan = DayPlan(day=self.endings.run.date)
        apply_due_records(self.book.rules(product), replace(before, records=records), prices, plan)
        outcomes: list[Step | HeldBack] = [*plan.steps, *plan.held_back]
        for index, outcome in enumerate(outcomes):
            if outcome.record and self._has_changed(outcome.record):
                held = HeldBack(HoldReason.ACTION_CHANGED, outcome.record.code)
                return replace(plan, steps=plan.steps[:index], held_back=[held])
        return plan

    def _has_changed(self, record: DatedRecord) -> bool:
        kind = KIND_OF[type(record)]
        return self.book.state[kind][record.code] != state.current()[kind].get(record.code)

    def _follow(self, product: str, step: Step) -> None:
        """Keep the caller's chains and counts in step with what has been stored."""
        for series in step.ended:
            self.endings.touched.add(product)
            if series.contract.version == 0:
                chain = self.endings.chains[key_of_expiry(product, series.expiry)]
                chain.remove(plain(series.contract.strike), adjusted=step.reason is EndReason.ADJUSTMENT)
        for series in step.listed:
            self.adjusted += 1
            if series.contract.version == 0:
                self.endings.chains[key_of_expiry(product, series.expiry)].strikes.add(plain(series.contract.strike))
