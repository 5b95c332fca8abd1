"""The chart of a product's stored prices, across the listed strikes of one expiry."""

from strikes.explaining.price_chart import DrawnStrike, Price, PriceChart, StrikeLine
from strikes.pages.option_chain import Column, OptionChain
from strikes.prices.stored_prices import standing_prices, underlying_of

__all__ = ["Price", "PriceChart", "StrikeLine", "chart_of"]

_DAYS = 40


def chart_of(chain: OptionChain, column: Column) -> PriceChart | None:
    """It begins at the last ex-date, because earlier prices do not fit these strikes. None without a price."""
    underlying = underlying_of(chain.product, column.live.expiry)
    stored = standing_prices().filter(product=chain.product, underlying_month=underlying.month, date__lt=chain.day)
    if ex_dates := [day for day, _action in chain.book.standing_actions(chain.product) if day <= chain.day]:
        stored = stored.filter(date__gte=ex_dates[-1])
    prices = sorted(Price(*row) for row in stored.order_by("-date").values_list("date", "price")[:_DAYS])
    if not prices:
        return None
    strikes = []
    for series in column.series.values():
        if not series.is_lepo:
            strikes.append(DrawnStrike(series.strike, series.price_date or series.listed_on, series.reason))
    return PriceChart.of(prices, strikes)
