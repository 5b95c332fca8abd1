"""Made-up prices and their runs, so that a demo has something to show today."""

import math
import zlib
from datetime import date, timedelta
from decimal import Decimal

from strikes.models import BY_THE_DEMO, Run, SettlementPrice
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying, underlying_of
from strikes.rules import snapshot
from strikes.run.daily_run import list_series

WEEKS = 3
BY = BY_THE_DEMO
_FUTURES = {"OGBS": 107, "OGBM": 118, "OGBL": 131, "OOAT": 124}


def add_recent_weeks() -> None:
    """Bring the made-up market up to today, unless anyone has loaded prices or series of their own."""
    if SettlementPrice.objects.filter(made_up=False).exists() or Run.objects.filter(is_import=True).exists():
        return
    book, today = snapshot.current(), snapshot.today()
    done = set(Run.objects.filter(started_by=BY, finished_at__isnull=False).values_list("date", flat=True))
    for day in book.exchange.open_days(today - timedelta(weeks=WEEKS), book.exchange.on_or_after(today)):
        if day not in done:
            eve = book.exchange.before(day)
            underlyings = {
                underlying_of(product, each.live.expiry)
                for profile, products in book.by_profile.items()
                if book.rules_of(profile).expiries.is_listed(day)
                for each in book.listed(profile, day)
                for product in products
            }
            levels = {each: round(_price(each, eve) / _split(book, each, eve), 2) for each in underlyings}
            storing.store([storing.NewPrice(eve, each, level) for each, level in levels.items()], by=BY, made_up=True)
            list_series(book, day, by=BY)


def _split(book: snapshot.Snapshot, underlying: Underlying, day: date) -> Decimal:
    """How many shares one has become by a day."""
    shares = Decimal(1)
    for ex_date, action in book.standing_actions(underlying.product):
        if ex_date <= day and action["shares_before"]:
            shares *= Decimal(action["shares_after"]) / Decimal(action["shares_before"])
    return shares


def _price(underlying: Underlying, day: date) -> Decimal:
    """A gentle wave around a level, both of which follow from the product's code."""
    seed = zlib.crc32(underlying.product.encode())
    level, swing = (_FUTURES.get(underlying.product, 120), 0.008) if underlying.month else (8 + seed % 90, 0.06)
    wave = math.sin(day.toordinal() / 6 + seed) + 0.3 * math.sin(day.toordinal() * 1.7 + seed / 7)
    return Decimal(round(100 * level * (1 + swing * wave))) / 100
