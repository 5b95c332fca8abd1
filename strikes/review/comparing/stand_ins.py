"""Products that have been listed for long enough are compared once, as if they had always been listed.

A listing date shows only in the expiries that a product had on its first day. If those have all ended before a change
can bear on any answer, the change does the same to the product whatever its listing date.
"""

from datetime import date

from strikes.engine.errors import RuleError
from strikes.engine.products import ProductRules
from strikes.rules.rulebook import Profile, Rulebook

#: A product's profile in the old and in the new rulebook.
Profiles = tuple[Profile, Profile]


class StandIns:
    def __init__(self, old: Rulebook, new: Rulebook) -> None:
        self.old = old
        self.new = new
        self._limits: dict[Profiles, date] = {}

    def profiles(self, product: str) -> Profiles:
        """Those to compare for a product that both rulebooks have: without its listing date, if that cannot matter."""
        was = self.old.profile(product)
        now = self.new.profile(product)
        if was.listed_from is None or was.listed_from != now.listed_from:
            return was, now
        undated = (was.always_listed, now.always_listed)
        if undated not in self._limits:
            self._limits[undated] = _listing_matters_from(self.old.rules_of(undated[0]), self.new.rules_of(undated[1]))
        if date.fromisoformat(was.listed_from) < self._limits[undated]:
            return undated
        return was, now


def _listing_matters_from(old: ProductRules, new: ProductRules) -> date:
    """The first day of the oldest expiry that is still listed when the rules part."""
    day = _rules_part_on(old, new)
    if day in (date.min, date.max):
        return day
    try:
        expiries = [*old.expiries.on(day), *new.expiries.on(day)]
    except RuleError:
        return date.min
    return min([day, *(expiry.first_listed for expiry in expiries)])


def _rules_part_on(old: ProductRules, new: ProductRules) -> date:
    """No answer differs before this day. It is `date.max` for rules that are the same."""
    if (old.strike_decimals, old.timeline.start) != (new.strike_decimals, new.timeline.start):
        return date.min
    # A closure that is announced on its own day shows before the phase that it starts.
    days = list(old.expiries.exchange.differing_days(new.expiries.exchange))
    for conversion in (*old.timeline.conversions, *new.timeline.conversions):
        if conversion not in old.timeline.conversions or conversion not in new.timeline.conversions:
            days.append(conversion.effective_date)
    for day in (date.min, *old.expiries.change_days, *new.expiries.change_days):
        if old.expiries.in_force(day) != new.expiries.in_force(day):
            days.append(day)
    return min(days, default=date.max)
