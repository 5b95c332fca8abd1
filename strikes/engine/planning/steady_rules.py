"""A product's rules for a caller that asks about one day after another. On most days, the answer is yesterday's."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Self

from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.memo import Memo
from strikes.engine.products import LiveExpiry, ProductRules

#: No weekly is listed earlier than so many months before its own. A monthly comes when another has ended.
_MONTHS_AHEAD = 13


@dataclass
class _Stretch:
    """Days with the same expiries."""

    listed: list[Expiry]
    #: As they stand on its last exchange day.
    in_the_end: list[LiveExpiry]
    #: From this day on, they are known to stand so.
    steady_from: date


@dataclass(frozen=True, kw_only=True)
class SteadyRules(ProductRules):
    """Works out the expiries only for the days on which one begins or has ended, or other rules come into force.

    Between those days an expiry never returns to a term that it has left. So once all stand as they will on the last
    of them, nothing changes until then.
    """

    #: Those days in order, from the first day that is covered to the one after the last.
    turns: Sequence[date]
    _stretches: Memo = field(default_factory=lambda: Memo(4), compare=False, repr=False)

    @classmethod
    def of(cls, rules: ProductRules, first: date, last: date) -> Self:
        turns = {first, last + ONE_DAY}
        turns.update(day for day in _turns(rules, first, last) if first < day <= last)
        return cls(**{each.name: getattr(rules, each.name) for each in fields(ProductRules)}, turns=sorted(turns))

    def on(self, day: date) -> list[LiveExpiry]:
        stretch = self._stretch(day)
        if stretch is None:
            return super().on(day)
        if day < stretch.steady_from:
            found = [self.live(expiry, day, stretch.listed) for expiry in stretch.listed]
            if found != stretch.in_the_end:
                return found
            stretch.steady_from = day
        return stretch.in_the_end

    def live(self, expiry: Expiry, day: date, listed: Sequence[Expiry] | None = None) -> LiveExpiry:
        if listed is None and (stretch := self._stretch(day)):
            listed = stretch.listed
        return super().live(expiry, day, listed)

    def _stretch(self, day: date) -> _Stretch | None:
        """None for a day that is not covered, or that the rules have no answer for."""
        index = bisect_right(self.turns, day)
        if index in (0, len(self.turns)):
            return None
        try:
            return self._stretches.get(index, lambda: self._stretch_until(self.turns[index], day))
        except RuleError:
            return None

    def _stretch_until(self, next_turn: date, day: date) -> _Stretch:
        listed = self.expiries.on(day)
        last = max(day, self.expiries.exchange.before(next_turn))
        return _Stretch(listed, [self.live(expiry, last, listed) for expiry in listed], steady_from=last)


def _turns(rules: ProductRules, first: date, last: date) -> Iterator[date]:
    expiries = rules.expiries
    yield from expiries.change_days
    yield from filter(None, (expiries.listed_from, expiries.retired_on))
    yield from (conversion.effective_date for conversion in rules.timeline.conversions)
    for expiry in expiries.between(Month.of(first) - 1, Month.of(last) + _MONTHS_AHEAD):
        yield expiry.first_listed
        yield expiry.last_trading_day + ONE_DAY
