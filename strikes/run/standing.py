"""Where the listing stands: the day that needs attention, what is in its way, and the days around it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from refdata.models import LedgerEntry
from strikes.engine.errors import RuleError
from strikes.models import Run, RunNote, SettlementPrice
from strikes.prices.stored_prices import Underlying, held_prices
from strikes.rules.rulebook import remembered
from strikes.rules.snapshot import Snapshot, today
from strikes.run import readiness
from strikes.run.forecasting import forecast
from strikes.run.readiness import Readiness
from strikes.run.since_the_run import Outdated, outdated
from strikes.run.trading_products import trading_on
from strikes.run.wrong_strikes import WrongStrikes, wrong_strikes
from strikes.series.chain_store import BATCH


@dataclass(frozen=True)
class DueDay:
    readiness: Readiness
    outdated: Outdated
    #: The exchange day whose prices it needs, how many it needs, and which are neither accepted nor held.
    eve: date
    prices: int
    missing: list[Underlying]
    #: How many strikes its run would add for the waiting products. None where they are too many to plan at once.
    to_list: int | None
    last_run: Run | None
    #: By product, where its exchange was closed on `eve`.
    earlier_eves: Mapping[str, date] = field(default_factory=dict)

    def eve_of(self, product: str) -> date:
        return self.earlier_eves.get(product, self.eve)

    @property
    def day(self) -> date:
        return self.readiness.day

    @property
    def unlisted(self) -> list[str]:
        return sorted({*self.readiness.waiting, *self.outdated.held_back})


@dataclass(frozen=True)
class Standing:
    """It is shared between requests, and must not be modified."""

    #: Today until nothing is left to do for it, and then the next exchange day. None where nothing trades.
    due: DueDay | None
    skipped: date | None
    held: list[SettlementPrice]
    wrong: list[WrongStrikes]
    #: What the latest run could not list.
    problems: list[RunNote]


def standing(book: Snapshot) -> Standing:
    """Every price, run and approval adds to the ledger, so the answer holds until that grows."""
    return _standing(book, today(), LedgerEntry.objects.values_list("digest", flat=True).first())


@remembered(most=2)
def _standing(book: Snapshot, day: date, _ledger: str | None) -> Standing:
    held = list(held_prices())
    due = _due_day(book, day, held)
    run = due.last_run if due else None
    return Standing(
        due=due,
        skipped=readiness.first_skipped_day(book, due.day) if due else None,
        held=held,
        wrong=wrong_strikes(book, day),
        problems=list(run.notes.filter(why__in=RunNote.PROBLEMS)[:BATCH]) if run else [],
    )


def _due_day(book: Snapshot, first: date, held: list[SettlementPrice]) -> DueDay | None:
    days = []
    with suppress(RuleError):
        days = [day for day in (first, book.trading_days.after(first)) if trading_on(book, day)]
    for day in days:
        ready = readiness.readiness(book, day)
        since = outdated(book, day, ready.waiting)
        if ready.waiting or since.products or since.held_back or day == days[-1]:
            return _described(book, ready, since, held)
    return None


def _described(book: Snapshot, ready: Readiness, since: Outdated, held: list[SettlementPrice]) -> DueDay:
    trading = trading_on(book, ready.day)
    eves = {each.eve for each in trading}
    earlier_eves: dict[str, date] = {}
    for each in trading:
        if each.eve < max(eves):
            earlier_eves |= dict.fromkeys(each.codes, each.eve)
    on_hold = set()
    for price in held:
        if price.date == earlier_eves.get(price.product_id, max(eves)):
            on_hold.add((price.product_id, price.underlying_month))
    to_list = None
    if len(ready.waiting) <= BATCH:
        to_list = len(forecast(book, [ready.day], ready.waiting)[0].listed)
    return DueDay(
        readiness=ready,
        outdated=since,
        eve=max(eves),
        prices=sum(len(each.codes) * len(each.months) for each in trading),
        missing=[each for each in readiness.without_price(trading) if each not in on_hold],
        to_list=to_list,
        last_run=Run.objects.filter(date=ready.day, is_import=False).first(),
        earlier_eves=earlier_eves,
    )
