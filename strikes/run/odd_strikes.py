"""The strikes in a forecast that an operator should look at before the others."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import IntEnum
from statistics import median

from django.conf import settings

from strikes.engine.planning.series import ListReason
from strikes.prices.stored_prices import Quote, Underlying, last_prices
from strikes.rules.rulebook import Rulebook
from strikes.run.forecasting import Forecast, PlannedSeries
from strikes.run.trading_products import trading_on

#: A strike is far at so many times the price, or such a part of it. Ladders are wider than requests tend to be.
_FAR_IN_A_LADDER = 3
_FAR_ON_REQUEST = Decimal("1.5")
#: A price that moves one step adds about a strike to each of a dozen expiries.
_MANY_FOR_A_MOVE = 48
_MANY_TIMES_THE_USUAL = 4
_ADJUSTED = (ListReason.ADJUSTMENT, ListReason.REVERSAL, ListReason.AFTER_ACTION)


class Oddity(IntEnum):
    """The oddest first."""

    FAR = 1
    JUMP = 2
    MANY = 3
    EXTRA = 4
    RELISTED = 5
    ADJUSTED = 6


@dataclass(frozen=True)
class OddStrikes:
    oddity: Oddity
    product: str
    series: list[PlannedSeries]
    previous_price: Decimal | None

    @property
    def strikes(self) -> list[Decimal]:
        return sorted({each.strike for each in self.series})


def odd_strikes(book: Rulebook, forecast: Forecast) -> list[OddStrikes]:
    """Each strike counts once, under what is oddest about it."""
    by_product = defaultdict(list)
    for series in forecast.listed:
        by_product[series.product].append(series)
    if not by_product:
        return []
    usual = median(map(len, by_product.values()))
    earlier = _prices_before_the_eve(book, by_product, forecast.day)
    found = []
    for product, listed in by_product.items():
        quote = earlier.get(Underlying(product))
        previous = quote.price if quote else None
        are_many = _are_many(listed, usual)
        groups = defaultdict(list)
        for series in listed:
            if oddity := _oddity(series, previous, are_many):
                groups[oddity].append(series)
        found += [OddStrikes(oddity, product, series, previous) for oddity, series in groups.items()]
    return sorted(found, key=lambda each: (each.oddity, -len(each.series), each.product))


def _prices_before_the_eve(book: Rulebook, products: Container[str], day: date) -> dict[Underlying, Quote]:
    by_eve: dict[date, list[Underlying]] = defaultdict(list)
    for each in trading_on(book, day):
        by_eve[each.eve] += [Underlying(code) for code in each.codes if code in products]
    found: dict[Underlying, Quote] = {}
    for eve, shares in by_eve.items():
        found |= last_prices(shares, before=eve)
    return found


def _are_many(listed: Sequence[PlannedSeries], usual: float) -> bool:
    for_the_move = sum(series.reason == ListReason.PRICE_MOVE for series in listed)
    return for_the_move >= _MANY_FOR_A_MOVE or len(listed) >= max(_MANY_FOR_A_MOVE, _MANY_TIMES_THE_USUAL * usual)


def _oddity(series: PlannedSeries, previous: Decimal | None, are_many: bool) -> Oddity | None:
    is_requested = series.reason == ListReason.REQUEST
    factor = _FAR_ON_REQUEST if is_requested else _FAR_IN_A_LADDER
    price = series.price
    if price and not series.lepo and not price / factor <= series.strike <= price * factor:
        return Oddity.FAR
    if is_requested:
        return Oddity.EXTRA
    if series.reason in _ADJUSTED:
        return Oddity.ADJUSTED
    if series.reason == ListReason.RELISTED:
        return Oddity.RELISTED
    if price and previous and abs(price - previous) > settings.STRIKEBOOK_PRICE_MOVE_LIMIT * previous:
        return Oddity.JUMP
    return Oddity.MANY if are_many else None
