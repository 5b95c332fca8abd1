"""Reading chains, and storing the series that were added to them. Callers hold the series lock."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db import connection

from refdata.db.bulk import insert_rows
from refdata.ledger import tables
from refdata.ledger.rows import highest_key
from refdata.ledger.writing import NewEntry
from refdata.notation import plain
from strikes.engine.days.months import Month
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.products import LiveExpiry
from strikes.models import Chain, Run
from strikes.prices.stored_prices import Quote
from strikes.series.writing import SeriesToStore, store_series

#: How many products are read, listed and committed together. It bounds memory, and how long other writers wait.
BATCH = 250
#: A product, a contract month and a weekly's slot, which is 0 for a monthly expiry.
ChainKey = tuple[str, str, int]

_KEY_COLUMNS = ("product_id", "contract_month", "week")
_STATE_COLUMNS = ("expiry_date", "strikes", "model", "term_months", "last_listed_on")


def chain_key(product: str, expiry: Expiry) -> ChainKey:
    return product, str(expiry.contract_month), expiry.slot or 0


def earliest_live_month(day: date) -> str:
    """No earlier contract month can still trade on this day, even with an override."""
    return str(Month.of(day) - 1)


class NewSeries(NamedTuple):
    strike: str
    is_lepo: bool
    reason: str
    quote: Quote | None
    #: For a series that a file gives with its own size, or as adjusted already.
    contract_size: Decimal | None = None
    version: int = 0


_ALL_BUT_THE_STRIKE = attrgetter(*(name for name in NewSeries._fields if name != "strike"))


@dataclass(slots=True)
class OpenChain:
    """A chain while a run works on it. Its strikes are kept as text in their one spelling, which is fastest."""

    id: int | None = None
    expiry_date: date = date.min
    strikes: set[str] = field(default_factory=set)
    model: str = ""
    term_months: int | None = None
    last_listed_on: date = date.min
    new: list[NewSeries] = field(default_factory=list)
    changed: bool = False
    #: The size of the series that are added.
    contract_size: Decimal | None = None
    #: Whether a corporate action has just taken its strikes.
    was_adjusted: bool = False

    def add(self, strike: str, reason: str, quote: Quote | None, *, is_lepo: bool = False) -> None:
        if strike not in self.strikes:
            self.strikes.add(strike)
            self.new.append(NewSeries(strike, is_lepo, reason, quote))

    @property
    def is_blank(self) -> bool:
        """Whether it has no strike, no ladder behind it, and was not emptied by a corporate action."""
        return not (self.strikes or self.model or self.was_adjusted)

    def begin_with(self, series: dict[str, NewSeries]) -> None:
        """Fill a blank chain with these standard series, by strike."""
        self.strikes.update(series)
        self.new.extend(series.values())

    def take_over(self, series: NewSeries) -> None:
        """Only a standard series counts towards the chain's ladder."""
        if series.version == 0:
            self.strikes.add(series.strike)
        self.new.append(series)

    def remove(self, strike: str, *, adjusted: bool = False) -> None:
        """A chain that loses its last strike is as good as new, and so gets a first ladder however late it is."""
        self.strikes.discard(strike)
        self.was_adjusted |= adjusted
        self.changed = True
        if not self.strikes:
            self.model = ""

    def set_term(self, live: LiveExpiry) -> None:
        if self.model != live.model.code or self.term_months != live.term.months:
            self.model = live.model.code
            self.term_months = live.term.months
            self.changed = True

    def set_expiry(self, expiry: Expiry) -> None:
        if self.expiry_date != expiry.last_trading_day:
            self.expiry_date = expiry.last_trading_day
            self.changed = True


def spelled(strikes: Sequence[Decimal]) -> list[str]:
    return [plain(strike) for strike in strikes]


def load_chains(products: Sequence[str], day: date) -> dict[ChainKey, OpenChain]:
    """The products' chains that may still be live on a day. Those that ended earlier are not even read."""
    rows = Chain.objects.filter(product__in=products, contract_month__gte=earliest_live_month(day))
    chains = {}
    for row in rows.order_by(*_KEY_COLUMNS).values_list("id", *_KEY_COLUMNS, *_STATE_COLUMNS, named=True):
        chains[row.product_id, row.contract_month, row.week] = OpenChain(
            id=row.id,
            expiry_date=row.expiry_date,
            strikes=set(row.strikes.split()),
            model=row.model,
            term_months=row.term_months,
            last_listed_on=row.last_listed_on,
        )
    return chains


def save_chains(
    chains: dict[ChainKey, OpenChain],
    run: Run,
    entry: NewEntry | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> int:
    """Write what was added as the run's series, and return how many those are.

    Give the transaction's `entry` if it adds no series after these. It then need not read them back.
    `meanwhile` is a released argument for optional work, which is never done.
    """
    stored = [chain for chain in chains.values() if chain.id is not None]
    _update_chains([chain for chain in stored if chain.new or chain.changed], run.date)
    _insert_chains({key: chain for key, chain in chains.items() if chain.id is None and chain.new}, run.date)
    series = list(_new_series(chains.values(), run))
    store_series(series, entry)
    return sum(len(chain.new) for chain in chains.values())


def changed_ids(chains: dict[ChainKey, OpenChain]) -> list[int]:
    """Of chains that have been saved, those that are new or may have another date or term."""
    return [chain.id for chain in chains.values() if chain.id and chain.changed]


def _state(chain: OpenChain, day: date) -> tuple[str | int | None, ...]:
    strikes = " ".join(sorted(chain.strikes, key=float))  # A float keeps the order of up to 15 digits.
    last_listed_on = max(chain.last_listed_on, day)
    return chain.expiry_date.isoformat(), strikes, chain.model, chain.term_months, last_listed_on.isoformat()


def _update_chains(chains: list[OpenChain], day: date) -> None:
    assignments = ", ".join(f"{name} = %s" for name in _STATE_COLUMNS)
    rows = [(*_state(chain, day), chain.id) for chain in chains]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE strikes_chain SET {assignments} WHERE id = %s", rows)


def _insert_chains(chains: dict[ChainKey, OpenChain], day: date) -> None:
    """Store new chains, and give each its id. Under the lock, the rows above the highest id are ours."""
    if not chains:
        return
    highest = highest_key(tables.CHAINS)
    rows = [(*key, *_state(chain, day)) for key, chain in chains.items()]
    insert_rows(Chain, (*_KEY_COLUMNS, *_STATE_COLUMNS), rows, are_plain=True)
    for pk, product, month, week in Chain.objects.filter(id__gt=highest).values_list("id", *_KEY_COLUMNS):
        chains[product, month, week].id = pk


def _new_series(chains: Iterable[OpenChain], run: Run) -> Iterator[SeriesToStore]:
    day, run_id = run.date, run.pk
    for chain in chains:
        for _values, group in groupby(chain.new, _ALL_BUT_THE_STRIKE):
            alike = list(group)
            new = alike[0]
            assert chain.id is not None
            yield SeriesToStore(
                chain_id=chain.id,
                strikes=[each.strike for each in alike],
                is_lepo=new.is_lepo,
                listed_on=day,
                reason=new.reason,
                run_id=run_id,
                contract_size=new.contract_size or (None if new.version else chain.contract_size),
                version=new.version,
                price=new.quote.price if new.quote else None,
                price_date=new.quote.date if new.quote else None,
            )
