"""What an operator must know each morning: whether the next day is listed, and what stands in its way."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from django.db.models import Max, QuerySet

from refdata.models import Product
from strikes.engine.errors import RuleError
from strikes.models import LastRun, SettlementPrice
from strikes.prices.stored_prices import Underlying
from strikes.rules.snapshot import Snapshot, today
from strikes.run.trading_products import Trading, sitting_out, trading_on
from strikes.series.last_runs import last_run_days

_UNDERLYING = ("product", "underlying_month")


@dataclass(frozen=True)
class Readiness:
    day: date
    products: int
    #: The products that trade on the day and have not been run for it.
    waiting: list[str]
    #: Of those, the underlyings without an accepted price for the exchange day before.
    missing_prices: list[str]


def today_and_next(book: Snapshot) -> dict[str, Readiness]:
    """For today, which has no products if it is closed, and for the first exchange day after today."""
    with suppress(RuleError):
        days = {"today": today(), "next": book.trading_days.after(today())}
        return {name: readiness(book, day) for name, day in days.items()}
    return {}


def next_day(book: Snapshot) -> Readiness | None:
    """Today until it is listed, and then the day after. None where there is nothing to list."""
    days = [each for each in today_and_next(book).values() if each.products]
    return next((each for each in days if each.waiting), days[-1] if days else None)


def first_skipped_day(book: Snapshot, before: date) -> date | None:
    """An exchange day since the last run that has none. Once a later day is run, it can no longer have one."""
    last_day = LastRun.objects.aggregate(last=Max("date"))["last"] or before
    with suppress(RuleError):
        if (day := book.trading_days.after(last_day)) < before:
            return day
    return None


def passed_over(book: Snapshot, day: date, products: Collection[str] | None = None) -> dict[date, list[str]]:
    """The products that lose earlier days if they are run for this one, by the first such day."""
    found = defaultdict(list)
    left_out = sitting_out(book, day)
    for code, last_day in sorted(last_run_days(products).items()):
        if code in left_out:
            continue
        rules = book.rules(code).expiries
        with suppress(RuleError):
            first = rules.exchange.after(last_day)
            if first < day and rules.exchange.is_open(day) and book.listed(book.profile(code), day):
                found[first].append(code)
    return dict(sorted(found.items()))


def readiness(book: Snapshot, day: date) -> Readiness:
    last_days = last_run_days()
    trading = trading_on(book, day)
    waiting = []
    for each in trading:
        waiting += [code for code in each.codes if last_days.get(code, date.min) < day]
    unpriced = without_price(trading) if waiting else []
    not_run = set(waiting)
    missing = [str(each) for each in unpriced if each.product in not_run]
    return Readiness(day, sum(len(each.codes) for each in trading), sorted(waiting), sorted(missing))


def without_price(trading: Sequence[Trading]) -> list[Underlying]:
    """The underlyings that have no accepted price for their eve."""
    months: dict[date, set[str]] = defaultdict(set)
    for each in trading:
        months[each.eve] |= each.months
    priced = {eve: set(_accepted_on(eve, of_eve).values_list(*_UNDERLYING)) for eve, of_eve in months.items()}
    found = []
    for each in trading:
        for month in each.months:
            found += [Underlying(code, month) for code in each.codes if (code, month) not in priced[each.eve]]
    return sorted(found)


def _accepted_on(day: date, months: Collection[str]) -> QuerySet[SettlementPrice]:
    """Naming every product and month lets the database use its index, however many years of prices it holds."""
    prices = SettlementPrice.objects.filter(product__in=Product.objects.all(), underlying_month__in=months, date=day)
    return prices.filter(status=SettlementPrice.Status.ACCEPTED).order_by()
