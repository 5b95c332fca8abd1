"""Carrying out what staff have decided, once and in order: withdrawals, corporate actions and retirements."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from refdata.models.base import Document
from refdata.records import kinds, state
from strikes.models import AppliedRecord, RunNote, SeriesEnd
from strikes.prices.r_factors import Action
from strikes.rules.rulebook import Rulebook
from strikes.run.adjusting import CannotAdjust, adjust, concerned
from strikes.run.endings import Endings, covered
from strikes.run.run_notes import Notes
from strikes.series.reading import open_series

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
        day = self.endings.run.date
        withdrawals = due_records(self.book, kinds.WITHDRAWALS, products, day)
        actions = due_records(self.book, kinds.CORPORATE_ACTIONS, products, day)
        for product in sorted(withdrawals.keys() | actions.keys()):
            try:
                self._apply_in_order(product, withdrawals.get(product, []), actions.get(product, []))
            except CannotAdjust as refusal:
                self.held_back.add(product)
                self.notes.add(product, refusal.why, refusal.detail)
        with_chains = {product for product, _month, _week in self.endings.chains}
        for product in sorted(with_chains):
            if self._is_retired(product):
                self.endings.end(open_series(self.book, product, day), Reason.RETIREMENT, product)

    def _is_retired(self, product: str) -> bool:
        retired_on = self.book.rules(product).expiries.retired_on
        return retired_on is not None and retired_on <= self.endings.run.date

    def _apply_in_order(self, product: str, withdrawals: list[Dated], actions: list[Dated]) -> None:
        """A withdrawal on an ex-date means the series as they were, unless it names none of those."""
        for ex_date, action in [] if self._is_retired(product) else actions:
            later = []
            for day, withdrawal in withdrawals:
                if day < ex_date or (day == ex_date and self._covers_any(withdrawal)):
                    self._withdraw(withdrawal)
                else:
                    later.append((day, withdrawal))
            withdrawals = later
            self._adjust(action)
        for _day, withdrawal in withdrawals:
            self._withdraw(withdrawal)

    def _covers_any(self, withdrawal: Document) -> bool:
        return bool(covered(withdrawal, open_series(self.book, withdrawal["product"], self.endings.run.date)))

    def _withdraw(self, withdrawal: Document) -> None:
        if _has_changed(kinds.WITHDRAWALS, withdrawal):
            return
        run = self.endings.run
        product = withdrawal["product"]
        AppliedRecord.objects.create(kind=kinds.WITHDRAWALS, code=withdrawal["code"], product_id=product, run=run)
        series = covered(withdrawal, open_series(self.book, product, run.date))
        self.endings.end(series, Reason.WITHDRAWAL, withdrawal["code"], overrules_until=date.max)

    def _adjust(self, record: Document) -> None:
        if _has_changed(kinds.CORPORATE_ACTIONS, record):
            raise CannotAdjust(RunNote.Why.ACTION_CHANGED, record["code"])
        run = self.endings.run
        action = Action.of(self.book, record)
        series = concerned(action, open_series(self.book, action.product, run.date))
        adjust(self.book, run, action, series)
        self.endings.end(series, Reason.ADJUSTMENT, action.code, overrules_until=action.eve)
        self.adjusted += len(series)


def _has_changed(kind: str, record: Document) -> bool:
    """One that was changed or deleted since the run began is left to the next run."""
    return record != state.current()[kind].get(record["code"])
