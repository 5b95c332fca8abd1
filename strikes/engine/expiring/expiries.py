"""Which expiries a product has, and from when to when each is listed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from strikes.engine.days.calendars import ONE_DAY, Calendar
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.last_trading_days import (
    LastDay,
    Why,
    bond_monthly,
    bond_weekly,
    equity_monthly,
    equity_weekly,
)
from strikes.engine.memo import Memo

FRANKFURT = ZoneInfo("Europe/Berlin")
WEEKS = range(1, 6)
#: On shares and indexes the monthly takes the place of week 3.
EQUITY_WEEKS = (1, 2, 4, 5)

#: What names an expiry for life, even if its date moves: the contract month, and the week of a weekly.
ExpiryKey = tuple[Month, int | None]


class Family(StrEnum):
    EQUITY = "equity"
    BOND = "bond"


class Ending(NamedTuple):
    """A group's rule for the last trading day: so many days early, and open in its own calendar if it has one."""

    days_early: int
    home: str | None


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

    @property
    def key(self) -> ExpiryKey:
        return self.contract_month, self.week

    def not_before(self, day: date) -> "Expiry":
        """The expiry as it is where nothing could be listed before this exchange day."""
        if self.first_listed >= day:
            return self
        return replace(self, first_listed=day, lepo_from=self.lepo_from and max(self.lepo_from, day))


def in_order(expiries: Iterable[Expiry]) -> list[Expiry]:
    """By last trading day. Where a monthly was moved onto a listed weekly's day, the monthly comes first."""
    return sorted(expiries, key=lambda expiry: (expiry.last_trading_day, expiry.week or 0))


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
        expiries = [self._monthly(month) for month in self.cycle.months(self._next_month(day, None))]
        if self.weeklies_from and day >= self.weeklies_from:
            for week in self.weeks:
                expiries.extend(filter(None, self._weeklies_on(day, week)))
        return in_order(expiries)

    @property
    def weeks(self) -> Sequence[int]:
        return WEEKS if self.family is Family.BOND else EQUITY_WEEKS

    def _weeklies_on(self, day: date, week: int) -> Iterator[Expiry | None]:
        """The week's next occurrence. On shares and indexes, its successor is listed on its last trading day."""
        month = self._next_month(day, week)
        yield self._expiry(month, week)
        last = self.last_day(month, week)
        if self.family is Family.EQUITY and last and last.day == day:
            yield self._expiry(self._next_month(day + ONE_DAY, week), week)

    def expiry(self, month: Month, week: int | None = None) -> Expiry | None:
        """One expiry by its name, or None if the rules never list it."""
        if self.shared:
            with suppress(RuleError):
                found = self.shared.expiry((month, week))
                return self._if_ever_listed(found.not_before(self.first_day)) if found else None
        found = self._expiry(month, week)
        return self._if_ever_listed(found) if found else None

    def _expiry(self, month: Month, week: int | None) -> Expiry | None:
        if week is None:
            found = self._monthly(month)
        elif last := self.last_day(month, week):
            found = self.describe(last, month, week, self._weekly_first_listed(month, week))
        else:
            return None
        return self._if_ever_listed(found)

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
            for week in (None, *(WEEKS if self.weeklies_from else ())):
                with suppress(RuleError):
                    if found := self.expiry(month, week):
                        yield found
            month += 1

    def last_day(self, month: Month, week: int | None) -> LastDay | None:
        return self._monthly_last_day(month) if week is None else self._weekly_last_day(month, week)

    def last_day_once_listed(self, month: Month, week: int | None) -> LastDay | None:
        """The day on which an expiry that has series ends, even if these rules would not have listed it."""
        if week is None:
            return self._monthly_last_day(month)
        if override := self.overrides.get((month, week)):
            return LastDay(override, Why.OVERRIDE)
        fridays = self._fridays(month)
        if week > len(fridays):
            return None
        friday = fridays[week - 1]
        if self.family is Family.BOND:
            return bond_weekly(friday, self.joint)
        days_early, home = self.ending_of((month, week))
        return equity_weekly(friday, self.home_days[home] if home else self.exchange, days_early)

    def _fridays(self, contract_month: Month) -> list[date]:
        """A bond weekly's contract month is the month after its Friday's."""
        month = contract_month - 1 if self.family is Family.BOND else contract_month
        self.joint.require_year(month.year)
        return month.fridays

    def end_of_listed(self, key: ExpiryKey, day: date) -> date | None:
        """As `last_day_once_listed`, with what was known on a day."""
        last = self.last_day_once_listed(*key)
        return last.day if last else None

    @cached_property
    def _monthly_last_days(self) -> dict[Month, LastDay]:
        """Those that have been worked out. The calendar's years bound their number."""
        return {}

    def _monthly_last_day(self, month: Month) -> LastDay:
        last = self._monthly_last_days.get(month)
        if last is None:
            last = self._monthly_last_days[month] = self._work_out_monthly_last_day(month)
        return last

    def _work_out_monthly_last_day(self, month: Month) -> LastDay:
        if override := self.overrides.get((month, None)):
            return LastDay(override, Why.OVERRIDE)
        if self.family is Family.BOND:
            return bond_monthly(month, self.exchange, self.joint)
        days_early, home = self.ending_of((month, None))
        last = equity_monthly(month, self.exchange, days_early)
        if home and not self.home_days[home].is_open(last.day):
            return LastDay(self.home_days[home].before(last.day), Why.HOME_MARKET_CLOSED)
        return last

    def ending_of(self, key: ExpiryKey) -> Ending:
        return self.kept_endings.get(key) or Ending(self.days_early, self.home)

    def _weekly_last_day(self, month: Month, week: int) -> LastDay | None:
        if week > len(self._fridays(month)) or week not in self.weeks or self.weeklies_from is None:
            return None
        last = self.last_day_once_listed(month, week)
        if last is None or last.day < self.weeklies_from:
            return None
        if (month, week) in self.kept_weeklies:
            return last
        monthly_days = {self._monthly_last_day(month).day, *(d for (_, w), d in self.overrides.items() if w is None)}
        return None if last.day in monthly_days else last

    def _next_month(self, day: date, week: int | None) -> Month:
        """The first contract month whose monthly expiry, or whose weekly of that week, has not ended."""
        month = Month.of(day) + (self.family is Family.BOND)
        if (month - 1, week) in self.overrides:  # Only an override can end in a later month than usual.
            month -= 1
        while (last := self.last_day(month, week)) is None or last.day < day:
            month += 1
        return month

    def _monthly(self, month: Month) -> Expiry:
        first_listed = self._day_after(self.cycle.first_front(month) - 1)
        return self.describe(self._monthly_last_day(month), month, None, first_listed)

    def _day_after(self, month: Month) -> date:
        """The exchange day after a monthly expiry, or the product's first day if that is later."""
        if self.listed_from and month < Month.of(self.listed_from) - 1:
            return self.exchange.on_or_after(self.listed_from)
        day = self.exchange.after(self._monthly_last_day(month).day)
        return self.exchange.on_or_after(max(day, self.listed_from or day))

    def _weekly_first_listed(self, month: Month, week: int) -> date:
        start = max(self.weeklies_from or date.min, self.listed_from or date.min)
        while (month := month - 1) >= Month.of(start):
            if previous := self._weekly_last_day(month, week):
                day = self.exchange.after(previous.day) if self.family is Family.BOND else previous.day
                return self.exchange.on_or_after(max(start, day))
        return self.exchange.on_or_after(start)

    def describe(self, last: LastDay, month: Month, week: int | None, first_listed: date) -> Expiry:
        return Expiry(
            last_trading_day=last.day,
            contract_month=month,
            week=week,
            first_listed=first_listed,
            underlying_month=month.quarter_month if self.family is Family.BOND else None,
            closes_at=datetime.combine(last.day, self.close_of_trading, FRANKFURT) if self.close_of_trading else None,
            lepo_from=self._lepo_from(month, week, first_listed),
            why=last.why,
        )

    def _lepo_from(self, month: Month, week: int | None, first_listed: date) -> date | None:
        """Where a cycle has LEPOs, its nearest quarterly expiries have one, and so has every weekly on a share."""
        if not self.lepo_expiries:
            return None
        if week is not None:
            return first_listed if self.family is Family.EQUITY else None
        if month != month.quarter_month:
            return None
        return max(first_listed, self._day_after(month - 3 * self.lepo_expiries))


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
