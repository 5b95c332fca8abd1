"""From which day two versions of a product's rules give different answers."""

from collections.abc import Iterator
from datetime import date

from strikes.engine.errors import RuleError
from strikes.engine.expiries import Expiry, ExpiryKey, ExpiryRules
from strikes.engine.months import Month
from strikes.engine.products import ProductRules


def first_ladder_difference(old: ProductRules, new: ProductRules) -> date | None:
    """The first day whose expiries or ladders differ. Years that only `new` has a calendar for don't count."""
    if old == new:
        return None
    before = _all_expiries(old.expiries, within=old.expiries)
    after = before if new.expiries == old.expiries else _all_expiries(new.expiries, within=old.expiries)
    days = list(_days_opened_or_closed(old.expiries, new.expiries))
    for key in before.keys() | after.keys():
        was, now = before.get(key), after.get(key)
        if was and now:
            days.extend(_first_change(old, was, new, now))
        elif was:
            days.append(was.first_listed)
        elif now and _can_date(old.expiries, now):
            days.append(now.first_listed)
    if old.expiries.retired_on != new.expiries.retired_on:
        days.append(min(filter(None, (old.expiries.retired_on, new.expiries.retired_on))))
    return min((day for day in days if old.expiries.is_listed(day) or new.expiries.is_listed(day)), default=None)


def first_model_difference(old: ProductRules, new: ProductRules) -> date | None:
    """The first conversion date from which new expiries get another model, which can precede any new expiry."""
    days = sorted({conversion.effective_date for rules in (old, new) for conversion in rules.timeline.conversions})
    return next((day for day in days if old.timeline.in_force(day).code != new.timeline.in_force(day).code), None)


def _all_expiries(rules: ExpiryRules, *, within: ExpiryRules) -> dict[ExpiryKey, Expiry]:
    first, last = Month(within.joint.first_year, 1), Month(within.joint.last_year, 12)
    return {expiry.key: expiry for expiry in rules.between(first, last)}


def _can_date(rules: ExpiryRules, expiry: Expiry) -> bool:
    try:
        rules.expiry(*expiry.key)
    except RuleError:
        return False
    return True


def _first_change(old: ProductRules, was: Expiry, new: ProductRules, now: Expiry) -> Iterator[date]:
    if _dates(was) != _dates(now) or old.strike_decimals != new.strike_decimals:
        yield min(was.first_listed, now.first_listed)
        return
    for day in sorted({*old.turning_points(was), *new.turning_points(now)}):
        a, b = old.live(was, day), new.live(now, day)
        if (a.model.code, a.term, a.lepo) != (b.model.code, b.term, b.lepo):
            yield day
            return


def _dates(expiry: Expiry) -> tuple[object, ...]:
    return expiry.first_listed, expiry.last_trading_day, expiry.underlying_month, expiry.closes_at


def _days_opened_or_closed(old: ExpiryRules, new: ExpiryRules) -> Iterator[date]:
    a, b = old.exchange, new.exchange
    for day in a.holidays ^ b.holidays:
        in_both = max(a.first_year, b.first_year) <= day.year <= min(a.last_year, b.last_year)
        if in_both and a.is_open(day) != b.is_open(day):
            yield day
