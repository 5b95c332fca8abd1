"""The rows that the released names take, as the planner's values."""

from collections.abc import Iterable

from strikes.engine.adjustments import Contract
from strikes.engine.days.months import Month
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.series import ListReason
from strikes.engine.planning.series import Series as PlannerSeries
from strikes.models import Series
from strikes.series.chain_store import ChainKey


def key_of_expiry(product: str, expiry: ExpiryKey) -> ChainKey:
    month, week = expiry
    return product, str(month), week or 0


def expiry_of_key(key: ChainKey) -> ExpiryKey:
    _product, month, week = key
    return Month.parse(month), week or None


def stored_contract(row: Series) -> Contract:
    return Contract(strike=row.strike, version=row.version, size=row.contract_size, is_lepo=row.is_lepo)


def planner_series(rows: Iterable[Series]) -> dict[PlannerSeries, Series]:
    """Each with the row that it stands for, in the rows' order."""
    found = {}
    for row in rows:
        series = PlannerSeries(
            id=row.pk,
            expiry=(Month.parse(row.chain.contract_month), row.chain.week or None),
            contract=stored_contract(row),
            reason=ListReason(row.reason),
            listed_on=row.listed_on,
            first_listed_on=row.original_listed_on or row.listed_on,
        )
        found[series] = row
    return found
