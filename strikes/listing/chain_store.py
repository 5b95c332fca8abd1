"""Reading chains and adding series to them. Callers hold the series lock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import connection

from refdata.bulk import adapted, insert_rows
from refdata.notation import plain
from strikes.engine.expiries import Expiry
from strikes.engine.months import Month
from strikes.engine.products import LiveExpiry
from strikes.listing.stored_prices import Quote
from strikes.models import Chain, Run, Series

#: How many products are read, listed and committed together. It bounds memory, and how long other writers wait.
BATCH = 250
ChainKey = tuple[str, str, int]
_STATE = ("expiry_date", "strikes", "model", "term_months", "last_listed_on")


def chain_key(product: str, expiry: Expiry) -> ChainKey:
    return product, str(expiry.contract_month), expiry.week or 0


@dataclass(slots=True)
class OpenChain:
    """A chain while strikes are being added. They are kept as text in their one spelling, which is fastest."""

    id: int | None = None
    expiry_date: date = date.min
    strikes: set[str] = field(default_factory=set)
    model: str = ""
    term_months: int | None = None
    last_listed_on: date = date.min
    new: list[tuple[str, bool, str, Quote | None]] = field(default_factory=list)
    changed: bool = False

    def add(self, strike: str, reason: str, quote: Quote | None, *, is_lepo: bool = False) -> None:
        if strike not in self.strikes:
            self.strikes.add(strike)
            self.new.append((strike, is_lepo, reason, quote))

    def set_term(self, live: LiveExpiry) -> None:
        if (self.model, self.term_months) != (live.model.code, live.term.months):
            self.model, self.term_months, self.changed = live.model.code, live.term.months, True

    def set_expiry(self, expiry: Expiry) -> None:
        if self.expiry_date != expiry.last_trading_day:
            self.expiry_date, self.changed = expiry.last_trading_day, self.id is not None


def spelled(strikes: Sequence[Decimal]) -> list[str]:
    return [plain(strike) for strike in strikes]


def load_chains(products: Sequence[str], day: date) -> dict[ChainKey, OpenChain]:
    """The products' chains that may still be live on a day. Those that ended earlier are not even read."""
    rows = Chain.objects.filter(product__in=products, contract_month__gte=str(Month.of(day) - 1))
    return {
        (product, month, week): OpenChain(pk, expiry, set(strikes.split()), model, months, last)
        for pk, product, month, week, expiry, strikes, model, months, last in rows.values_list(
            "id", "product", "contract_month", "week", *_STATE
        )
    }


def save_chains(chains: dict[ChainKey, OpenChain], run: Run) -> int:
    """Write what was added as the run's series, and return how many those are."""

    def state(chain: OpenChain) -> tuple[object, ...]:
        last = max(chain.last_listed_on, run.date)
        return chain.expiry_date, " ".join(sorted(chain.strikes, key=Decimal)), chain.model, chain.term_months, last

    updates = [(*map(adapted, state(c)), c.id) for c in chains.values() if c.id and (c.new or c.changed)]
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE strikes_chain SET {', '.join(f'{name} = %s' for name in _STATE)} WHERE id = %s", updates
        )
    if created := {key: chain for key, chain in chains.items() if chain.id is None and chain.new}:
        newest = Chain.objects.order_by("-id").values_list("id", flat=True).first() or 0
        columns = ("product_id", "contract_month", "week", *_STATE)
        insert_rows(Chain, columns, [(*key, *state(chain)) for key, chain in created.items()])
        inserted = Chain.objects.filter(id__gt=newest).values_list("id", "product", "contract_month", "week")
        for pk, product, month, week in inserted:
            created[product, month, week].id = pk
    rows = [
        (chain.id, strike, is_lepo, run.date, reason, quote and quote.price, quote and quote.date, run.pk)
        for chain in chains.values()
        for strike, is_lepo, reason, quote in chain.new
    ]
    insert_rows(Series, ("chain_id", "strike", "is_lepo", "listed_on", "reason", "price", "price_date", "run_id"), rows)
    return len(rows)
