"""The live series at one moment of the ledger, and what has changed between two, for programs that keep a copy."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from enum import IntEnum
from itertools import islice
from operator import attrgetter
from typing import Annotated, Literal, NamedTuple

from django.db.models import Exists, Min, OuterRef, Q, QuerySet

from refdata.db.batches import in_batches
from refdata.ledger import bookmarks
from refdata.ledger.bookmarks import Moment
from refdata.ledger.tables import CHAINS, SERIES, SERIES_ENDS
from refdata.notation import DateText
from strikes import answers
from strikes.engine.memo import Memo
from strikes.models import Chain, Series, SeriesEnd
from strikes.rules import snapshot
from strikes.rules.rulebook import Profile, Rulebook
from strikes.series.chain_store import earliest_live_month
from strikes.series.reading import last_trading_day, products_with_retirement, retirement_day
from strikes.series.series_rows import ChainFacts, SeriesRow, Stored, read_stored, series_row, series_rows

_CHAINS_AT_ONCE = 200
_SERIES_AT_ONCE = 1000
_KEPT_DATES = 50_000
_Change = Annotated[Literal["listed", "ended", "moved"], "Change"]


class Step(IntEnum):
    """In this order, a series that was listed and ended between two looks is gone at the end."""

    LISTED = 0
    MOVED = 1
    ENDED = 2


class Place(NamedTuple):
    """How far an answer has been read: the last row's step, chain and key."""

    step: int = 0
    chain: int = 0
    key: int = 0


class ChangeRow(SeriesRow):
    change: _Change
    ended_on: DateText | None
    end_reason: str | None


@dataclass(frozen=True)
class Copy:
    """What a consumer holds."""

    moment: Moment
    #: The day that it first asked for. Expiries that were long over by then are of no interest to it.
    day: date
    product: str | None
    #: Whether it lacks what runs had done by that moment for later days.
    lacks_later_days: bool


@dataclass(frozen=True, kw_only=True)
class Narrowing:
    """Which of the live series are of interest, so that no others are read."""

    chains: Q = field(default_factory=Q)
    series: Q = field(default_factory=Q)
    expiry: date | None = None


class ChainSeries(NamedTuple):
    """Series of one chain, by id."""

    chain: ChainFacts
    series: list[Stored]


def new_copy(day: date | None, product: str | None) -> Copy:
    """As things stand now, for the exchange day on or after a day, or today."""
    moment = bookmarks.now()
    book = snapshot.load(moment.version)
    code = answers.product_meant(book, product) if product else None
    calendar = book.rules(code).expiries.exchange if code else book.trading_days
    return Copy(moment, calendar.on_or_after(day or snapshot.today()), code, lacks_later_days=True)


class _End(NamedTuple):
    """The first day without a series, and why."""

    day: date
    reason: str


class _Found(NamedTuple):
    row: SeriesRow
    chain: Chain


class _Retirement(NamedTuple):
    """The day from which a chain is retired: as a copy has it, and as it is now. Either can be none."""

    held: date | None
    now: date | None
    has_moved: bool


def _first_end(stored: _End | None, retired_on: date | None) -> _End | None:
    """A retirement counts from its own day, however late a run stores it."""
    if retired_on and (stored is None or retired_on < stored.day):
        return _End(retired_on, SeriesEnd.Reason.RETIREMENT.value)
    return stored


class _Facts:
    """Each chain's last trading day as known on a day, or else now. Products with the same rules share the work."""

    def __init__(self, book: Rulebook, known_on: date = date.max) -> None:
        self.book = book
        self.known_on = known_on
        self.days = Memo(_KEPT_DATES)

    def of(self, chain: Chain) -> ChainFacts:
        profile = self.book.profile(chain.product_id)
        key = (profile.of_expiries, chain.contract_month, chain.week, chain.expiry_date)
        expiry = self.days.get(key, lambda: last_trading_day(self.book, chain, self.known_on))
        return ChainFacts(
            chain.product_id, expiry.isoformat(), chain.contract_month, chain.week, profile.strike_decimals
        )


def live(copy: Copy, after: Place) -> Iterator[tuple[Place, SeriesRow]]:
    """By chain and id."""
    return _with_places(live_chains(copy, after, Narrowing()), after.step)


def live_rows(copy: Copy) -> Iterator[SeriesRow]:
    """All of them, for an answer that has no pages."""
    for batch in live_chains(copy, Place(), Narrowing()):
        for chain, series in batch:
            yield from series_rows(chain, series)


def live_chains(copy: Copy, after: Place, only: Narrowing, known_on: date = date.max) -> Iterator[list[ChainSeries]]:
    """The one source of what is live. The chains come in the batches in which they are read.

    A mirror has each expiry's latest date. With `known_on`, it is the one that had been announced by that day.
    """
    return _by_chain(_held(copy).filter(only.series), _lasting_chains(copy, after, only, known_on), after)


def _lasting_chains(copy: Copy, after: Place, only: Narrowing, known_on: date) -> Iterator[tuple[int, ChainFacts]]:
    facts = _Facts(snapshot.load(copy.moment.version), known_on)
    day = copy.day.isoformat()
    wanted_expiry = only.expiry.isoformat() if only.expiry else None
    for chain in _chains(copy, after, only.chains):
        retired_on = retirement_day(facts.book, chain)
        if retired_on and retired_on <= copy.day:
            continue
        dated = facts.of(chain)
        if dated.expiry >= day and wanted_expiry in (None, dated.expiry):
            yield chain.pk, dated


def _chains(copy: Copy, after: Place, *conditions: Q) -> Iterator[Chain]:
    chains = Chain.objects.defer("strikes").filter(*conditions, contract_month__gte=earliest_live_month(copy.day))
    if copy.product:
        chains = chains.filter(product=copy.product)
    return in_batches(chains.filter(id__gte=after.chain, id__lte=copy.moment.last_key(CHAINS)))


def _held(copy: Copy) -> QuerySet[Series]:
    series = Series.objects.filter(id__lte=copy.moment.last_key(SERIES))
    ends = SeriesEnd.objects.filter(series=OuterRef("pk"), id__lte=copy.moment.last_key(SERIES_ENDS))
    if copy.lacks_later_days:
        series = series.filter(listed_on__lte=copy.day)
        ends = ends.filter(ended_on__lte=copy.day)
    return series.filter(~Exists(ends))


def _in_chains(
    series: QuerySet[Series], chains: Iterable[tuple[int, ChainFacts]], after: Place
) -> Iterator[tuple[Place, SeriesRow]]:
    return _with_places(_by_chain(series, chains, after), after.step)


def _with_places(batches: Iterable[list[ChainSeries]], step: int) -> Iterator[tuple[Place, SeriesRow]]:
    for batch in batches:
        for chain, series in batch:
            for each, row in zip(series, series_rows(chain, series), strict=True):
                yield Place(step, each.chain, each.id), row


def _by_chain(
    series: QuerySet[Series], chains: Iterable[tuple[int, ChainFacts]], after: Place
) -> Iterator[list[ChainSeries]]:
    """Those that come after a place. The chains rise, and none lies before the place's."""
    remaining = iter(chains)
    while batch := dict(islice(remaining, _CHAINS_AT_ONCE)):
        found = defaultdict(list)
        for each in sorted(read_stored(_around(series, list(batch))), key=attrgetter("id")):
            found[each.chain].append(each)
        found[after.chain] = [each for each in found[after.chain] if each.id > after.key]
        yield [ChainSeries(facts, found[pk]) for pk, facts in batch.items() if found[pk]]


def _around(series: QuerySet[Series], chains: list[int]) -> QuerySet[Series]:
    """At least the series of these rising chains. A range with few others in it is read faster than a list."""
    if chains[-1] - chains[0] < 1.25 * len(chains):
        return series.filter(chain__gte=chains[0], chain__lte=chains[-1])
    return series.filter(chain__in=chains)


def changes(copy: Copy, until: Moment, after: Place) -> Iterator[tuple[Place, ChangeRow]]:
    """What brings a copy up to a later moment. Each row is the series as it stands then."""
    facts = _Facts(snapshot.load(until.version))
    for step, read in ((Step.LISTED, _listed), (Step.MOVED, _moved), (Step.ENDED, _ended)):
        if step >= after.step:
            yield from read(copy, until, facts, max(after, Place(step.value)))


def _change(row: SeriesRow, change: _Change, end: _End | None = None) -> ChangeRow:
    ended_on = end.day.isoformat() if end else None
    return {**row, "change": change, "ended_on": ended_on, "end_reason": end.reason if end else None}


def _rows_by_id(series: QuerySet[Series], facts: _Facts) -> dict[int, _Found]:
    found = list(read_stored(series))
    chains = Chain.objects.defer("strikes").in_bulk({each.chain for each in found})
    of_chain = {pk: facts.of(chain) for pk, chain in chains.items()}
    return {each.id: _Found(series_row(of_chain[each.chain], each), chains[each.chain]) for each in found}


def _listed(copy: Copy, until: Moment, facts: _Facts, after: Place) -> Iterator[tuple[Place, ChangeRow]]:
    last = copy.moment.last_key(SERIES)
    series = Series.objects.filter(id__lte=until.last_key(SERIES)).order_by("id")
    if copy.lacks_later_days:
        later = Q(listed_on__gt=copy.day)
        series = series.filter(_series_lacking(copy))
        if not after.key and (first := Series.objects.filter(later).aggregate(first=Min("id"))["first"]):
            last = min(last, first - 1)
    if copy.product:
        series = series.filter(chain__product=copy.product)
    last = after.key or last
    while rows := _rows_by_id(series.filter(id__gt=last)[:_SERIES_AT_ONCE], facts):
        for pk, found in rows.items():
            yield Place(after.step, 0, pk), _change(found.row, "listed")
        last = max(rows)


def _moved(copy: Copy, until: Moment, facts: _Facts, after: Place) -> Iterator[tuple[Place, ChangeRow]]:
    if copy.moment.version == until.version:
        return
    old = _Facts(snapshot.load(copy.moment.version))
    differs: dict[tuple[Profile, Profile], bool] = {}

    def has_moved(chain: Chain) -> bool:
        product = chain.product_id
        pair = (old.book.profile(product).of_expiries, facts.book.profile(product).of_expiries)
        if pair not in differs:
            differs[pair] = old.book.rules_of(pair[0]).expiries != facts.book.rules_of(pair[1]).expiries
        return differs[pair] and old.of(chain).expiry != facts.of(chain).expiry

    moved = ((chain.pk, facts.of(chain)) for chain in _chains(copy, after) if has_moved(chain))
    for place, row in _in_chains(_held(copy), moved, after):
        yield place, _change(row, "moved")


def _ended(copy: Copy, until: Moment, facts: _Facts, after: Place) -> Iterator[tuple[Place, ChangeRow]]:
    """First what runs have stored, whose places have no chain; and then what the rules say of retirements."""
    if not after.chain:
        yield from _ended_by_runs(copy, until, facts, after)
    if copy.moment != until or copy.lacks_later_days:
        yield from _ended_by_rules(copy, until, facts, after)


def _ends_lacking(copy: Copy) -> Q:
    news = Q(id__gt=copy.moment.last_key(SERIES_ENDS))
    if copy.lacks_later_days:
        news |= Q(ended_on__gt=copy.day)
    return news


def _series_lacking(copy: Copy) -> Q:
    news = Q(id__gt=copy.moment.last_key(SERIES))
    if copy.lacks_later_days:
        news |= Q(listed_on__gt=copy.day)
    return news


def _ended_by_runs(copy: Copy, until: Moment, facts: _Facts, after: Place) -> Iterator[tuple[Place, ChangeRow]]:
    ends = SeriesEnd.objects.filter(_ends_lacking(copy), id__gt=after.key, id__lte=until.last_key(SERIES_ENDS))
    if copy.product:
        ends = ends.filter(series__chain__product=copy.product)
    remaining = in_batches(ends)
    while batch := list(islice(remaining, _SERIES_AT_ONCE)):
        rows = _rows_by_id(Series.objects.filter(pk__in=[end.series_id for end in batch]), facts)
        retired_on = {chain: retirement_day(facts.book, chain) for chain in {found.chain for found in rows.values()}}
        for end in batch:
            row, chain = rows[end.series_id]
            first_end = _first_end(_End(end.ended_on, end.reason), retired_on[chain])
            yield Place(after.step, 0, end.pk), _change(row, "ended", first_end)


def _ended_by_rules(copy: Copy, until: Moment, facts: _Facts, after: Place) -> Iterator[tuple[Place, ChangeRow]]:
    """The series whose end a retirement makes other than the copy has it. One that no longer ends has `moved`."""
    old = _Facts(snapshot.load(copy.moment.version))
    products = products_with_retirement(old.book) | products_with_retirement(facts.book)
    ends = SeriesEnd.objects.filter(id__lte=until.last_key(SERIES_ENDS))
    told_by_runs = Exists(ends.filter(_ends_lacking(copy), series=OuterRef("pk")))
    series = Series.objects.filter(~told_by_runs, id__lte=until.last_key(SERIES))
    chains = _chains(replace(copy, moment=until), after, Q(product__in=products))
    while batch := {chain.pk: chain for chain in islice(chains, _CHAINS_AT_ONCE)}:
        just_listed = dict(series.filter(_series_lacking(copy), chain__in=batch).values_list("id", "chain"))
        with_news = set(just_listed.values())
        retirements = {}
        for pk, chain in batch.items():
            retirement = _retirement(copy, chain, old, facts)
            if retirement.held != retirement.now or (retirement.now and (retirement.has_moved or pk in with_news)):
                retirements[pk] = retirement
        stored_ends = {}
        for end in ends.filter(series__chain__in=retirements):
            stored_ends[end.series_id] = _End(end.ended_on, end.reason)
        for place, row in _in_chains(series, [(pk, facts.of(batch[pk])) for pk in retirements], after):
            retirement = retirements[place.chain]
            stored = stored_ends.get(place.key)
            # A `listed` or `moved` row has no end, and has just taken the place of what the copy had.
            was_replaced = place.key in just_listed or (retirement.has_moved and stored is None)
            held = None if was_replaced else _first_end(stored, retirement.held)
            now = _first_end(stored, retirement.now)
            if now != held:
                yield place, _change(row, "ended" if now else "moved", now)


def _retirement(copy: Copy, chain: Chain, old: _Facts, new: _Facts) -> _Retirement:
    now = retirement_day(new.book, chain)
    if chain.pk > copy.moment.last_key(CHAINS):
        return _Retirement(held=None, now=now, has_moved=False)
    held = retirement_day(old.book, chain)
    if held and held > copy.day and copy.lacks_later_days:
        held = None
    return _Retirement(held=held, now=now, has_moved=old.of(chain).expiry != new.of(chain).expiry)
