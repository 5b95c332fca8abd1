"""What an operator must know each morning: whether the next day is listed, and what stands in its way."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from strikes.engine.errors import RuleError
from strikes.prices.stored_prices import Underlying, last_prices, underlying_of
from strikes.rules.snapshot import Snapshot, today
from strikes.series.last_runs import last_run_days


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
    last_day = max(last_run_days().values(), default=before)
    with suppress(RuleError):
        if (day := book.trading_days.after(last_day)) < before:
            return day
    return None


def passed_over(book: Snapshot, day: date, products: Collection[str] | None = None) -> dict[date, list[str]]:
    """The products that lose earlier days if they are run for this one, by the first such day."""
    found = defaultdict(list)
    for code, last_day in sorted(last_run_days(products).items()):
        rules = book.rules(code).expiries
        with suppress(RuleError):
            first = rules.exchange.after(last_day)
            if first < day and rules.exchange.is_open(day) and book.listed(book.profile(code), day):
                found[first].append(code)
    return dict(sorted(found.items()))


def readiness(book: Snapshot, day: date) -> Readiness:
    last_days = last_run_days()
    products = 0
    waiting = []
    eves: dict[Underlying, date] = {}
    for profile, codes in book.by_profile.items():
        rules = book.rules_of(profile).expiries
        with suppress(RuleError):
            listed = book.listed(profile, day) if rules.is_listed(day) and rules.exchange.is_open(day) else []
            products += len(codes) if listed else 0
            for code in codes:
                if listed and last_days.get(code, date.min) < day:
                    waiting.append(code)
                    eves |= {underlying_of(code, each.live.expiry): rules.exchange.before(day) for each in listed}
    quotes = last_prices(eves, before=day)
    missing = [str(each) for each, eve in eves.items() if each not in quotes or quotes[each].date < eve]
    return Readiness(day, products, sorted(waiting), sorted(missing))
