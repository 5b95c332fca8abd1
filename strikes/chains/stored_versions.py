"""The adjusted series that are stored, for holding a chains file against them."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from strikes.chains.chain_files import FileChain, FileSeries
from strikes.models import Series
from strikes.series.chain_store import ChainKey, earliest_live_month

#: A chain's adjusted series, each as its strike and version.
Adjusted = set[tuple[Decimal, int]]
#: The same, each with the sizes of the series that have that strike and version.
AdjustedSizes = dict[tuple[Decimal, int], set[Decimal | None]]


def adjusted_series(products: Collection[str], day: date) -> dict[ChainKey, Adjusted]:
    """Those that are live on a day. Looking up a chain that has none gives an empty set."""
    live = _not_ended(products, day).filter(listed_on__lte=day)
    return defaultdict(set, {key: set(sizes) for key, sizes in _by_chain(live).items()})


def adjusted_sizes(products: Collection[str], day: date) -> dict[ChainKey, AdjustedSizes]:
    """With their sizes, and with those listed after the day: a load must not take them for new."""
    return _by_chain(_not_ended(products, day))


def _not_ended(products: Collection[str], day: date) -> QuerySet[Series]:
    return Series.objects.filter(
        Q(end=None) | Q(end__ended_on__gt=day),
        version__gt=0,
        chain__product__in=products,
        chain__contract_month__gte=earliest_live_month(day),
    )


def _by_chain(series: QuerySet[Series]) -> dict[ChainKey, AdjustedSizes]:
    found: dict[ChainKey, AdjustedSizes] = defaultdict(dict)
    columns = ("chain__product", "chain__contract_month", "chain__week", "strike", "version", "contract_size")
    for product, month, week, strike, version, size in series.values_list(*columns):
        found[product, month, week].setdefault((strike, version), set()).add(size)
    return found


def is_stored_adjusted(series: FileSeries, chain: FileChain, stored: Collection[tuple[Decimal, int]]) -> bool:
    """A file without versions cannot say so of a strike, which is then taken for the adjusted series that has it."""
    if series.version:
        return (series.strike, series.version) in stored
    has_versions = "version" in chain.row.values
    return not has_versions and any(strike == series.strike for strike, _version in stored)


def is_further_size(series: FileSeries, chain: FileChain, stored: AdjustedSizes) -> bool:
    """Whether a file with ISINs has an adjusted series beside all those that are stored with its strike and version."""
    stored_sizes = stored.get((series.strike, series.version))
    if not chain.isins or not stored_sizes or series.contract_size in stored_sizes:
        return False
    return all(series._replace(contract_size=size) in chain.series for size in stored_sizes)
