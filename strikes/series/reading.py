"""Listed series, read from the stored rows. The rules only say when each expiry ends."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from django.db.models import Exists, OuterRef, Q, QuerySet

from refdata.ledger.reading import last_key_known
from refdata.ledger.tables import SERIES, SERIES_ENDS, Table
from strikes import answers
from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.days.months import Month
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.models import Chain, Run, Series, SeriesEnd
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import Listed, Snapshot, today
from strikes.series.chain_store import ChainKey, chain_key, earliest_live_month
from strikes.series.series_rows import ChainFacts, SeriesRow, Stored, series_row

COLUMNS = tuple(name for name in SeriesRow.__annotations__ if name != "weekday")
#: A chain's last day, as known on a day.
_LastDay = Callable[[Rulebook, Chain, date], date]


def key_of(chain: Chain) -> ChainKey:
    return chain.product_id, chain.contract_month, chain.week


def expiry_key_of(chain: Chain) -> ExpiryKey:
    return Month.parse(chain.contract_month), chain.week or None


def last_trading_day(book: Rulebook, chain: Chain, day: date = date.max) -> date:
    """A chain's date as known on a day. The rules have it, because an override may have moved it since the last run."""
    if chain.product_id not in book.products:
        return chain.expiry_date
    return book.rules(chain.product_id).last_trading_day(expiry_key_of(chain), chain.expiry_date, day)


def _last_live_day(book: Rulebook, chain: Chain, day: date = date.max) -> date:
    if chain.product_id not in book.products:
        return chain.expiry_date
    return book.rules(chain.product_id).last_live_day(expiry_key_of(chain), chain.expiry_date, day)


def retirement_day(book: Rulebook, chain: Chain) -> date | None:
    """The first day without a chain that its product's retirement cuts short, whether or not a run has stored that."""
    product = book.products.get(chain.product_id)
    if product is None or product["retired_on"] is None:
        return None
    last_day = _last_live_day(book, chain)
    return last_day + ONE_DAY if last_day < last_trading_day(book, chain) else None


def products_with_retirement(book: Rulebook) -> set[str]:
    """Those that have been retired, or will be."""
    return {code for code, product in book.products.items() if product["retired_on"]}


def _by_known_runs(table: Table, revision: int, known_at: datetime | None) -> Q:
    runs = Q(run__revision__lte=revision)
    if known_at:
        runs &= Q(run__started_at__lte=known_at, id__lte=last_key_known(table, known_at))
    return runs


def _all_series() -> QuerySet[Series]:
    return Series.objects.select_related("chain", "run").defer("chain__strikes")


def known_series(revision: int, known_at: datetime | None = None) -> QuerySet[Series]:
    """The series of runs that used this revision or an earlier one, and that were stored by that instant."""
    return _all_series().filter(_by_known_runs(SERIES, revision, known_at))


def known_ends(revision: int, known_at: datetime | None) -> QuerySet[SeriesEnd]:
    return SeriesEnd.objects.filter(_by_known_runs(SERIES_ENDS, revision, known_at))


def standing_series(revision: int, known_at: datetime | None, day: date) -> QuerySet[Series]:
    """The known series, without those that the same runs had ended by a day."""
    ends = known_ends(revision, known_at).filter(series=OuterRef("pk"), ended_on__lte=day)
    return known_series(revision, known_at).filter(~Exists(ends))


def added_by(run: Run) -> QuerySet[Series]:
    return _all_series().filter(run=run).order_by("id")


def ended_by(run: Run) -> QuerySet[Series]:
    return _all_series().filter(end__run=run).order_by("id")


def _lasting(book: Rulebook, series: QuerySet[Series], product: str, day: date, last_day: _LastDay) -> list[Series]:
    """Those whose chain's last day has not passed, in order of expiry and strike."""
    recent = series.filter(chain__product=product, chain__contract_month__gte=earliest_live_month(day))
    # A join would build a chain and a run anew for each series, which takes most of the time.
    found = list(recent.select_related(None))
    chains = Chain.objects.defer("strikes").in_bulk({each.chain_id for each in found})
    runs = Run.objects.in_bulk({each.run_id for each in found})
    ends = {pk: last_trading_day(book, chain, day) for pk, chain in chains.items()}
    lasting = {pk for pk, chain in chains.items() if last_day(book, chain, day) >= day}
    live = [each for each in found if each.chain_id in lasting]
    for each in live:
        each.chain = chains[each.chain_id]
        each.run = runs[each.run_id]
    return sorted(live, key=lambda each: (ends[each.chain_id], each.chain.week, each.version, each.strike, each.pk))


def open_series(book: Rulebook, product: str, day: date) -> list[Series]:
    """The product's series that nothing has ended so far, and whose expiry has not passed on a day."""
    return _lasting(book, _all_series().filter(end=None), product, day, last_trading_day)


def live_series(snapshot: Snapshot, product: str, day: date, known_at: datetime | None = None) -> list[Series]:
    """What is listed on an exchange day, whether or not today's rules would list it."""
    series = standing_series(snapshot.revision, known_at, day).filter(listed_on__lte=day)
    return _lasting(snapshot, series, product, day, _last_live_day)


@dataclass(frozen=True)
class OnDay:
    """The exchange day that a question was answered for, and its series."""

    day: date
    series: list[Series]


def of_product(
    snapshot: Snapshot, product: str, asked: date | None, expiry: date | None, known_at: datetime | None
) -> OnDay:
    """A question that finds no series is refused where the rules refuse it, as for an expiry that never was."""
    rules = snapshot.rules(product).expiries
    day = rules.exchange.on_or_after(asked or today())
    series = live_series(snapshot, product, day, known_at)
    if expiry:
        series = [each for each in series if last_trading_day(snapshot, each.chain, day) == expiry]
    if not series:
        answers.listed_on(snapshot, product, day, expiry)
    return OnDay(day, series)


def new_on(snapshot: Snapshot, asked: date, known_at: datetime | None) -> tuple[date, QuerySet[Series]]:
    """A day's new series. A closed day stands for the next open one, unless it was run before it was closed."""
    day = snapshot.trading_days.on_or_after(asked)
    if day != asked:
        passed_over = known_series(snapshot.revision, known_at).filter(listed_on__gte=asked, listed_on__lt=day)
        day = passed_over.order_by("listed_on").values_list("listed_on", flat=True).first() or day
    series = standing_series(snapshot.revision, known_at, day).filter(listed_on=day)
    retired = [product for product in products_with_retirement(snapshot) if snapshot.rules(product).is_retired(day)]
    return day, series.exclude(chain__product__in=retired) if retired else series


def series_of(series: QuerySet[Series], product: str, listed: Sequence[Listed], day: date) -> QuerySet[Series]:
    """The standard series that these expiries have on a day."""
    chains = Q()
    for _product, month, week in (chain_key(product, each.live.expiry) for each in listed):
        chains |= Q(chain__contract_month=month, chain__week=week)
    ended = SeriesEnd.objects.filter(series=OuterRef("pk"), ended_on__lte=day)
    found = series.filter(chains, ~Exists(ended), chain__product=product, listed_on__lte=day, version=0)
    return found.order_by("chain__expiry_date", "strike")


def chain_facts(book: Rulebook, chain: Chain, day: date = date.max) -> ChainFacts:
    """With the expiry's date as known on a day, or else as known now."""
    product = book.products.get(chain.product_id)
    expiry = last_trading_day(book, chain, day).isoformat()
    decimals = product["strike_decimals"] if product else 2
    return ChainFacts(chain.product_id, expiry, chain.contract_month, chain.week, decimals)


def rows(book: Rulebook, series: Iterable[Series], day: date = date.max) -> Iterator[SeriesRow]:
    """With each expiry's date as known on a day, or else as known now."""

    @lru_cache(maxsize=64)
    def facts_of(chain: Chain) -> ChainFacts:
        return chain_facts(book, chain, day)

    for each in series:
        yield series_row(facts_of(each.chain), Stored.of(each))
