"""The one writer of series rows. Callers hold the series lock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from refdata.db.bulk import insert_rows
from refdata.ledger import rows, tables
from refdata.ledger.writing import NewEntry
from strikes.models import Series

_COLUMNS = list(tables.SERIES.columns)[1:]


@dataclass(slots=True, kw_only=True)
class SeriesToStore:
    """Series that differ only in their strikes. The other values are named as the table's columns."""

    strikes: Sequence[Decimal | str]
    chain_id: int
    is_lepo: bool
    listed_on: date
    reason: str
    run_id: int
    contract_size: Decimal | None
    version: int
    price: Decimal | None = None
    price_date: date | None = None
    adjusted_from_id: int | None = None
    original_listed_on: date | None = None


def store_series(series: Sequence[SeriesToStore], entry: NewEntry | None = None) -> None:
    """Give the transaction's `entry` if it adds no series after these. It then need not read them back."""
    new_rows = _rows(series)
    if entry:
        new_rows = entry.on_their_way(tables.SERIES, new_rows)
    insert_rows(Series, _COLUMNS, new_rows, are_plain=True)


def _rows(series: Sequence[SeriesToStore]) -> Iterator[Sequence[object]]:
    """In the ledger's order and spelling."""
    place = _COLUMNS.index("strike")
    shared = rows.spelled(tables.SERIES, [name for name in _COLUMNS if name != "strike"], series)
    for alike, values in zip(series, shared, strict=True):
        before, after = values[:place], values[place:]
        for strike in alike.strikes:
            yield (*before, rows.decimal_text(strike, 4), *after)
