"""Which cycle, last trading day and weeklies explain a product's expiries.

One day's months fit several cycles: in June, three months and then quarters look like four months and then quarters.
So a known cycle wins, and else the one most like the known cycle that is as long.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import product

from strikes.engine.days.calendars import Calendar
from strikes.engine.days.months import Month
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.expiries import ExpiryRules, Family
from strikes.engine.expiring.last_trading_days import DAY_AFTER, equity_monthly
from strikes.fitting.observed import Observed

#: What is assumed where no cycle is known yet.
USUAL = Cycle(3, 3, 4, 2)
_MOST_IN_A_STEP = 24
#: More odd dates than this are a rule that we don't have, and not accidents.
_MOST_OVERRIDES = 2
_OVERRIDE_REACH = timedelta(days=7)
#: Fewer products than this with an unusual number of near months are taken for leftovers of a run-off.
_ENOUGH_PRODUCTS = 3


@dataclass(frozen=True)
class ExpiryFit:
    cycle: Cycle
    days_early: int
    has_weeklies: bool
    overrides: dict[Month, date]


def fit_expiries(products: Sequence[Observed], known: Sequence[Cycle], exchange: Calendar) -> list[ExpiryFit]:
    known = list(dict.fromkeys(known))
    sharing = Counter(tuple(each.monthlies) for each in products)
    fits = []
    for each in products:
        days_early = _days_early(each, exchange)
        months = tuple(each.monthlies)
        front = _front(each.day, exchange, days_early)
        cycle = _cycle(months, front, tuple(known), is_common=sharing[months] >= _ENOUGH_PRODUCTS)
        overrides = _overrides(each, exchange, days_early)
        fits.append(ExpiryFit(cycle, days_early, _has_weeklies(each, exchange, days_early), overrides))
    return fits


def _odd_dates(observed: Observed, exchange: Calendar, days_early: int) -> dict[Month, date]:
    dates = {month: chain.expiry for month, chain in observed.monthlies.items()}
    return {month: day for month, day in dates.items() if day != equity_monthly(month, exchange, days_early).day}


def _days_early(observed: Observed, exchange: Calendar) -> int:
    return min((0, 1, DAY_AFTER), key=lambda days: len(_odd_dates(observed, exchange, days)))


def _overrides(observed: Observed, exchange: Calendar, days_early: int) -> dict[Month, date]:
    odd = _odd_dates(observed, exchange, days_early)
    if len(odd) > min(_MOST_OVERRIDES, len(observed.monthlies) // 3):
        return {}
    return {
        month: day
        for month, day in odd.items()
        if exchange.is_open(day) and abs(day - month.fridays[2]) <= _OVERRIDE_REACH
    }


def _front(day: date, exchange: Calendar, days_early: int) -> Month:
    month = Month.of(day)
    return month if equity_monthly(month, exchange, days_early).day >= day else month + 1


@lru_cache(maxsize=1024)
def _cycle(months: tuple[Month, ...], front: Month, known: tuple[Cycle, ...], is_common: bool) -> Cycle:
    like = known or (USUAL,)
    for cycle in known:
        if tuple(cycle.months(front)) == months:
            return cycle
    usual_near_months = {cycle.monthly for cycle in like}
    exact = [cycle for cycle in _exact(months, front) if is_common or cycle.monthly in usual_near_months]
    if exact:
        as_long = min(like, key=lambda cycle: abs(cycle.span - exact[0].span))
        return min(exact, key=lambda cycle: _distance(cycle, as_long))

    def misfit(cycle: Cycle) -> tuple[int, int]:
        """Above all, the listed months should be among the cycle's, so that their series can be loaded."""
        own = set(cycle.months(front))
        return len(set(months) - own), len(own - set(months))

    return min(like, key=misfit)


def _exact(months: tuple[Month, ...], front: Month) -> Iterator[Cycle]:
    steps = range(min(len(months), _MOST_IN_A_STEP) + 1)
    for monthly, quarterly, half_yearly in product(steps[1:], steps, steps):
        yearly = len(months) - monthly - quarterly - half_yearly
        if yearly in steps and tuple((cycle := Cycle(monthly, quarterly, half_yearly, yearly)).months(front)) == months:
            yield cycle


def _distance(one: Cycle, other: Cycle) -> int:
    return sum(abs(a - b) for a, b in zip(astuple(one), astuple(other), strict=True))


def _has_weeklies(observed: Observed, exchange: Calendar, days_early: int) -> bool:
    """If at least half of the weeklies that the rule would list are there."""
    if not observed.weeklies:
        return False
    day = observed.day
    rules = ExpiryRules(Family.EQUITY, Cycle(1), exchange, exchange, days_early, weeklies_from=day, listed_from=day)
    expected = {expiry.last_trading_day for expiry in rules.on(day) if expiry.week}
    return 2 * len(expected & {chain.expiry for chain in observed.weeklies}) >= len(expected)
