"""A reversal of an action that the share's prices have borne out."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.explaining.action_words import show_amount
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Underlying, standing_prices
from strikes.review.warnings.stored_market import readable
from strikes.rules.rulebook import Rulebook

#: A share can move this far in a day for no reason at all.
_ORDINARY_MOVE = Decimal("0.1")


def of_reversals(old: Rulebook, new: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    """The first price from the ex-date is held against what the action predicts, and against what replaces it."""
    for change in changes:
        if change.kind != kinds.REVERSALS or change.after is None or change.before:
            continue
        share = Underlying(change.after["product"])
        ex_date = date.fromisoformat(change.after["ex_date"])
        first = standing_prices().filter(product=share.product, date__gte=ex_date).order_by("date").first()
        with_action = prices_for(old, [share], ex_date).get(share)
        without_it = prices_for(new, [share], ex_date).get(share)
        if not (first and with_action and without_it):
            continue
        miss = abs(first.price - without_it.price)
        if miss > _ORDINARY_MOVE * without_it.price and abs(first.price - with_action.price) < miss:
            message = _(
                "%(record)s: the price of %(day)s, %(price)s, fits the action that it takes back. "
                "Without that action it should be near %(expected)s."
            )
            currency = new.products[share.product]["currency"]
            yield message % {
                "record": kinds.title(change.kind, change.code),
                "day": show_date(first.date),
                "price": show_amount(first.price, currency),
                "expected": show_amount(readable(without_it.price), currency),
            }
