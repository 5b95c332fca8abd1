"""The daily run: before pre-trading, each product's day is loaded, planned and stored.

Products are listed in batches, each in one transaction under one lock, and only what is still to do is done. So a run
can be repeated, run twice at once or killed, and every product is either done for the day or untouched.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from refdata.db.locks import Lock, exclusive
from refdata.ledger import effective, tables
from refdata.ledger.writing import NewEntry, Type, recording
from refdata.models.base import Document
from refdata.progress import track
from refdata.records import kinds
from strikes.engine.days.calendars import open_in_any
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.plans import DayPlan, HeldBack, HoldReason
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.records import Withdrawal
from strikes.engine.planning.state import ProductState
from strikes.models import Run, RunNote, Series
from strikes.rules.snapshot import Snapshot, current, today
from strikes.run.planned_prices import stored_prices
from strikes.run.stored_states import StoredProducts
from strikes.run.storing_plans import PlanStore, note_of
from strikes.run.trading_products import furthest_next_day, sitting_out
from strikes.series.chain_store import BATCH, changed_ids, save_chains
from strikes.series.last_runs import record_run

Reason = Series.Reason
Why = RunNote.Why


def run_days(
    snapshot: Snapshot, first: date, last: date | None = None, products: Collection[str] | None = None
) -> list[date]:
    """The days of a range on which any of the products trades; a single closed day stands for the next open one."""
    calendars = snapshot.trading_calendars
    exchange = snapshot.trading_days
    if products:
        calendars = [snapshot.rules(product).expiries.exchange for product in products]
        exchange = open_in_any(calendars)
    days = list(exchange.open_days(first, last)) if last else [exchange.on_or_after(first)]
    if not days:
        raise RuleError(
            "through", gettext_noop("There is no exchange day from %(first)s to %(last)s."), first=first, last=last
        )
    if days[-1] > (limit := furthest_next_day(calendars, today()) or exchange.after(today())):
        raise RuleError("date", gettext_noop("Series can be listed up to the next exchange day, %(day)s."), day=limit)
    return days


def list_series(snapshot: Snapshot, day: date, *, by: str, products: Collection[str] | None = None) -> Run:
    effective.announce(day, by)
    with exclusive(Lock.SERIES), recording(Type.RUN_STARTED, by, tables.RUNS) as entry:
        run = Run.objects.create(date=day, revision_id=snapshot.revision, started_by=by, started_at=timezone.now())
        entry.data = _about(run)
        entry.note(tables.RUN_RESULTS, [run.pk])
    codes = sorted(set(snapshot.products if products is None else products) - sitting_out(snapshot, day))
    for start in track(range(0, len(codes), BATCH), f"Listing {day}"):
        with exclusive(Lock.SERIES), recording(Type.SERIES, by, *tables.OF_RUNS) as entry:
            _run_batch(snapshot, run, codes[start : start + BATCH], entry)
    with transaction.atomic(), recording(Type.RUN_FINISHED, by) as entry:
        Run.objects.filter(pk=run.pk).update(finished_at=timezone.now())
        run.refresh_from_db()
        entry.data = _about(run) | {"listed": run.added, "problems": run.problems}
        entry.note(tables.RUN_RESULTS, [run.pk])
    return run


def _about(run: Run) -> dict[str, object]:
    return {"run": run.pk, "date": run.date.isoformat(), "revision": run.revision_id}


def _run_batch(snapshot: Snapshot, run: Run, products: Sequence[str], entry: NewEntry) -> None:
    """The part of a run that is committed together."""
    stored = StoredProducts(products, run.date)
    states = stored.states(snapshot, through=run.date)
    prices = stored_prices(snapshot, states, run.date, run.date)
    latest = current()
    store = PlanStore(run, stored.chain_ids)
    notes = []
    done = []
    for product, state in states.items():
        plan = _plan(snapshot, latest, product, state, prices[product], run.date)
        store.take(product, plan)
        notes += [note_of(run, product, held) for held in plan.held_back]
        if plan.counts_as_run:
            done.append(product)

    added = len(store.ids) + save_chains(store.chains, run, entry)
    record_run(done, run.date)
    RunNote.objects.bulk_create(notes, batch_size=1000)
    problems = sum(note.why in RunNote.PROBLEMS for note in notes)
    Run.objects.filter(pk=run.pk).update(added=F("added") + added, problems=F("problems") + problems)
    entry.data = _about(run) | {"listed": added}
    entry.note(tables.CHAIN_TERMS, changed_ids(store.chains))
    entry.note(tables.LAST_RUNS, done)
    entry.note(tables.RUN_RESULTS, [run.pk])


def _plan(book: Snapshot, latest: Snapshot, product: str, state: ProductState, prices: Prices, day: date) -> DayPlan:
    """A run keeps to one revision, but never acts on a record that has been changed since.

    Such a withdrawal is left to the next run. An action or a reversal bears on the price too, so the product waits.
    """
    if latest.revision != book.revision and (state.last_day or day) <= day:
        for kind in (kinds.CORPORATE_ACTIONS, kinds.REVERSALS):
            for record in _changed_records(book, latest, kind, product):
                if record["ex_date"] <= day.isoformat():
                    return DayPlan(day=day, held_back=[HeldBack(HoldReason.ACTION_CHANGED, record["code"])])
        changed = {record["code"] for record in _changed_records(book, latest, kinds.WITHDRAWALS, product)}
        waiting = [
            each for each in state.records.waiting if not (isinstance(each, Withdrawal) and each.code in changed)
        ]
        state = replace(state, records=replace(state.records, waiting=tuple(waiting)))
    return plan_day(book.rules(product), state, prices, day)


def _changed_records(book: Snapshot, latest: Snapshot, kind: str, product: str) -> list[Document]:
    was = [record for _day, record in book.dated_records(kind, product)]
    now = [record for _day, record in latest.dated_records(kind, product)]
    return [record for record in (*was, *now) if record not in was or record not in now]
