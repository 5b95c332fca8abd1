"""The adjusted series that are stored, for holding a chains file against them."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Q

from strikes.chains.chain_files import FileChain, FileSeries
from strikes.models import Series
from strikes.series.chain_store import ChainKey, earliest_live_month

#: A chain's adjusted series, each as its strike and version.
Adjusted = set[tuple[Decimal, int]]


def adjusted_series(products: Collection[str], day: date) -> dict[ChainKey, Adjusted]:
    """Those that have not ended by a day. Looking up a chain that has none gives an empty set."""
    series = Series.objects.filter(
        Q(end=None) | Q(end__ended_on__gt=day),
        version__gt=0,
        chain__product__in=products,
        chain__contract_month__gte=earliest_live_month(day),
    )
    found: dict[ChainKey, Adjusted] = defaultdict(set)
    columns = ("chain__product", "chain__contract_month", "chain__week", "strike", "version")
    for product, month, week, strike, version in series.values_list(*columns):
        found[product, month, week].add((strike, version))
    return found


def is_stored_adjusted(series: FileSeries, chain: FileChain, stored: Adjusted) -> bool:
    """A file without versions cannot say so of a strike, which is then taken for the adjusted series that has it."""
    if series.version:
        return (series.strike, series.version) in stored
    has_versions = "version" in chain.row.values
    return not has_versions and any(strike == series.strike for strike, _version in stored)
