"""How many strikes a reach in percent can give within a term's bounded bands."""

from decimal import ROUND_DOWN, Context, Decimal
from math import ceil, floor

from refdata.models.base import Document

#: The engine refuses a longer ladder.
MAX_LADDER = 1000
#: For prices that a message can name.
_ROUNDED = Context(prec=4, rounding=ROUND_DOWN)


def longest_ladder(term: Document) -> tuple[Decimal, int]:
    """The price up to the last bound at which the reach gives most strikes, and how many it gives.

    The count turns only where a limit of the reach crosses a bound. The last band has no end, so prices in it are
    left to the check against stored prices.
    """
    share = Decimal(term["reach_percent"]) / 100
    bounds = [Decimal(band["upper"]) for band in term["bands"] if band["upper"] is not None]
    prices = set(bounds)
    for bound in bounds:
        prices |= {_ROUNDED.divide(bound, factor) for factor in (1 - share, 1 + share)}
    counts = {price: _count(term, price, share) for price in sorted(prices) if 0 < price <= bounds[-1]}
    return max(counts.items(), key=lambda entry: entry[1], default=(Decimal(0), 0))


def _count(term: Document, price: Decimal, share: Decimal) -> int:
    low = _intervals_up_to(term["bands"], price * (1 - share))
    high = _intervals_up_to(term["bands"], price * (1 + share))
    if term["reach_inward"]:
        return floor(high) - ceil(low) + 1
    return ceil(high) - max(1, floor(low)) + 1


def _intervals_up_to(bands: list[Document], limit: Decimal) -> Decimal:
    total = Decimal(0)
    for band in bands:
        top = min(limit, Decimal(band["upper"] or limit))
        total += max(top - Decimal(band["lower"]), Decimal(0)) / Decimal(band["interval"])
    return total
