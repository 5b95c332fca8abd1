"""The products that trade on a day. Most share their rules with others, and are worked out together."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from strikes.engine.days.calendars import ONE_DAY, Calendar
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.rules.rulebook import Profile, Rulebook, remembered
from strikes.rules.snapshot import today


class Trading(NamedTuple):
    """Products with the same expiries."""

    codes: list[str]
    #: The exchange day whose prices they are listed from.
    eve: date
    expiries: list[LiveExpiry]
    #: The months of their future, or one empty month for a share.
    months: frozenset[str]


@remembered(most=8)
def trading_on(book: Rulebook, day: date) -> list[Trading]:
    """Without the products for which the rules have no answer."""
    found = []
    text = day.isoformat()
    for shared, profiles in _alike_profiles(book).items():
        begun = [profile for profile in profiles if (profile.listed_from or "") <= text]
        try:
            found += _trading(book, shared, begun, day)
        except RuleError:
            # A calendar that begins with the product cannot date the listings before it.
            for profile in begun:
                with suppress(RuleError):
                    found += _trading(book, profile, [profile], day)
    return found


def trading_after(book: Rulebook, eve: date) -> list[Trading]:
    """The products that are listed from this day's prices, each on its own next exchange day."""
    return [each for each in trading_next(book, eve + ONE_DAY) if each.eve == eve]


def trading_next(book: Rulebook, day: date) -> list[Trading]:
    """Each product on this day, or on its next exchange day if this one is closed for it."""
    found = []
    for next_day in sorted(_next_days(book.trading_calendars, day - ONE_DAY)):
        found += [each for each in trading_on(book, next_day) if each.eve < day]
    return found


def furthest_next_day(calendars: Iterable[Calendar], day: date) -> date | None:
    """The last day that can be run on this one. There is none once the calendars have ended."""
    return max(_next_days(calendars, day), default=None)


def _next_days(calendars: Iterable[Calendar], day: date) -> set[date]:
    found = set()
    for calendar in calendars:
        with suppress(RuleError):
            found.add(calendar.after(day))
    return found


def sitting_out(book: Rulebook, day: date) -> set[str]:
    """The products that a day's run leaves alone, because the day is run only for another exchange's sake.

    Their own exchange is closed then, or opens earlier: one exchange's long holiday must not let others run ahead.
    """
    if not book.products or len(book.trading_calendars) == 1:
        return set()
    now = today()
    is_next_somewhere = now < day <= (furthest_next_day(book.trading_calendars, now) or now)
    found = set()
    for shared, profiles in _alike_profiles(book).items():
        exchange = book.rules_of(shared).expiries.exchange
        with suppress(RuleError):
            if not exchange.is_open(day) or (is_next_somewhere and exchange.after(now) < day):
                for profile in profiles:
                    found.update(book.by_profile[profile])
    return found


@remembered()
def _alike_profiles(book: Rulebook) -> dict[Profile, list[Profile]]:
    """Which expiries a product keeps when it runs off depends on when it was first listed."""
    found = defaultdict(list)
    for profile in book.by_profile:
        shared = profile if profile.no_new_expiries_from else profile.always_listed
        found[shared].append(profile)
    return dict(found)


def _trading(book: Rulebook, shared: Profile, profiles: list[Profile], day: date) -> list[Trading]:
    if not profiles:
        return []
    rules = book.rules_of(shared)
    expiries = rules.trading_on(day)
    if not expiries:
        return []
    codes = []
    for profile in profiles:
        codes += book.by_profile[profile]
    months = frozenset(str(live.expiry.underlying_month or "") for live in expiries)
    return [Trading(codes=codes, eve=rules.expiries.exchange.before(day), expiries=expiries, months=months)]
