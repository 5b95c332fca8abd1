"""Storing what the planner has planned. The caller holds the series lock."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from refdata.db.bulk import insert_rows
from refdata.ledger import tables
from refdata.ledger.rows import highest_key
from refdata.notation import plain
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.plans import DayPlan, HeldBack, NewStrike, Step
from strikes.engine.planning.prices import Quote
from strikes.engine.planning.series import Series as PlannerSeries
from strikes.models import AppliedRecord, Run, RunNote, Series, SeriesEnd
from strikes.rules.decided import KIND_OF
from strikes.series.chain_store import ChainKey, NewSeries, OpenChain
from strikes.series.writing import SeriesToStore, store_series

_spelled = lru_cache(maxsize=8192)(plain)
_END_COLUMNS = ("series_id", "ended_on", "reason", "record", "overrules_request", "run_id")


@lru_cache(maxsize=256)
def _new_series(new: NewStrike, quote: Quote | None) -> NewSeries:
    """A product's expiries mostly get the same strikes."""
    return NewSeries(_spelled(new.strike), new.is_lepo, new.reason.value, quote)


def note_of(run: Run, product: str, held: HeldBack) -> RunNote:
    detail = held.detail or " ".join(map(plain, held.strikes))
    return RunNote(run=run, product=product, expiry_date=held.expiry_date, why=held.reason.value, detail=detail)


def record_of(product: str, step: Step) -> str:
    """What a step's ends are recorded under."""
    return step.record.code if step.record else product


@dataclass
class PlanStore:
    """Steps are stored at once, in their order. The chains are collected, so that a batch saves them together."""

    run: Run
    chain_ids: Mapping[tuple[str, ExpiryKey], int]
    chains: dict[ChainKey, OpenChain] = field(default_factory=dict)
    #: The ids of the series that steps have listed.
    ids: dict[PlannerSeries, int] = field(default_factory=dict)

    def take(self, product: str, plan: DayPlan) -> None:
        for step in plan.steps:
            self._store_step(product, step)
        for expiry, (chain, new, quote) in plan.chains.items():
            month, week = expiry
            self.chains[product, str(month), week or 0] = OpenChain(
                id=self.chain_ids.get((product, expiry)),
                expiry_date=chain.expiry_date,
                strikes=set(map(_spelled, chain.strikes)),
                model=chain.model,
                term_months=chain.term_months,
                new=[_new_series(strike, quote) for strike in new],
                changed=True,
                contract_size=plan.contract_size,
            )

    def _store_step(self, product: str, step: Step) -> None:
        if step.record:
            AppliedRecord.objects.create(
                kind=KIND_OF[type(step.record)],
                code=step.record.code,
                product_id=product,
                run=self.run,
                r_factor=step.adjustment.r if step.adjustment else None,
                closing_price=step.closing_price,
            )
        if step.listed:
            highest = highest_key(tables.SERIES)
            store_series([self._to_store(product, series) for series in step.listed])
            new_ids = Series.objects.filter(id__gt=highest).order_by("id").values_list("id", flat=True)
            self.ids.update(zip(step.listed, new_ids, strict=True))
        record = record_of(product, step)
        ends = []
        for series in step.ended:
            overrules = series in step.overruled
            ends.append((self._id_of(series), self.run.date, step.reason.value, record, overrules, self.run.pk))
        insert_rows(SeriesEnd, _END_COLUMNS, ends)

    def _id_of(self, series: PlannerSeries) -> int:
        return series.id or self.ids[series]

    def _to_store(self, product: str, series: PlannerSeries) -> SeriesToStore:
        return SeriesToStore(
            chain_id=self.chain_ids[product, series.expiry],
            strikes=[series.contract.strike],
            is_lepo=series.contract.is_lepo,
            listed_on=self.run.date,
            reason=series.reason.value,
            run_id=self.run.pk,
            contract_size=series.contract.size,
            version=series.contract.version,
            adjusted_from_id=self._id_of(series.adjusted_from) if series.adjusted_from else None,
            original_listed_on=series.first_listed_on,
        )
