"""The one writer of series rows. Callers hold the series lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from refdata.db.bulk import insert_rows
from refdata.ledger import rows, tables
from refdata.ledger.writing import NewEntry
from strikes.models import Series


@dataclass(slots=True, kw_only=True)
class SeriesToStore:
    """The values are named as the table's columns."""

    chain_id: int
    strike: Decimal | str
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
    spelled = rows.spelled(tables.SERIES, series)
    if entry:
        spelled = entry.on_their_way(tables.SERIES, spelled)
    insert_rows(Series, tables.SERIES.columns_without_key, spelled, are_plain=True)
