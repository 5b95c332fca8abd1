"""What a product's runs do with a request and not without it, and each day's totals."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from refdata.hooks import Rehearsal, RehearsalDay, RunTotals, SeriesEffect
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.series import EndReason, Series
from strikes.review.rehearsing.sides import Side


class _Event(NamedTuple):
    """One series is "ended", "adjusted" or "listed". An adjusted one has its new strike and version."""

    day: date
    action: str
    expiry: ExpiryKey
    version: int
    strike: Decimal
    #: Equal on both sides exactly where the same happens to the same series.
    identity: Hashable


def line_of(series: Series) -> Hashable:
    """What a series is known by on both sides, however it has been adjusted in each."""
    while series.id is None and series.adjusted_from:
        series = series.adjusted_from
    return series.id or (series.expiry, series.contract.strike, series.listed_on)


def _event(day: date, action: str, series: Series, identity: Hashable) -> _Event:
    return _Event(day, action, series.expiry, series.contract.version, series.contract.strike, (day, action, identity))


def _events(side: Side) -> Iterator[_Event]:
    for plan, step in side.steps():
        is_adjustment = step.reason is EndReason.ADJUSTMENT
        for series in () if is_adjustment else step.ended:
            yield _event(plan.day, "ended", series, line_of(series))
        for series in step.listed:
            yield _event(
                plan.day, "adjusted" if is_adjustment else "listed", series, (line_of(series), series.contract)
            )
    for plan in side.plans:
        for expiry, planned in plan.chains.items():
            for new in planned.new:
                yield _Event(plan.day, "listed", expiry, 0, new.strike, (plan.day, expiry, new.strike))


@dataclass
class Differences:
    """Collected over the products that are rehearsed."""

    effects: list[SeriesEffect] = field(default_factory=list)
    products: int = 0
    _with: dict[date, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    _without: dict[date, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    _telling_days: set[date] = field(default_factory=set)

    def add(self, without: Side, with_request: Side) -> None:
        was = list(_events(without))
        now = list(_events(with_request))
        for totals, events in ((self._without, was), (self._with, now)):
            for event in events:
                totals[event.day][event.action] += 1
        only_with = _only_in(now, was)
        self._telling_days.update(event.day for event in (*only_with, *_only_in(was, now)))
        for side in (without, with_request):
            self._telling_days.update(plan.day for plan, _step in side.steps())
        self.effects.extend(_by_expiry(with_request, only_with))
        self.products += 1

    def rehearsal(self, products_left_out: int) -> Rehearsal:
        days = []
        for day in sorted(self._telling_days):
            days.append(RehearsalDay(day, RunTotals(**self._with[day]), RunTotals(**self._without[day])))
        effects = sorted(self.effects, key=lambda effect: effect.day or date.min)
        return Rehearsal(days=days, effects=effects, products=self.products, products_left_out=products_left_out)


def _only_in(events: list[_Event], others: list[_Event]) -> list[_Event]:
    known = {event.identity for event in others}
    return [event for event in events if event.identity not in known]


def last_trading_day(side: Side, expiry: ExpiryKey) -> date:
    """Of a chain that is stored, or that the rehearsal begins."""
    chain = side.state.chains.get(expiry)
    chain = chain or next(plan.chains[expiry].chain for plan in side.plans if expiry in plan.chains)
    return side.rules.last_trading_day(expiry, chain.expiry_date)


def _by_expiry(side: Side, events: list[_Event]) -> Iterator[SeriesEffect]:
    strikes = defaultdict(list)
    for event in events:
        strikes[event.day, event.action, event.expiry, event.version].append(event.strike)
    for (day, action, expiry, version), alike in strikes.items():
        _month, week = expiry
        yield SeriesEffect(
            product=side.product,
            expiry=last_trading_day(side, expiry),
            week=week,
            action=action,
            strikes=tuple(sorted(alike)),
            day=day,
            version=version,
        )
