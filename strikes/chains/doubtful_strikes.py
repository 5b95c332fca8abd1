"""Strikes in a chains file that look like mistakes. Exchanges do list such strikes, so they are only named."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.notation import show_date, show_number
from strikes.engine.products import LiveExpiry, ProductRules
from strikes.prices.stored_prices import Quote

#: A strike is far from the price if one is more than this many times the other.
FAR = 3


def doubts(
    product: str, rules: ProductRules, live: LiveExpiry, day: date, strikes: Sequence[Decimal], quote: Quote | None
) -> Iterator[str]:
    def shown(numbers: Sequence[Decimal]) -> str:
        return " ".join(show_number(number, rules.strike_decimals) for number in numbers)

    about = {"product": product, "expiry": show_date(live.expiry.last_trading_day)}
    if off_grid := rules.off_grid(strikes, live, day):
        message = _("%(product)s %(expiry)s: off every grid that the expiry has had: %(strikes)s")
        yield message % (about | {"strikes": shown(off_grid)})
    if quote is None:
        return
    ordinary = [strike for strike in strikes if not rules.is_lepo(strike, live)]
    if far := [strike for strike in ordinary if not quote.price / FAR <= strike <= quote.price * FAR]:
        message = _("%(product)s %(expiry)s: far from the price of %(price)s: %(strikes)s")
        yield message % (about | {"price": shown([quote.price]), "strikes": shown(far)})
