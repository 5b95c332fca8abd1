"""The expiries that a change of holidays or overrides gives another last trading day."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from refdata.hooks import MovedExpiry
from refdata.records import kinds
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import WEEKS, ExpiryKey
from strikes.rules.rulebook import Profile, Rulebook


class MovedExpiries:
    def __init__(self, old: Rulebook, new: Rulebook) -> None:
        self.old = old
        self.new = new
        self.months: set[Month] = set()
        for day in self._days_opened_or_closed():
            self.months |= {Month.of(day), Month.of(day) + 1}
        self.candidates: dict[tuple[Profile, Profile], list[ExpiryKey]] = {}

    def _days_opened_or_closed(self) -> set[date]:
        days: set[date] = set()
        for code in self.old.state[kinds.CALENDARS].keys() & self.new.state[kinds.CALENDARS].keys():
            was = self.old.calendar(code)
            changed = was.holidays ^ self.new.calendar(code).holidays
            days |= {day for day in changed if was.first_year <= day.year <= was.last_year}
        return days

    def of_profiles(self, was: Profile, now: Profile) -> tuple[MovedExpiry, ...]:
        """Products that differ only in their listing dates are searched once; each is then asked about the finds."""
        overridden = {key for key, _day in set(was.overrides) ^ set(now.overrides)}
        overridden |= {each.key for each in set(was.announced) ^ set(now.announced)}
        if not self.months and not overridden:
            return ()
        alike = (was.of_expiries, now.of_expiries)
        if alike not in self.candidates:
            weeks = (None, *WEEKS) if now.weeklies_from else (None,)
            keys = overridden | {(month, week) for month in self.months for week in weeks}
            self.candidates[alike] = list(self._moved(*alike, keys))
        return tuple(sorted(self._moved(was, now, self.candidates[alike]).values(), key=lambda moved: moved.was))

    def _moved(self, was: Profile, now: Profile, keys: Iterable[ExpiryKey]) -> dict[ExpiryKey, MovedExpiry]:
        found = {}
        for month, week in keys:
            with suppress(RuleError):
                before = self.old.rules_of(was).expiries.expiry(month, week)
                after = self.new.rules_of(now).expiries.expiry(month, week)
                if before and after and before.last_trading_day != after.last_trading_day:
                    found[month, week] = MovedExpiry(str(month), week, before.last_trading_day, after.last_trading_day)
        return found
