"""Loading the settlement prices that the planner needs for some days."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.conf import settings

from strikes.engine.expiring.expiries import Family
from strikes.engine.planning.prices import SHARE, Prices, Quote
from strikes.engine.planning.records import CorporateAction
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules
from strikes.models import SettlementPrice
from strikes.prices.stored_prices import Underlying, held_prices, last_prices, standing_prices
from strikes.rules.rulebook import Rulebook
from strikes.series.chain_store import earliest_live_month


def stored_prices(book: Rulebook, states: Mapping[str, ProductState], first: date, last: date) -> dict[str, Prices]:
    """By product, for the runs from one day through another."""
    accepted: dict[str, dict[str, list[Quote]]] = defaultdict(lambda: defaultdict(list))
    for underlying, quote in sorted(_accepted(book, states, first, last), key=lambda found: found[1].date):
        accepted[underlying.product][underlying.month].append(quote)
    held: dict[str, dict[str, list[date]]] = defaultdict(lambda: defaultdict(list))
    for product, month, day in held_prices().values_list("product", "underlying_month", "date"):
        held[product][month].append(day)
    max_age = settings.STRIKEBOOK_PRICE_MAX_AGE
    return {code: Prices(accepted=accepted.get(code, {}), held=held.get(code, {}), max_age=max_age) for code in states}


def _accepted(
    book: Rulebook, states: Mapping[str, ProductState], first: date, last: date
) -> list[tuple[Underlying, Quote]]:
    found = list(last_prices(_underlyings(book, list(states), first), before=first).items())
    if first < last:
        between = standing_prices().filter(product__in=list(states), date__gte=first, date__lt=last)
        for price in between:
            underlying = Underlying(price.product_id, price.underlying_month)
            found.append((underlying, Quote(price.date, price.price, price.made_up)))
    for product, state in states.items():
        for record in state.records.waiting:
            if isinstance(record, CorporateAction) and record.ex_date < first:
                found += last_prices([Underlying(product)], before=record.ex_date).items()
    return found


def _underlyings(book: Rulebook, products: list[str], day: date) -> list[Underlying]:
    on_futures = {product for product in products if book.rules(product).expiries.family is Family.BOND}
    found = [Underlying(product) for product in products if product not in on_futures]
    priced = SettlementPrice.objects.filter(product__in=on_futures, underlying_month__gte=earliest_live_month(day))
    for product, month in priced.order_by().values_list("product", "underlying_month").distinct():
        found.append(Underlying(product, month))
    return found


def with_price_of_the_eve(prices: Prices, rules: ProductRules, day: date, price: Decimal) -> Prices:
    """As if this were the accepted settlement price of the exchange day before, for each of the underlyings."""
    eve = rules.expiries.exchange.before(day)
    underlyings = {str(live.expiry.underlying_month or SHARE) for live in rules.trading_on(day)}
    accepted = dict(prices.accepted)
    held = dict(prices.held)
    for underlying in underlyings:
        earlier = [quote for quote in accepted.get(underlying, ()) if quote.date < eve]
        accepted[underlying] = [*earlier, Quote(eve, price)]
        held[underlying] = [each for each in held.get(underlying, ()) if each != eve]
    return replace(prices, accepted=accepted, held=held)
