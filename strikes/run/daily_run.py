"""The daily run: before pre-trading, apply what staff decided, and complete every live expiry's ladder (2.3.9).

Products are listed in batches, each in one transaction under one lock, and only what is still to do is done. So a run
can be repeated, run twice at once or killed, and every product is either done for the day or untouched.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from refdata.db.locks import Lock, exclusive
from refdata.ledger import effective, tables
from refdata.ledger.writing import NewEntry, Type, recording
from refdata.notation import plain
from refdata.progress import track
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.ladders import lepo_strike
from strikes.models import Chain, Run, RunNote, Series
from strikes.prices.stored_prices import Quote, underlying_of
from strikes.rules.snapshot import Snapshot, today
from strikes.run.completion import Completer
from strikes.run.day_prices import DayPrices
from strikes.run.due_records import DueRecords
from strikes.run.endings import Endings, Withdrawn, withdrawn_strikes
from strikes.run.extra_strikes import Request, requests_due
from strikes.run.missing_puts import note_missing_puts
from strikes.run.run_notes import Notes
from strikes.series.chain_store import BATCH, ChainKey, OpenChain, chain_key, changed_ids, load_chains, save_chains
from strikes.series.last_runs import last_run_days, record_run
from strikes.series.reading import last_trading_day

Reason = Series.Reason
Why = RunNote.Why


def run_days(snapshot: Snapshot, first: date, last: date | None = None) -> list[date]:
    """The days of a range on which any product trades; a single closed day stands for the next open one."""
    exchange = snapshot.trading_days
    days = list(exchange.open_days(first, last)) if last else [exchange.on_or_after(first)]
    if not days:
        raise RuleError(
            "through", gettext_noop("There is no exchange day from %(first)s to %(last)s."), first=first, last=last
        )
    if days[-1] > (limit := _furthest_next_day(snapshot)):
        raise RuleError("date", gettext_noop("Series can be listed up to the next exchange day, %(day)s."), day=limit)
    return days


def _furthest_next_day(snapshot: Snapshot) -> date:
    days = [snapshot.trading_days.after(today())]
    for calendar in snapshot.trading_calendars:
        with suppress(RuleError):
            days.append(calendar.after(today()))
    return max(days)


def list_series(snapshot: Snapshot, day: date, *, by: str, products: Collection[str] | None = None) -> Run:
    effective.announce(day, by)
    with exclusive(Lock.SERIES), recording(Type.RUN_STARTED, by, tables.RUNS) as entry:
        run = Run.objects.create(date=day, revision_id=snapshot.revision, started_by=by, started_at=timezone.now())
        entry.data = _about(run)
        entry.note(tables.RUN_RESULTS, [run.pk])
    codes = sorted(snapshot.products if products is None else products)
    requests = requests_due(snapshot, day)
    for start in track(range(0, len(codes), BATCH), f"Listing {day}"):
        with exclusive(Lock.SERIES), recording(Type.SERIES, by, *tables.OF_RUNS) as entry:
            _Batch(snapshot, run, requests, entry).run_products(codes[start : start + BATCH])
    with transaction.atomic(), recording(Type.RUN_FINISHED, by) as entry:
        Run.objects.filter(pk=run.pk).update(finished_at=timezone.now())
        run.refresh_from_db()
        entry.data = _about(run) | {"listed": run.added, "problems": run.problems}
        entry.note(tables.RUN_RESULTS, [run.pk])
    return run


def _about(run: Run) -> dict[str, object]:
    return {"run": run.pk, "date": run.date.isoformat(), "revision": run.revision_id}


class _Batch:
    """The part of a run that is committed together."""

    def __init__(self, snapshot: Snapshot, run: Run, requests: Mapping[ChainKey, Request], entry: NewEntry) -> None:
        self.entry = entry
        self.snapshot = snapshot
        self.run = run
        self.day = run.date
        self.requests = requests
        self.notes = Notes(run)
        self.chains: dict[ChainKey, OpenChain] = {}
        #: The chains that have the smallest strike, and need it for a put too.
        self.need_smallest_put: list[OpenChain] = []

    def run_products(self, codes: Sequence[str]) -> None:
        products = self._not_run_later(codes)
        self.chains = load_chains(products, self.day)
        due = DueRecords(self.snapshot, Endings(self.run, self.chains, self.requests), self.notes)
        due.apply(products)
        done = set(due.endings.touched)
        products = [product for product in products if product not in due.held_back]

        expiries = {product: self._live_expiries(product) for product in products}
        prices = self._prices(expiries)
        withdrawn = withdrawn_strikes(self.snapshot, products, self.day)
        for product in products:
            if expiries[product] and self._list_product(product, expiries[product], prices, withdrawn):
                done.add(product)
        done |= self._list_requests_outside_the_rules(expiries, withdrawn)

        added = due.adjusted + save_chains(self.chains, self.run, self.entry)
        note_missing_puts([chain.id for chain in self.need_smallest_put if chain.id], self.notes)
        record_run(done, self.day)
        self.notes.save()
        Run.objects.filter(pk=self.run.pk).update(
            added=F("added") + added, problems=F("problems") + self.notes.problems
        )
        self.entry.data = _about(self.run) | {"listed": added}
        self.entry.note(tables.CHAIN_TERMS, changed_ids(self.chains))
        self.entry.note(tables.LAST_RUNS, done)
        self.entry.note(tables.RUN_RESULTS, [self.run.pk])

    def _not_run_later(self, codes: Sequence[str]) -> list[str]:
        last_days = last_run_days(codes)
        products = []
        for product in codes:
            if last_days.get(product, date.min) > self.day:
                self.notes.add(product, Why.LATER_DAY_LISTED, last_days[product])
            else:
                products.append(product)
        return products

    def _live_expiries(self, product: str) -> list[LiveExpiry]:
        rules = self.snapshot.rules(product).expiries
        try:
            if rules.is_listed(self.day) and rules.exchange.is_open(self.day):
                return self.snapshot.rules(product).on(self.day)
        except RuleError as error:
            self.notes.add(product, Why.UNANSWERABLE, error)
        return []

    def _prices(self, expiries: Mapping[str, list[LiveExpiry]]) -> DayPrices:
        wanted = set()
        for product, of_product in expiries.items():
            wanted |= {underlying_of(product, live.expiry) for live in of_product}
        return DayPrices(self.snapshot, wanted, self.day)

    def _list_product(
        self, product: str, expiries: list[LiveExpiry], prices: DayPrices, withdrawn: Mapping[ChainKey, Withdrawn]
    ) -> bool:
        """Return whether the product counts as run. One that was held back whole can still catch up on earlier days."""
        rules = self.snapshot.rules(product)
        quotes = prices.usable(product, expiries, rules.expiries.exchange, self.notes)
        completer = Completer(rules, self.day)
        contract_size = self.snapshot.contract_size(product, self.day)
        smallest = plain(lepo_strike(rules.strike_decimals))
        counts_as_run = bool(quotes)
        for live in expiries:
            key = chain_key(product, live.expiry)
            chain = self.chains.setdefault(key, OpenChain())
            chain.set_expiry(live.expiry)
            chain.contract_size = contract_size
            quote = quotes.get(live.expiry.key)
            if quote:
                too_late = completer.complete(chain, live, quote, withdrawn[key].strikes)
                if too_late:
                    self.notes.add(product, Why.CLOSE_TO_EXPIRY, " ".join(too_late), chain.expiry_date)
            if key in self.requests:
                self._list_request(key, quote, withdrawn[key])
            if smallest in chain.strikes:
                in_ladder = quote and smallest in completer.ladder(live.term, quote.price)
                if in_ladder or (key in self.requests and smallest in self.requests[key].strikes):
                    self.need_smallest_put.append(chain)
            if chain.new:
                counts_as_run = True
        return counts_as_run

    def _list_request(self, key: ChainKey, quote: Quote | None, withdrawn: Withdrawn) -> None:
        request = self.requests[key]
        chain = self.chains[key]
        wanted = [strike for strike in request.still_wanted(withdrawn.against_request) if strike not in chain.strikes]
        if wanted and request.is_outdated:
            self.notes.add(key[0], Why.REQUEST_OUTDATED, " ".join(wanted), chain.expiry_date)
            return
        for strike in wanted:
            chain.add(strike, Reason.REQUEST.value, quote)

    def _list_requests_outside_the_rules(
        self, expiries: Mapping[str, list[LiveExpiry]], withdrawn: Mapping[ChainKey, Withdrawn]
    ) -> set[str]:
        """An expiry that the rules no longer have still trades, so staff can ask for strikes in it."""
        products = set()
        for key in self.requests.keys() & self.chains.keys():
            product = key[0]
            chain = self.chains[key]
            in_rules = {chain_key(product, live.expiry) for live in expiries.get(product, ())}
            if not in_rules or key in in_rules or not chain.strikes:
                continue
            if last_trading_day(self.snapshot, Chain.objects.get(pk=chain.id or 0), self.day) >= self.day:
                chain.contract_size = self.snapshot.contract_size(product, self.day)
                self._list_request(key, None, withdrawn[key])
            if chain.new:
                products.add(product)
        return products
