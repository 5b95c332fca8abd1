"""The products that trade on a day. Most share their rules with others, and are worked out together."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.rules.rulebook import Profile, Rulebook, remembered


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
