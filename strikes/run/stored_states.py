"""Loading what the planner needs to know of products: their chains, records and, where one is due, single series."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache

from django.db.models import Q

from refdata.records import kinds
from strikes.engine.adjustments import Contract
from strikes.engine.days.months import Month
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.due_records import needs_single_series
from strikes.engine.planning.records import Reversal
from strikes.engine.planning.series import ListReason
from strikes.engine.planning.series import Series as PlannerSeries
from strikes.engine.planning.state import AppliedAction, ChainState, ProductState
from strikes.models import AppliedRecord, Chain, Series, SeriesEnd
from strikes.rules.decided import records_of
from strikes.rules.rulebook import Rulebook
from strikes.run.earlier_listings import requests_of_earlier_listings
from strikes.series.chain_store import earliest_live_month
from strikes.series.last_runs import last_run_days

#: No LEPO has a higher strike.
_LARGEST_LEPO = 1

#: Most chains have the same few thousand strikes, and a shared `Decimal` is hashed only once.
_strike = lru_cache(maxsize=8192)(Decimal)


@lru_cache(maxsize=1024)
def _expiry(contract_month: str, week: int) -> ExpiryKey:
    return Month.parse(contract_month), week or None


@dataclass
class StoredProducts:
    """What is stored for some products, as far as it can matter from a day on. The caller reads consistently."""

    products: Sequence[str]
    day: date
    chain_ids: dict[tuple[str, ExpiryKey], int] = field(init=False)

    def __post_init__(self) -> None:
        self.last_days = last_run_days(self.products)
        self._chains: dict[str, dict[ExpiryKey, ChainState]] = defaultdict(dict)
        self._places: dict[int, tuple[str, ExpiryKey]] = {}
        self._done: set[tuple[str, str]] = set()
        self._applied: dict[str, dict[str, AppliedAction]] = defaultdict(dict)
        self._series: dict[tuple[str, bool], tuple[PlannerSeries, ...]] = {}
        self._recent = Chain.objects.filter(
            product__in=self.products, contract_month__gte=earliest_live_month(self.day)
        )
        self._load_chains()
        # A review can read inside a transaction that sees later commits, and so meet chains that it has not loaded.
        self._recent = self._recent.filter(id__lte=max(self._places, default=0))
        self._load_lepos()
        self._load_applied_records()
        self.chain_ids = {place: pk for pk, place in self._places.items()}

    def states(self, book: Rulebook, through: date, products: Collection[str] = ()) -> dict[str, ProductState]:
        """For planning up to a day by these rules; for some of the products, or else for all."""
        done = self._done | requests_of_earlier_listings(book, products or self.products)
        states = {}
        for product in products or self.products:
            records = records_of(book, product, done)
            series = None
            if needs_single_series(book.rules(product), records, through):
                with_ancestors = any(isinstance(record, Reversal) for record in records.waiting)
                series = self._single_series(product, with_ancestors)
            states[product] = ProductState(
                chains=self._chains[product],
                series=series,
                records=records,
                applied=self._applied[product],
                last_day=self.last_days.get(product),
            )
        return states

    def _load_chains(self) -> None:
        columns = ("id", "product", "contract_month", "week", "expiry_date", "strikes", "model", "term_months")
        for pk, product, month, week, expiry_date, strikes, model, term_months in self._recent.values_list(*columns):
            expiry = _expiry(month, week)
            standard = frozenset(map(_strike, strikes.split()))
            self._chains[product][expiry] = ChainState(expiry_date, standard, model, term_months)
            self._places[pk] = (product, expiry)

    def _load_lepos(self) -> None:
        lepos = Series.objects.filter(chain__in=self._recent, strike__lte=_LARGEST_LEPO, is_lepo=True, version=0)
        for pk, strike in lepos.filter(end=None).values_list("chain", "strike"):
            product, expiry = self._places[pk]
            chain = self._chains[product][expiry]
            self._chains[product][expiry] = chain._replace(lepos=chain.lepos | {strike})

    def _load_applied_records(self) -> None:
        applied = AppliedRecord.objects.filter(product__in=self.products).select_related("run").order_by("id")
        for record in applied:
            self._done.add((record.kind, record.code))
            of_product = self._applied[record.product_id]
            if record.kind == kinds.CORPORATE_ACTIONS:
                of_product[record.code] = AppliedAction(record.run.date, record.r_factor, record.run_id)
        if self._applied:
            self._load_withdrawn_strikes(list(self._applied))

    def _load_withdrawn_strikes(self, products: Sequence[str]) -> None:
        ends = SeriesEnd.objects.filter(
            Q(reason=SeriesEnd.Reason.WITHDRAWAL) | Q(overrules_request=True),
            series__version=0,
            series__chain__in=self._recent.filter(product__in=products),
        )
        columns = ("series__chain", "series__strike", "reason", "overrules_request", "ended_on")
        for pk, strike, reason, overrules_request, ended_on in ends.order_by("ended_on").values_list(*columns):
            product, expiry = self._places[pk]
            chain = self._chains[product][expiry]
            if reason == SeriesEnd.Reason.WITHDRAWAL:
                chain = chain._replace(withdrawn=chain.withdrawn | {strike})
            if overrules_request:
                chain = chain._replace(overruled={**chain.overruled, strike: ended_on})
            self._chains[product][expiry] = chain

    def _single_series(self, product: str, with_ancestors: bool) -> tuple[PlannerSeries, ...]:
        """Only a reversal needs the series that have ended, because it follows each line back."""
        chains = {self.chain_ids[product, expiry]: expiry for expiry in self._chains[product]}
        if (product, with_ancestors) not in self._series:
            self._series[product, with_ancestors] = _open_series(chains, with_ancestors) if chains else ()
        return self._series[product, with_ancestors]


def _open_series(chains: Mapping[int, ExpiryKey], with_ancestors: bool) -> tuple[PlannerSeries, ...]:
    rows = Series.objects.filter(chain__in=list(chains)).order_by("id")
    if not with_ancestors:
        rows = rows.filter(end=None)
    columns = ("id", "chain", "strike", "version", "contract_size", "is_lepo", "reason", "listed_on", "run")
    loaded: dict[int | None, PlannerSeries] = {}
    ended_by: dict[int | None, str] = {}
    for row in rows.values(*columns, "original_listed_on", "price_date", "adjusted_from", "end__record"):
        loaded[row["id"]] = PlannerSeries(
            id=row["id"],
            run=row["run"],
            expiry=chains[row["chain"]],
            contract=Contract(row["strike"], row["version"], row["contract_size"], row["is_lepo"]),
            reason=ListReason(row["reason"]),
            listed_on=row["listed_on"],
            first_listed_on=row["original_listed_on"] or row["listed_on"],
            price_date=row["price_date"],
            adjusted_from=loaded.get(row["adjusted_from"]),
            made_by=ended_by.get(row["adjusted_from"]),
        )
        if row["end__record"] is not None:
            ended_by[row["id"]] = row["end__record"]
    return tuple(series for pk, series in loaded.items() if pk not in ended_by)
