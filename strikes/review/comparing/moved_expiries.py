"""The expiries that a change of open days, overrides or day rules gives another last trading day."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from itertools import product

from refdata.hooks import MovedExpiry
from refdata.records import kinds
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryKey, ExpiryRules
from strikes.rules.rulebook import Profile, Rulebook
from strikes.rules.snapshot import today


class MovedExpiries:
    def __init__(self, old: Rulebook, new: Rulebook) -> None:
        self.old = old
        self.new = new
        self.months: set[Month] = set()
        for day in self._days_opened_or_closed():
            self.months |= {Month.of(day) + ahead for ahead in (-1, 0, 1)}
        self.candidates: dict[tuple[Profile, Profile], list[ExpiryKey]] = {}

    def _days_opened_or_closed(self) -> set[date]:
        days: set[date] = set()
        for code in self.old.state[kinds.CALENDARS].keys() & self.new.state[kinds.CALENDARS].keys():
            was = self.old.calendar(code)
            changed = was.differing_days(self.new.calendar(code))
            days |= {day for day in changed if was.first_year <= day.year <= was.last_year}
        return days

    def of_profiles(self, was: Profile, now: Profile) -> tuple[MovedExpiry, ...]:
        """Products that differ only in their listing dates are searched once; each is then asked about the finds."""
        alike = (was.of_expiries, now.of_expiries)
        if alike not in self.candidates:
            self.candidates[alike] = list(self._moved(*alike, self._suspects(*alike)))
        return tuple(sorted(self._moved(was, now, self.candidates[alike]).values(), key=lambda moved: moved.was))

    def _suspects(self, was: Profile, now: Profile) -> set[ExpiryKey]:
        keys = {key for key, _day in set(was.overrides) ^ set(now.overrides)}
        keys |= {each.key for each in set(was.announced) ^ set(now.announced)}
        old = self.old.rules_of(was).expiries
        new = self.new.rules_of(now).expiries
        keys.update(product(self.months, (None, *new.weekly_slots)))
        # Another day rule moves expiries without end, so only those that are listed today are named.
        day = today()
        if _day_rules(old.in_force(day)) != _day_rules(new.in_force(day)):
            with suppress(RuleError):
                keys.update(expiry.key for expiry in old.on(old.exchange.on_or_after(day)))
        return keys

    def _moved(self, was: Profile, now: Profile, keys: Iterable[ExpiryKey]) -> dict[ExpiryKey, MovedExpiry]:
        found = {}
        for month, week in keys:
            with suppress(RuleError):
                before = self.old.rules_of(was).expiries.expiry(month, week)
                after = self.new.rules_of(now).expiries.expiry(month, week)
                if before and after and before.last_trading_day != after.last_trading_day:
                    found[month, week] = MovedExpiry(str(month), week, before.last_trading_day, after.last_trading_day)
        return found


def _day_rules(rules: ExpiryRules) -> object:
    return rules.day_rule, rules.weekly_cycles
