"""The day on which each expiry ends, by its timetable, its group's calendar and any override."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from strikes.engine.days.calendars import Calendar
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.day_rules import DayRule, LastDay, Why
from strikes.engine.expiring.timetables import Family, Timetable, timetable_for
from strikes.engine.expiring.weeklies import WeeklyCycle, week_of

#: What names an expiry for life, even if its date moves: the contract month, and a weekly's `weeklies.slot_of`.
ExpiryKey = tuple[Month, int | None]
_WeeklyKey = tuple[Month, int]

#: No closure is so long that it merges two weeklies whose rule's days are further apart than this.
_MERGING_DAYS = 21


class Ending(NamedTuple):
    """The rule for the last trading day that a group and a cycle give: an expiry keeps it for life."""

    days_early: int
    #: The code of the group's own calendar.
    home: str | None
    day_rule: DayRule | None = None
    weekly_cycles: tuple[WeeklyCycle, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class EndDates:
    """`ExpiryRules` says what the fields are."""

    family: Family
    ending: Ending
    exchange: Calendar
    joint: Calendar
    home_days: Mapping[str, Calendar]
    overrides: Mapping[ExpiryKey, date]
    kept_endings: Mapping[ExpiryKey, Ending]
    kept_weeklies: frozenset[ExpiryKey]
    weeklies_from: date | None
    #: Those that have been worked out. The calendar's years bound their number.
    _monthlies: dict[Month, LastDay] = field(default_factory=dict, init=False)
    _weeklies: dict[_WeeklyKey, LastDay | None] = field(default_factory=dict, init=False)

    @cached_property
    def timetable(self) -> Timetable:
        return self._timetable_with(self.ending)

    def ending_of(self, key: ExpiryKey) -> Ending:
        return self.kept_endings.get(key, self.ending)

    def _timetable_with(self, ending: Ending) -> Timetable:
        return timetable_for(self.family, ending.days_early, ending.day_rule, ending.weekly_cycles)

    def _timetable_of(self, key: ExpiryKey) -> Timetable:
        kept = self.kept_endings.get(key)
        return self._timetable_with(kept) if kept else self.timetable

    def month_of(self, day: date) -> Month:
        """The contract month of an expiry whose rule picks this day."""
        return Month.of(day) + self.timetable.months_ahead

    def rule_day(self, key: ExpiryKey) -> date | None:
        month, slot = key
        timetable = self._timetable_of(key)
        if slot is None:
            with suppress(RuleError):  # An override can date a month that the calendar lacks.
                return timetable.monthly.rule_day(month, self.exchange)
            return None
        cycle = timetable.cycle_on_weekday_of(slot)
        days = (month - timetable.months_ahead).days_on(cycle.weekday) if cycle else ()
        week = week_of(slot) or 0
        return days[week - 1] if week <= len(days) else None

    def monthly(self, month: Month) -> LastDay:
        last = self._monthlies.get(month)
        if last is None:
            last = self._monthlies[month] = self._work_out_monthly(month)
        return last

    def _work_out_monthly(self, month: Month) -> LastDay:
        key = (month, None)
        if override := self.overrides.get(key):
            return LastDay(override, Why.OVERRIDE)
        last = self._timetable_of(key).monthly.last_day(month, self.exchange, self.joint)
        home = self.ending_of(key).home
        if home and not self.home_days[home].is_open(last.day):
            return LastDay(self.home_days[home].before(last.day), Why.HOME_MARKET_CLOSED)
        return last

    def weekly_once_listed(self, key: _WeeklyKey) -> LastDay | None:
        """Whether or not the rules would list it."""
        if override := self.overrides.get(key):
            return LastDay(override, Why.OVERRIDE)
        self._require_year(key)
        cycle = self._timetable_of(key).cycle_on_weekday_of(key[1])
        rule_day = self.rule_day(key)
        if cycle is None or rule_day is None:
            return None
        home = self.ending_of(key).home
        return cycle.move.last_day(rule_day, self.home_days[home] if home else self.exchange, self.joint)

    def _require_year(self, key: _WeeklyKey) -> None:
        self.joint.require_year((key[0] - self.timetable.months_ahead).year)

    def weekly(self, key: _WeeklyKey) -> LastDay | None:
        """None for one that the rules do not list."""
        if key not in self._weeklies:
            self._weeklies[key] = self._work_out_weekly(key)
        return self._weeklies[key]

    def _work_out_weekly(self, key: _WeeklyKey) -> LastDay | None:
        self._require_year(key)
        if self.weeklies_from is None or key[1] not in self.timetable.by_slot or self.rule_day(key) is None:
            return None
        last = self.weekly_once_listed(key)
        if last is None or last.day < self.weeklies_from:
            return None
        if key in self.kept_weeklies:
            return last
        if self._is_a_monthlys(key, last.day) or self._is_merged(key, last.day):
            return None
        return last

    def _is_a_monthlys(self, key: _WeeklyKey, end: date) -> bool:
        """Whether a monthly has this weekly's day, by the rule or as they end."""
        month, _slot = key
        if self.monthly(month).day == end or self.rule_day(key) == self.rule_day((month, None)):
            return True
        if any(day == end for (_month, slot), day in self.overrides.items() if slot is None):
            return True
        for neighbour in (month - 1, month + 1):
            with suppress(RuleError):
                if self.monthly(neighbour).day == end:
                    return True
        return False

    def _is_merged(self, key: _WeeklyKey, end: date) -> bool:
        """Of weeklies with one last trading day, that of the latest weekday is listed, and of those the earliest."""
        for rival in self._rivals(key):
            with suppress(RuleError):
                last = self.weekly(rival)
                if last and last.day == end:
                    return True
        return False

    def _rivals(self, key: _WeeklyKey) -> Iterator[_WeeklyKey]:
        month, slot = key
        own = self.timetable.by_slot[slot]
        own_day = self.rule_day(key) or date.min
        for cycle in self.timetable.weeklies:
            if cycle is not own and cycle.weekday <= own.weekday:
                continue
            for rival in cycle.keys_before(month + 2, 0, earliest=month - 1):
                day = self.rule_day(rival)
                is_near = day and abs((day - own_day).days) <= _MERGING_DAYS
                # Two of one cycle can meet only across a closure, which also keeps the search short.
                if day and is_near and (cycle is not own or self._is_closed_between(day, own_day)):
                    yield rival

    def _is_closed_between(self, earlier: date, later: date) -> bool:
        return earlier < later and (earlier in self.exchange.holidays or later in self.exchange.holidays)

    def in_cycle(self, key: _WeeklyKey, cycle: WeeklyCycle, *, may_be_unknown: bool = False) -> date | None:
        """The last day on which a week takes one of its cycle's places, if it takes one."""
        try:
            if last := self.weekly(key):
                return last.day
            last = self.weekly_once_listed(key) if cycle.monthly_counts and self.rule_day(key) else None
            if last and self._is_a_monthlys(key, last.day):
                return last.day
        except RuleError:
            if not may_be_unknown:
                raise
        return None
