"""What other rules do to stored chains with no run at all: they move them, or leave them outside the rules."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.db.models import QuerySet

from refdata.hooks import SeriesEffect
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry, ExpiryKey
from strikes.engine.products import ProductRules
from strikes.models import Chain, Series
from strikes.rules.rulebook import Profile, Rulebook
from strikes.series.chain_store import earliest_live_month

_AT_ONCE = 2000
_strike = lru_cache(maxsize=8192)(Decimal)


class _Name(NamedTuple):
    """A chain as any product can have it."""

    contract_month: str
    week: int
    expiry_date: date

    @property
    def key(self) -> ExpiryKey:
        return Month.parse(self.contract_month), self.week or None


class _Listed(NamedTuple):
    name: _Name
    standard: list[Decimal]
    adjusted: list[Decimal]


class _Dates:
    """Each chain's last trading day under the old and the new rules, for all products that share their expiries."""

    def __init__(self, old: ProductRules, new: ProductRules, names: Sequence[_Name]) -> None:
        self.old = old
        self.new = new
        self._found: dict[_Name, tuple[date, date]] = {}
        self.moved_months = {name.contract_month for name in names if len(set(self.of(name))) > 1}

    def of(self, name: _Name) -> tuple[date, date]:
        if name not in self._found:
            was = self.old.last_trading_day(name.key, name.expiry_date)
            self._found[name] = (was, self.new.last_trading_day(name.key, name.expiry_date))
        return self._found[name]


def effects_on_chains(
    old: Rulebook, new: Rulebook, differs_from: Mapping[str, date | None], last_days: Mapping[str, date]
) -> Iterator[SeriesEffect]:
    """`differs_from` has each product's first day with another ladder. It is judged on its last day run."""
    if not differs_from:
        return
    month = earliest_live_month(min(last_days[product] for product in differs_from))
    recent = Chain.objects.filter(contract_month__gte=month)
    names = [_Name(*row) for row in recent.order_by().values_list(*_Name._fields).distinct()]
    shared: dict[tuple[Profile, Profile], _Dates] = {}
    comparisons = {}
    for product in sorted(differs_from):
        alike = (old.profile(product).of_expiries, new.profile(product).of_expiries)
        if alike not in shared:
            shared[alike] = _Dates(old.rules_of(alike[0]), new.rules_of(alike[1]), names)
        day = last_days[product]
        reaches_back = (differs_from[product] or date.max) <= day
        if reaches_back or shared[alike].moved_months:
            comparisons[product] = _Comparison(old, new, product, day, reaches_back, shared[alike])
    products = list(comparisons)
    for start in range(0, len(products), _AT_ONCE):
        batch = [comparisons[product] for product in products[start : start + _AT_ONCE]]
        for product, listed in _chains_to_compare(recent, batch):
            yield from comparisons[product].effects_on(listed)


def _chains_to_compare(recent: QuerySet[Chain], batch: Sequence["_Comparison"]) -> Iterator[tuple[str, _Listed]]:
    """A change that reaches no day already run can only move chains, so the other months are not even read."""
    chains = recent.filter(product__in=[each.product for each in batch])
    if not any(each.reaches_back for each in batch):
        chains = chains.filter(contract_month__in=set().union(*(each.dates.moved_months for each in batch)))
    adjusted = defaultdict(list)
    for pk, strike in Series.objects.filter(chain__in=chains, version__gt=0, end=None).values_list("chain", "strike"):
        adjusted[pk].append(strike)
    rows = chains.order_by("product", "expiry_date", "week").values_list("id", "product", "strikes", *_Name._fields)
    for pk, product, strikes, *name in rows:
        if strikes or pk in adjusted:
            yield product, _Listed(_Name(*name), list(map(_strike, strikes.split())), adjusted.get(pk, []))


@dataclass
class _Comparison:
    """One product's chains under the old and the new rules."""

    old: Rulebook
    new: Rulebook
    product: str
    day: date
    #: Whether an expiry or a ladder differs on that day or earlier.
    reaches_back: bool
    dates: _Dates

    def effects_on(self, listed: _Listed) -> Iterator[SeriesEffect]:
        was, now = self.dates.of(listed.name)

        def effect(action: str, strikes: Sequence[Decimal], day: date | None) -> SeriesEffect:
            return SeriesEffect(self.product, was, listed.name.week or None, action, tuple(strikes), day)

        strikes = [*listed.standard, *listed.adjusted]
        if was < self.day <= now:
            yield effect("moved", strikes, now)
        if was < self.day or self._is_retired():
            return
        if now < self.day:
            yield effect("ended", strikes, self.new.rules(self.product).expiries.exchange.after(now))
            return
        if now != was:
            yield effect("moved", strikes, now)
        if self.reaches_back and (outside := self._left_outside(listed)):
            yield effect("outside", outside, None)

    def _is_retired(self) -> bool:
        """On either side. What a retirement ends is the run's work, and so shows in the rehearsal."""
        days = [book.products[self.product]["retired_on"] for book in (self.old, self.new)]
        return any(day and day <= self.day.isoformat() for day in days)

    def _left_outside(self, listed: _Listed) -> list[Decimal]:
        """All strikes of an expiry that the rules no longer have, or else those that are no longer on a grid."""
        key = listed.name.key
        if key not in self._was_in_rules:
            return []
        if key not in self._is_in_rules:
            return [*listed.standard, *listed.adjusted]
        old, new = self.old.rules(self.product), self.new.rules(self.product)
        if old.timeline == new.timeline:
            return []
        had = old.terms_so_far(self._was_in_rules[key], self.day)
        has = new.terms_so_far(self._is_in_rules[key], self.day)
        on_a_grid = [strike for strike in listed.standard if any(strike in term.grid for term in had)]
        return [strike for strike in on_a_grid if not any(strike in term.grid for term in has)]

    @cached_property
    def _was_in_rules(self) -> dict[ExpiryKey, Expiry]:
        return _in_rules(self.old.rules(self.product), self.day)

    @cached_property
    def _is_in_rules(self) -> dict[ExpiryKey, Expiry]:
        return _in_rules(self.new.rules(self.product), self.day)


def _in_rules(rules: ProductRules, day: date) -> dict[ExpiryKey, Expiry]:
    try:
        return {expiry.key: expiry for expiry in rules.expiries.on(day)}
    except RuleError:
        return {}
