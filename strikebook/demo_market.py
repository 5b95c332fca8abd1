"""Made-up prices and their runs, so that a demo has something to show today."""

import itertools
import math
import zlib
from datetime import date, timedelta
from decimal import Decimal

from strikes.models import BY_THE_DEMO, Run, SettlementPrice
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying, held_prices
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from strikes.run.trading_products import sitting_out, trading_on

WEEKS = 3
BY = BY_THE_DEMO
MISTYPED = "CAR"
_FUTURES = {"OGBS": 107, "OGBM": 118, "OGBL": 131, "OOAT": 124}


def add_recent_weeks(*, leave_work: bool = False) -> None:
    """Bring the made-up market up to today, unless anyone has loaded prices or series of their own.

    With `leave_work`, one price for the next exchange day is mistyped, and so held. If today is open, that day is not
    run. If today is closed it is run without that product, because the public pages show it already.
    """
    if SettlementPrice.objects.filter(made_up=False).exists() or Run.objects.filter(is_import=True).exists():
        return
    book, today = snapshot.current(), snapshot.today()
    done = set(Run.objects.filter(started_by=BY, finished_at__isnull=False).values_list("date", flat=True))
    next_day = book.exchange.after(today)
    _mend_typos(book, before=book.exchange.before(next_day))
    for day in book.trading_days.open_days(today - timedelta(weeks=WEEKS), book.exchange.on_or_after(today)):
        if day not in done:
            _store_prices(book, day, with_typo=leave_work and day == next_day)
            list_series(book, day, by=BY)
    if leave_work and book.exchange.is_open(today) and not SettlementPrice.objects.filter(date=today).exists():
        _store_prices(book, next_day, with_typo=True)


def _store_prices(book: snapshot.Snapshot, day: date, *, with_typo: bool) -> None:
    """Those that the day's run needs."""
    prices = []
    left_out = sitting_out(book, day)
    for each in trading_on(book, day):
        codes = [code for code in each.codes if code not in left_out]
        for product, month in itertools.product(codes, each.months):
            price = _made_up(book, Underlying(product, month), each.eve)
            if with_typo and product == MISTYPED:
                price = price._replace(price=10 * price.price)
            prices.append(price)
    storing.store(prices, by=BY, made_up=True)


def _mend_typos(book: snapshot.Snapshot, before: date) -> None:
    """Those that an earlier start has left."""
    left = held_prices().filter(product=MISTYPED, date__lt=before).values_list("date", flat=True)
    if prices := [_made_up(book, Underlying(MISTYPED), day) for day in left]:
        storing.store(prices, by=BY, made_up=True)


def _made_up(book: snapshot.Snapshot, underlying: Underlying, day: date) -> storing.NewPrice:
    return storing.NewPrice(day, underlying, round(_price(underlying, day) / _split(book, underlying, day), 2))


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
