"""Which expiries a product has, and from when to when each is listed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, datetime, time
from functools import cached_property

from strikes.engine.days.calendars import DEFAULT_ZONE, Calendar
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.day_rules import DayRule, LastDay, Why
from strikes.engine.expiring.end_dates import EndDates, Ending, ExpiryKey
from strikes.engine.expiring.timetables import EQUITY_WEEKS, Family, Timetable
from strikes.engine.expiring.weeklies import WEEKS, WeeklyCycle, slot_of, week_of, weekday_of
from strikes.engine.memo import Memo

__all__ = [
    "EQUITY_WEEKS",
    "FRANKFURT",
    "WEEKS",
    "Ending",
    "Expiry",
    "ExpiryKey",
    "ExpiryRules",
    "Family",
    "SharedExpiries",
    "in_order",
]

FRANKFURT = DEFAULT_ZONE
_KEPT_EXPIRIES = 128


@dataclass(frozen=True, slots=True)
class Expiry:
    last_trading_day: date
    contract_month: Month
    week: int | None
    first_listed: date
    underlying_month: Month | None
    closes_at: datetime | None
    lepo_from: date | None
    why: Why = field(compare=False)
    #: Of a weekly that is not a Friday's. Monday is 0.
    weekday: int | None = None
    #: The day that its rule picks, before any roll. A named rule has none.
    rule_day: date | None = None

    @property
    def slot(self) -> int | None:
        return self.week and slot_of(self.week, self.weekday)

    @property
    def key(self) -> ExpiryKey:
        return self.contract_month, self.slot

    def not_before(self, day: date) -> "Expiry":
        """The expiry as it is where nothing could be listed before this exchange day."""
        if self.first_listed >= day:
            return self
        return replace(self, first_listed=day, lepo_from=self.lepo_from and max(self.lepo_from, day))


def in_order(expiries: Iterable[Expiry]) -> list[Expiry]:
    """By last trading day. Where a monthly was moved onto a listed weekly's day, the monthly comes first."""
    return sorted(expiries, key=lambda expiry: (expiry.last_trading_day, expiry.slot or 0))


@dataclass(frozen=True)
class ExpiryRules:
    family: Family
    cycle: Cycle
    exchange: Calendar
    joint: Calendar
    days_early: int = 0
    lepo_expiries: int = 0
    weeklies_from: date | None = None
    close_of_trading: time | None = None
    listed_from: date | None = None
    retired_on: date | None = None
    overrides: Mapping[ExpiryKey, date] = field(default_factory=dict)
    no_new_expiries_from: date | None = None
    #: The code of the group's own calendar; and for each that the product ever has, the days open there and here.
    home: str | None = None
    home_days: Mapping[str, Calendar] = field(default_factory=dict)
    #: Expiries that were listed under another group's rule, and keep it.
    kept_endings: Mapping[ExpiryKey, Ending] = field(default_factory=dict, compare=False)
    #: Weeklies that were listed before these rules came into force. They stay even on a monthly's day.
    kept_weeklies: frozenset[ExpiryKey] = field(default=frozenset(), compare=False)
    _: KW_ONLY
    #: In place of the family's own.
    day_rule: DayRule | None = None
    weekly_cycles: tuple[WeeklyCycle, ...] = ()
    front_lepo: bool = False
    #: The cycle is counted from this month until it ends.
    first_month: Month | None = None
    #: The same rules without listing dates, whose answers many products share. A changed copy has none.
    shared: "SharedExpiries | None" = field(default=None, init=False, compare=False, repr=False)

    @cached_property
    def first_day(self) -> date:
        """The exchange day on which the product is first listed."""
        if self.listed_from is None:
            return date.min
        try:
            return self.exchange.on_or_after(self.listed_from)
        except RuleError:
            return self.listed_from

    def with_listing_dates(
        self, listed_from: date | None, retired_on: date | None, run_off: date | None
    ) -> "ExpiryRules":
        return replace(self, listed_from=listed_from, retired_on=retired_on, no_new_expiries_from=run_off)

    @property
    def change_days(self) -> list[date]:
        """The days from which other rules are in force."""
        return []

    def in_force(self, day: date) -> "ExpiryRules":
        """The rules for new expiries on a day, without what is announced later."""
        return self

    def known_on(self, day: date) -> "ExpiryRules":
        """As `in_force`, but mindful of the expiries that are listed already."""
        return self

    def versions(self, expiry: Expiry) -> list[tuple[date, Expiry]]:
        """An expiry as it stood from each day on which the rules changed in its life, its first day included."""
        return [(expiry.first_listed, expiry)]

    def is_listed(self, day: date) -> bool:
        return (self.listed_from or day) <= day and (self.retired_on is None or day < self.retired_on)

    def on(self, day: date) -> list[Expiry]:
        """The expiries listed on an exchange day, in order of their last trading days."""
        if self.listed_from and day < self.listed_from:
            raise RuleError("date", gettext_noop("The product is listed only from %(day)s."), day=self.listed_from)
        if self.retired_on and day >= self.retired_on:
            raise RuleError("date", gettext_noop("The product is listed only before %(day)s."), day=self.retired_on)
        if self.shared:
            with suppress(RuleError):  # A calendar that begins with the product cannot date earlier listings.
                return self._without_run_off([expiry.not_before(self.first_day) for expiry in self.shared.on(day)])
        return self._without_run_off(self._on(day))

    def _without_run_off(self, expiries: list[Expiry]) -> list[Expiry]:
        if self.no_new_expiries_from is None:
            return expiries
        return [expiry for expiry in expiries if expiry.first_listed < self.no_new_expiries_from]

    def _on(self, day: date) -> list[Expiry]:
        expiries = [self._dated((month, None)) for month in self.cycle.months(self._front_month(day))]
        if self.weeklies_from and day >= self.weeklies_from:
            for cycle in self.timetable.weeklies:
                expiries.extend(filter(None, (self._expiry(*key) for key in self._weeklies_on(day, cycle))))
        return in_order(expiries)

    @property
    def timetable(self) -> Timetable:
        return self._ends.timetable

    @property
    def has_lepos(self) -> bool:
        return self.lepo_expiries > 0 or self.front_lepo

    @property
    def weeks(self) -> Sequence[int]:
        """The slots that the timetable has for weeklies."""
        return sorted(self.timetable.by_slot)

    @property
    def weekly_slots(self) -> Sequence[int]:
        """The slots of the weeklies that the product ever has."""
        return self.weeks if self.weeklies_from else ()

    def _weeklies_on(self, day: date, cycle: WeeklyCycle) -> Iterator[ExpiryKey]:
        """The cycle's next ones. One that ends today has made room already, if its successor comes on that day."""
        month = self._ends.month_of(day)
        places = cycle.count
        for key in cycle.keys_from(month - 1):
            end = self._ends.in_cycle(key, cycle, may_be_unknown=key[0] < month)
            if end is None or end < day:
                continue
            yield key
            if end > day or not cycle.successor_on_last_day:
                places -= 1
            if not places:
                return

    def expiry(self, month: Month, week: int | None = None) -> Expiry | None:
        """One expiry by its key, or None if the rules never list it. `week` is a weekly's slot."""
        if self.shared:
            with suppress(RuleError):
                found = self.shared.expiry((month, week))
                return self._if_ever_listed(found.not_before(self.first_day)) if found else None
        found = self._expiry(month, week)
        return self._if_ever_listed(found) if found else None

    def _expiry(self, month: Month, week: int | None) -> Expiry | None:
        if self.first_month and month < self.first_month and week is None:
            return None
        if self.last_day(month, week) is None:
            return None
        return self._if_ever_listed(self._dated((month, week)))

    def _if_ever_listed(self, expiry: Expiry) -> Expiry | None:
        first_listed = expiry.first_listed
        is_in_run_off = first_listed >= (self.no_new_expiries_from or date.max)
        if first_listed <= expiry.last_trading_day and self.is_listed(first_listed) and not is_in_run_off:
            return expiry
        return None

    def between(self, first: Month, last: Month) -> Iterator[Expiry]:
        """Every expiry of these contract months that the calendars can date from listing to end."""
        month = first
        while month <= last:
            for week in (None, *self.weekly_slots):
                with suppress(RuleError):
                    if found := self.expiry(month, week):
                        yield found
            month += 1

    @cached_property
    def _ends(self) -> EndDates:
        return EndDates(
            family=self.family,
            ending=Ending(self.days_early, self.home, self.day_rule, self.weekly_cycles),
            exchange=self.exchange,
            joint=self.joint,
            home_days=self.home_days,
            overrides=self.overrides,
            kept_endings=self.kept_endings,
            kept_weeklies=self.kept_weeklies,
            weeklies_from=self.weeklies_from,
        )

    def last_day(self, month: Month, week: int | None) -> LastDay | None:
        return self._ends.monthly(month) if week is None else self._ends.weekly((month, week))

    def last_day_once_listed(self, month: Month, week: int | None) -> LastDay | None:
        """The day on which an expiry that has series ends, even if these rules would not have listed it."""
        return self._ends.monthly(month) if week is None else self._ends.weekly_once_listed((month, week))

    def end_of_listed(self, key: ExpiryKey, day: date) -> date | None:
        """As `last_day_once_listed`, with what was known on a day."""
        last = self.last_day_once_listed(*key)
        return last.day if last else None

    def ending_of(self, key: ExpiryKey) -> Ending:
        return self._ends.ending_of(key)

    def _front_month(self, day: date) -> Month:
        """The first contract month whose monthly has not ended. A roll or an override can carry one into the next."""
        month = self._ends.month_of(day)
        with suppress(RuleError):
            if self._ends.monthly(month - 1).day >= day:
                month -= 1
        while self._ends.monthly(month).day < day:
            month += 1
        return max(month, self.first_month or month)

    @cached_property
    def _dated_expiries(self) -> Memo:
        """One day's expiries are mostly the next day's too."""
        return Memo(_KEPT_EXPIRIES)

    def _dated(self, key: ExpiryKey) -> Expiry:
        return self._dated_expiries.get(key, lambda: self._work_out(*key))

    def _work_out(self, month: Month, slot: int | None) -> Expiry:
        if slot is None:
            first_listed = self._day_after(self.cycle.first_front(month) - 1)
        else:
            first_listed = self._weekly_first_listed(month, slot)
        last = self.last_day(month, slot)
        assert last, "Only an expiry that the rules have can be dated."
        return self.describe(last, month, slot, first_listed)

    def _day_after(self, month: Month) -> date:
        """The exchange day after a monthly expiry, or the product's first day if that is later."""
        if self.first_month and month < self.first_month:
            return self.first_day
        if self.listed_from and month < Month.of(self.listed_from) - 1:
            return self.exchange.on_or_after(self.listed_from)
        day = self.exchange.after(self._ends.monthly(month).day)
        return self.exchange.on_or_after(max(day, self.listed_from or day))

    def _weekly_first_listed(self, month: Month, slot: int) -> date:
        """When the first of those ends that fill its cycle before it."""
        start = max(self.weeklies_from or date.min, self.listed_from or date.min)
        cycle = self.timetable.by_slot[slot]
        ends = []
        for key in cycle.keys_before(month, slot, earliest=Month.of(start)):
            if end := self._ends.in_cycle(key, cycle):
                ends.append(end)
            if len(ends) == cycle.count:
                day = min(ends) if cycle.successor_on_last_day else self.exchange.after(min(ends))
                return self.exchange.on_or_after(max(start, day))
        return self.exchange.on_or_after(start)

    def describe(self, last: LastDay, month: Month, week: int | None, first_listed: date) -> Expiry:
        closes = self.close_of_trading
        return Expiry(
            last_trading_day=last.day,
            contract_month=month,
            week=week_of(week),
            first_listed=first_listed,
            underlying_month=month.quarter_month if self.timetable.is_on_a_future else None,
            closes_at=datetime.combine(last.day, closes, self.exchange.zone) if closes else None,
            lepo_from=self._lepo_from(month, week, first_listed),
            why=last.why,
            weekday=weekday_of(week),
            rule_day=self._ends.rule_day((month, week)),
        )

    def _lepo_from(self, month: Month, week: int | None, first_listed: date) -> date | None:
        """A cycle can give one to its nearest quarterlies and to its front monthly. Its weeklies then have one too."""
        if not self.has_lepos:
            return None
        if week is not None:
            return first_listed if self.timetable.weeklies_have_lepo else None
        if self.lepo_expiries and month == month.quarter_month:
            return max(first_listed, self._day_after(month - 3 * self.lepo_expiries))
        if self.front_lepo:
            return max(first_listed, self._day_after(month - 1))
        return None


@dataclass(frozen=True, eq=False)
class SharedExpiries:
    """Rules without listing dates. Their expiries are worked out once, and cut to fit each product that has them."""

    rules: ExpiryRules
    memo: Memo

    def for_product(self, listed_from: date | None, retired_on: date | None, run_off: date | None) -> ExpiryRules:
        rules = self.rules.with_listing_dates(listed_from, retired_on, run_off)
        object.__setattr__(rules, "shared", self)
        return rules

    def on(self, day: date) -> list[Expiry]:
        return self.memo.get((id(self), day), lambda: self.rules.on(day))

    def expiry(self, key: ExpiryKey) -> Expiry | None:
        return self.memo.get((id(self), key), lambda: self.rules.expiry(*key))
