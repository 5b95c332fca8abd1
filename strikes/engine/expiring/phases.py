"""Expiry rules that change from a date: what is listed keeps its terms, and what is new follows the new rule."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import NamedTuple

from strikes.engine.days.calendars import Calendar, spliced
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry, ExpiryKey, ExpiryRules, in_order
from strikes.engine.expiring.last_trading_days import LastDay


class Phase(NamedTuple):
    """The rules in force from an exchange day until the next phase."""

    start: date
    rules: ExpiryRules


@dataclass(frozen=True)
class _Listing:
    """A phase, with the expiries that it takes over from the one before."""

    start: date
    rules: ExpiryRules
    carried: Mapping[ExpiryKey, Expiry]
    #: The exchange day before the start, if there is one.
    eve: date | None = None

    def takes_over(self, key: ExpiryKey, end_so_far: date) -> bool:
        """What traded on the eve goes on if these rules put off its end, as after a closure of its last day."""
        if end_so_far >= self.start:
            return True
        if self.eve is None or end_so_far < self.eve:
            return False
        last = self.rules.last_day_once_listed(*key)
        return last is not None and last.day >= self.start

    def on(self, day: date) -> list[Expiry]:
        found = [expiry for expiry in self.carried.values() if expiry.last_trading_day >= day]
        for expiry in self.rules.on(day):
            if expiry.key not in self.carried:
                found.append(expiry.not_before(self.start))
        return in_order(found)

    def expiry(self, key: ExpiryKey) -> Expiry | None:
        if key in self.carried:
            return self.carried[key]
        found = self.rules.expiry(*key)
        if found is None or found.last_trading_day < self.start:
            return None
        return found.not_before(self.start)


@dataclass(frozen=True)
class ChangingRules(ExpiryRules):
    """An answer for a day knows nothing of later phases.

    The inherited fields are those of the last phase, but `exchange` says of each day whether it was open then.
    """

    phases: tuple[Phase, ...] = ()
    _listings: dict[int, _Listing] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def change_days(self) -> list[date]:
        return [phase.start for phase in self.phases[1:]]

    @property
    def weekly_slots(self) -> Sequence[int]:
        return sorted({slot for _start, rules in self.phases for slot in rules.weekly_slots})

    def with_listing_dates(
        self, listed_from: date | None, retired_on: date | None, run_off: date | None
    ) -> ExpiryRules:
        phases = []
        for start, rules in self.phases:
            phases.append(Phase(start, rules.with_listing_dates(listed_from, retired_on, run_off)))
        return replace(
            self, listed_from=listed_from, retired_on=retired_on, no_new_expiries_from=run_off, phases=tuple(phases)
        )

    def in_force(self, day: date) -> ExpiryRules:
        return self.phases[self._index(day)].rules

    def _on(self, day: date) -> list[Expiry]:
        index = self._index(day)
        if self._has_outlived_the_past(index, day):
            return self.phases[index].rules.on(day)
        return self._listing(index).on(day)

    def _has_outlived_the_past(self, index: int, day: date) -> bool:
        """Whether all that a phase took over has ended. The earlier phases then need not be worked out."""
        longest = max(rules.cycle.span for _start, rules in self.phases[: index + 1])
        # A fifth week can be most of a year away.
        return Month.of(self.phases[index].start) + longest + 12 < Month.of(day)

    def known_on(self, day: date) -> ExpiryRules:
        return self._listing(self._index(day)).rules

    def _expiry(self, month: Month, week: int | None) -> Expiry | None:
        """The expiry as the last phase of its life has it."""
        surely_over = (month + 2).day(1)
        next_start = date.max
        for index in range(self._index(surely_over), -1, -1):
            listing = self._listing(index)
            found = listing.expiry((month, week))
            if found and found.first_listed < next_start:
                return found
            if listing.start < (month - 2).day(1):  # The expiry outlives this phase, which would have taken it over.
                return None
            next_start = listing.start
        return None

    def last_day(self, month: Month, week: int | None) -> LastDay | None:
        if found := self.expiry(month, week):
            return LastDay(found.last_trading_day, found.why)
        return super().last_day(month, week)

    def end_of_listed(self, key: ExpiryKey, day: date) -> date | None:
        """An expiry that has ended keeps the date that it had then."""
        if self.shared:
            return self.shared.rules.end_of_listed(key, day)
        month, _week = key
        end = None
        for index in range(self._index(min(day, (month - 2).day(1))), self._index(day) + 1):
            listing = self._listing(index)
            if end and not listing.takes_over(key, end):
                break
            end = listing.rules.end_of_listed(key, day)
        return end

    def versions(self, expiry: Expiry) -> list[tuple[date, Expiry]]:
        found = []
        for index in range(self._index(expiry.first_listed), self._index(expiry.last_trading_day) + 1):
            listing = self._listing(index)
            if version := listing.expiry(expiry.key):
                found.append((max(listing.start, expiry.first_listed), version))
        return found or [(expiry.first_listed, expiry)]

    def _index(self, day: date) -> int:
        return bisect_right(self.phases, day, key=lambda phase: phase.start) - 1

    def _listing(self, index: int) -> _Listing:
        """Each phase builds on the one before, so they are worked out in order, and only as far as asked."""
        for next_index in range(len(self._listings), index + 1):
            self._listings[next_index] = self._take_over(next_index)
        return self._listings[index]

    def _take_over(self, index: int) -> _Listing:
        start, rules = self.phases[index]
        if index == 0:
            return _Listing(start, rules, {})
        eve = self._eve(start)
        on_eve = self._listed_on_eve(index, eve)
        # An expiry may just have ended, and a later rule for its end must not bring it back.
        ended = [*self._monthlies_ended_before(index, on_eve), *self._weeklies_ended_before(index)]
        keys = [*ended, *(expiry.key for expiry in on_eve)]
        rules = replace(rules, kept_endings={key: self._listings[index - 1].rules.ending_of(key) for key in keys})
        empty = _Listing(start, rules, {}, eve)
        listed = [expiry for expiry in on_eve if empty.takes_over(expiry.key, expiry.last_trading_day)]
        rules = replace(rules, kept_weeklies=frozenset(expiry.key for expiry in listed if expiry.week))
        if pinned := dict(_kept_from_the_past(listed, rules, start)):
            rules = replace(rules, overrides={**rules.overrides, **pinned})
        return _Listing(start, rules, {expiry.key: _carried(expiry, rules, start) for expiry in listed}, eve)

    def _monthlies_ended_before(self, index: int, on_eve: list[Expiry]) -> list[ExpiryKey]:
        """A rule can end a monthly in the month before or after its own."""
        month = Month.of(self.phases[index].start)
        front = min((expiry.contract_month for expiry in on_eve if expiry.week is None), default=month)
        return [(each, None) for each in (month - 1, month, month + 1) if each <= month or each < front]

    def _weeklies_ended_before(self, index: int) -> list[ExpiryKey]:
        """One that has just ended must not come back under a rule that ends it later."""
        start = self.phases[index].start
        before = self._listings[index - 1].rules
        found: list[ExpiryKey] = []
        for month in (Month.of(start) - 1, Month.of(start), Month.of(start) + 1):
            for week in before.weekly_slots:
                with suppress(RuleError):
                    last = before.last_day(month, week)
                    if last and last.day < start:
                        found.append((month, week))
        return found

    def _eve(self, start: date) -> date | None:
        try:
            return self.exchange.before(start)
        except RuleError:
            return None

    def _listed_on_eve(self, index: int, eve: date | None) -> list[Expiry]:
        """Nothing is, before the product's first day or where the calendar cannot tell."""
        try:
            return self._listings[index - 1].on(eve) if eve else []
        except RuleError:
            return []


def _kept_from_the_past(listed: list[Expiry], rules: ExpiryRules, start: date) -> Iterator[tuple[ExpiryKey, date]]:
    """A closure can move a bond expiry by a week, but not to before its announcement. It then stays where it can."""
    for expiry in listed:
        last = rules.last_day_once_listed(*expiry.key)
        if last and last.day < start and expiry.key not in rules.overrides:
            yield expiry.key, max(start, rules.exchange.on_or_before(expiry.last_trading_day))


def _carried(expiry: Expiry, rules: ExpiryRules, start: date) -> Expiry:
    """It keeps its first day and a LEPO that it has, and takes what has been announced about its end."""
    last = rules.last_day_once_listed(*expiry.key) or LastDay(expiry.last_trading_day, expiry.why)
    now = rules.describe(last, expiry.contract_month, expiry.slot, expiry.first_listed)
    if expiry.lepo_from and expiry.lepo_from < start:
        return replace(now, lepo_from=expiry.lepo_from)
    return replace(now, lepo_from=now.lepo_from and max(now.lepo_from, start))


def changing(first: ExpiryRules, later: Iterable[Phase]) -> ExpiryRules:
    """The rules that begin as `first` and then go through the later phases, which are in order of their dates."""
    later = list(later)
    if not later:
        return first
    exchange = _exchange_days([Phase(date.min, first), *later])
    by_start = {date.min: first}
    for start, rules in later:
        by_start[first_open_day(exchange, start)] = rules
    phases = tuple(Phase(start, rules) for start, rules in by_start.items())
    inherited = {each.name: getattr(later[-1].rules, each.name) for each in fields(ExpiryRules) if each.init}
    inherited["exchange"] = exchange
    return ChangingRules(**inherited, phases=phases)


def _exchange_days(phases: list[Phase]) -> Calendar:
    """A new cycle can bring another calendar. Each counts from then on, with every closure announced in its time."""
    periods: list[tuple[date, Calendar]] = []
    for start, rules in phases:
        if periods and periods[-1][1].code == rules.exchange.code:
            start = periods.pop()[0]
        periods.append((start, rules.exchange))
    return spliced(periods)


def first_open_day(exchange: Calendar, day: date) -> date:
    """The first exchange day from a day, or that day itself where the calendar does not reach."""
    try:
        return exchange.on_or_after(day)
    except RuleError:
        return day
