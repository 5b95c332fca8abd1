"""Which expiries a product has, and from when to when each is listed."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from enum import StrEnum
from zoneinfo import ZoneInfo

from strikes.engine.calendars import Calendar
from strikes.engine.cycles import Cycle
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.last_trading_days import LastDay, Why, bond_monthly, bond_weekly, equity_monthly
from strikes.engine.months import Month

FRANKFURT = ZoneInfo("Europe/Berlin")
WEEKS = range(1, 6)

#: What names an expiry for life, even if its date moves: the contract month, and the week of a weekly.
ExpiryKey = tuple[Month, int | None]


class Family(StrEnum):
    EQUITY = "equity"
    BOND = "bond"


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

    def is_listed(self, day: date) -> bool:
        return (self.listed_from or day) <= day and (self.retired_on is None or day < self.retired_on)

    def on(self, day: date) -> list[Expiry]:
        """The expiries listed on an exchange day, in order of their last trading days."""
        if self.listed_from and day < self.listed_from:
            raise RuleError("date", gettext_noop("The product is listed only from %(day)s."), day=self.listed_from)
        if self.retired_on and day >= self.retired_on:
            raise RuleError("date", gettext_noop("The product is listed only before %(day)s."), day=self.retired_on)
        expiries = [self._monthly(month) for month in self.cycle.months(self._next_month(day, None))]
        if self.weeklies_from and day >= self.weeklies_from:
            weeklies = (self.expiry(self._next_month(day, week), week) for week in WEEKS)
            expiries.extend(filter(None, weeklies))
        return sorted(expiries, key=lambda expiry: expiry.last_trading_day)

    def expiry(self, month: Month, week: int | None = None) -> Expiry | None:
        """One expiry by its name, or None if the rules never list it."""
        if week is None:
            found = self._monthly(month)
        elif last := self.last_day(month, week):
            found = self._expiry(last, month, week, self._weekly_first_listed(month, week))
        else:
            return None
        return found if found.first_listed <= found.last_trading_day and self.is_listed(found.first_listed) else None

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

    def _monthly_last_day(self, month: Month) -> LastDay:
        if override := self.overrides.get((month, None)):
            return LastDay(override, Why.OVERRIDE)
        if self.family is Family.BOND:
            return bond_monthly(month, self.exchange, self.joint)
        return equity_monthly(month, self.exchange, self.days_early)

    def _weekly_last_day(self, month: Month, week: int) -> LastDay | None:
        """A weekly's contract month is the month after its Friday's."""
        self.joint.require_year((month - 1).year)
        fridays = (month - 1).fridays
        if self.weeklies_from is None or week > len(fridays):
            return None
        override = self.overrides.get((month, week))
        last = LastDay(override, Why.OVERRIDE) if override else bond_weekly(fridays[week - 1], self.joint)
        if last is None or last.day < self.weeklies_from:
            return None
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
        return self._expiry(self._monthly_last_day(month), month, None, first_listed)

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
                return self.exchange.on_or_after(max(start, self.exchange.after(previous.day)))
        return self.exchange.on_or_after(start)

    def _expiry(self, last: LastDay, month: Month, week: int | None, first_listed: date) -> Expiry:
        has_lepo = self.lepo_expiries and week is None and month == month.quarter_month
        return Expiry(
            last_trading_day=last.day,
            contract_month=month,
            week=week,
            first_listed=first_listed,
            underlying_month=month.quarter_month if self.family is Family.BOND else None,
            closes_at=datetime.combine(last.day, self.close_of_trading, FRANKFURT) if self.close_of_trading else None,
            lepo_from=max(first_listed, self._day_after(month - 3 * self.lepo_expiries)) if has_lepo else None,
            why=last.why,
        )
