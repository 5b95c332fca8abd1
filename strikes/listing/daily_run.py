"""The daily run: before pre-trading, complete every live expiry's ladder at its last settlement price (2.3.9).

Products are listed in batches, each in one transaction under one lock, and only what is missing is added. So a run can
be repeated, run twice at once or killed, and every product is either done for the day or untouched.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from django.conf import settings
from django.db.models import F
from django.utils import timezone

from refdata import kinds
from refdata.locks import Lock, exclusive
from refdata.notation import plain
from refdata.progress import track
from strikes.engine.calendars import Calendar
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.expiries import ExpiryKey
from strikes.engine.products import LiveExpiry, ProductRules
from strikes.listing.chain_store import BATCH, OpenChain, chain_key, load_chains, save_chains, spelled
from strikes.listing.stored_prices import Quote, Underlying, held_prices, last_prices, underlying_of
from strikes.models import Run, RunNote, Series
from strikes.rulebook import expiry_key
from strikes.snapshot import Snapshot, today

Reason, Why = Series.Reason, RunNote.Why


def run_days(snapshot: Snapshot, first: date, last: date | None = None) -> list[date]:
    """The exchange days of a range; a single closed day stands for the next open one."""
    exchange = snapshot.exchange
    days = list(exchange.open_days(first, last)) if last else [exchange.on_or_after(first)]
    if not days:
        raise RuleError(
            "through", gettext_noop("There is no exchange day from %(first)s to %(last)s."), first=first, last=last
        )
    if days[-1] > (limit := exchange.after(today())):
        raise RuleError("date", gettext_noop("Series can be listed up to the next exchange day, %(day)s."), day=limit)
    return days


def list_series(snapshot: Snapshot, day: date, *, by: str, products: Collection[str] | None = None) -> Run:
    run = Run.objects.create(date=day, revision_id=snapshot.revision, started_by=by, started_at=timezone.now())
    lister, codes = _Lister(snapshot, run), sorted(snapshot.products if products is None else products)
    for start in track(range(0, len(codes), BATCH), f"Listing {day}"):
        with exclusive(Lock.SERIES):
            lister.list_batch(codes[start : start + BATCH])
    Run.objects.filter(pk=run.pk).update(finished_at=timezone.now())
    run.refresh_from_db()
    return run


class _Lister:
    def __init__(self, snapshot: Snapshot, run: Run) -> None:
        self.snapshot, self.run, self.day = snapshot, run, run.date
        self.notes: list[RunNote] = []
        self.oldest_fresh = cache(self._oldest_fresh)
        self.requested: dict[tuple[str, ExpiryKey], list[str]] = defaultdict(list)
        for record in snapshot.state[kinds.EXTRA_STRIKES].values():
            if (record["from_date"] or "") <= self.day.isoformat():
                self.requested[record["product"], expiry_key(record)] += record["strikes"].split()
        waiting = held_prices().filter(date__lt=self.day).values_list("product", "underlying_month", "date")
        self.held = {Underlying(product, month): day for product, month, day in waiting}

    def list_batch(self, products: Sequence[str]) -> None:
        self.notes = []
        live = {product: list(self._live_expiries(product)) for product in products}
        wanted = {underlying_of(product, each.expiry) for product, expiries in live.items() for each in expiries}
        quotes, chains = last_prices(wanted, before=self.day), load_chains(products, self.day)
        for product, expiries in live.items():
            rules = self.snapshot.rules(product)
            usable = self._usable_quotes(product, rules, expiries, quotes)
            ladders: dict[tuple[int, Decimal], list[str]] = {}
            for each in expiries:
                chain = chains.setdefault(chain_key(product, each.expiry), OpenChain())
                chain.set_expiry(each.expiry)
                quote = usable.get(underlying_of(product, each.expiry))
                if quote:
                    if (key := (id(each.term), quote.price)) not in ladders:
                        ladders[key] = spelled(each.term.ladder(quote.price).strikes)
                    self._complete(product, rules, each, chain, quote, ladders[key])
                if self.requested and chain.last_listed_on <= self.day:
                    for strike in self.requested.get((product, each.expiry.key), ()):
                        chain.add(strike, Reason.REQUEST.value, quote)
        added, problems = save_chains(chains, self.run), sum(note.why in RunNote.PROBLEMS for note in self.notes)
        RunNote.objects.bulk_create(self.notes, batch_size=1000)
        Run.objects.filter(pk=self.run.pk).update(added=F("added") + added, problems=F("problems") + problems)

    def _note(self, product: str, live: LiveExpiry | None, why: str, detail: object = "") -> None:
        expiry = live.expiry.last_trading_day if live else None
        self.notes.append(RunNote(run=self.run, product=product, expiry_date=expiry, why=why, detail=str(detail)))

    def _live_expiries(self, product: str) -> Iterator[LiveExpiry]:
        rules = self.snapshot.rules(product).expiries
        try:
            if rules.is_listed(self.day) and rules.exchange.is_open(self.day):
                yield from (each.live for each in self.snapshot.listed(self.snapshot.profile(product), self.day))
        except RuleError as error:
            self._note(product, None, Why.UNANSWERABLE, error)

    def _oldest_fresh(self, exchange: Calendar) -> date:
        day = self.day
        for _ in range(settings.STRIKEBOOK_PRICE_MAX_AGE):
            day = exchange.before(day)
        return day

    def _usable_quotes(
        self, product: str, rules: ProductRules, expiries: list[LiveExpiry], quotes: dict[Underlying, Quote]
    ) -> dict[Underlying, Quote]:
        """The fresh prices. Each other one is noted: once for a share, and for each expiry of a future month."""
        usable, noted = {}, set()
        for live in expiries:
            quote = quotes.get(underlying := underlying_of(product, live.expiry))
            held_on = self.held.get(underlying)
            if held_on and (quote is None or held_on >= quote.date):
                why, detail = Why.HELD_PRICE, str(held_on)
            elif quote is None:
                why, detail = Why.NO_PRICE, ""
            elif quote.date < self.oldest_fresh(rules.expiries.exchange):
                why, detail = Why.STALE_PRICE, str(quote.date)
            else:
                usable[underlying] = quote
                continue
            if underlying.month or underlying not in noted:
                self._note(product, live if underlying.month else None, why, f"{underlying.month} {detail}".strip())
            noted.add(underlying)
        return usable

    def _complete(
        self, product: str, rules: ProductRules, live: LiveExpiry, chain: OpenChain, quote: Quote, ladder: list[str]
    ) -> None:
        lepo = [plain(live.lepo)] if live.lepo else []
        missing = [strike for strike in (*lepo, *ladder) if strike not in chain.strikes]
        if chain.last_listed_on > self.day:
            if missing:
                self._note(product, live, Why.LATER_DAY_LISTED, " ".join(missing))
        elif missing and chain.model and not rules.takes_new_series(live.expiry, self.day):
            self._note(product, live, Why.CLOSE_TO_EXPIRY, " ".join(missing))
        else:
            for strike in missing:
                is_lepo = strike not in ladder
                reason = Reason.NEW_EXPIRY if is_lepo else _reason(chain, live, quote, strike)
                chain.add(strike, reason.value, quote, is_lepo=is_lepo)
            chain.set_term(live)


def _reason(chain: OpenChain, live: LiveExpiry, quote: Quote, strike: str) -> Series.Reason:
    """A strike that the chain's previous term would have needed at this price too is there for the price move."""
    if not chain.model:
        return Reason.NEW_EXPIRY
    if chain.model != live.model.code:
        return Reason.CONVERSION
    previous = live.model.term_up_to(chain.term_months)
    if previous is live.term or Decimal(strike) in previous.ladder(quote.price).strikes:
        return Reason.PRICE_MOVE
    return Reason.FINER_TERM
