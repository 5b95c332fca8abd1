"""Corporate actions that look like slips: a wrong closing price, a dividend in the wrong unit, one entered twice."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from django.conf import settings
from django.utils.translation import gettext as _

from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.reversals import predecessor_code
from strikes.engine.adjustments import SpecialDividend, Split
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.records import CorporateAction
from strikes.engine.planning.state import ProductState
from strikes.explaining.action_words import show_amount
from strikes.models import AppliedRecord
from strikes.prices.r_factors import Action
from strikes.prices.stored_prices import Underlying
from strikes.review.warnings.stored_market import assumed_prices, readable
from strikes.rules.decided import action_of
from strikes.rules.rulebook import Rulebook

_A_MONTH = timedelta(days=31)
#: As shares of the price.
_SMALLEST_DIVIDEND = Decimal("0.001")
_LARGEST_DIVIDEND = Decimal("0.25")
#: Companies consolidate cheap shares and split dear ones. These are in euros, or a unit of about that worth.
_DEAREST_CONSOLIDATED = 10
_CHEAPEST_AFTER_SPLIT = 1
_PLAIN_RATIO = Decimal("1.5")


def of_actions(book: Rulebook, changes: Sequence[Change], states: Mapping[str, ProductState]) -> Iterator[str]:
    """Of those that the request adds or changes."""
    changed: dict[str, CorporateAction] = {}
    for change in changes:
        if change.kind == kinds.CORPORATE_ACTIONS and change.after and change.code not in book.reversals:
            changed[change.code] = action_of(book, change.after)
    all_prices = assumed_prices({(Underlying(action.product), action.ex_date) for action in changed.values()})
    used_prices = _prices_of_reversed_actions(book)
    for action in changed.values():
        state = states[action.product]
        prices = all_prices[Underlying(action.product), action.ex_date]
        currency = book.products[action.product]["currency"]
        yield from _of_closing_price(action, prices, state, currency)
        yield from _of_dividends(action, prices.closing_price(action, state), currency)
        yield from _of_ratio(action, prices.closing_price(action, state), currency)
        yield from _of_neighbours(action, state, changed)
        yield from _of_same_terms(book, action, prices, used_prices)


def _title(action: CorporateAction) -> str:
    return kinds.title(kinds.CORPORATE_ACTIONS, action.code)


def _of_closing_price(action: CorporateAction, prices: Prices, state: ProductState, currency: str) -> Iterator[str]:
    stated = action.stated_price
    if stated is None:
        return
    values = {"record": _title(action), "stated": show_amount(stated, currency), "day": show_date(action.eve)}
    without_price = replace(action, stated_price=None)
    if stored := prices.known_closing_price(without_price):
        if stated != stored:
            message = _(
                "%(record)s states the closing price %(stated)s, but the price stored for %(day)s is %(price)s."
            )
            yield message % (values | {"price": show_amount(stored, currency)})
        return
    last = prices.closing_price(without_price, state)
    if last and abs(stated - last) > settings.STRIKEBOOK_PRICE_MOVE_LIMIT * last:
        message = _("%(record)s states the closing price %(stated)s, which is far from the last price, %(price)s.")
        yield message % (values | {"price": show_amount(readable(last), currency)})


def _of_dividends(action: CorporateAction, price: Decimal | None, currency: str) -> Iterator[str]:
    if price is None or not isinstance(action.terms, SpecialDividend):
        return
    dividends = ((_("special dividend"), action.terms.amount), (_("regular dividend"), action.terms.regular))
    for name, amount in dividends:
        if 0 < amount < _SMALLEST_DIVIDEND * price:
            message = _(
                "%(record)s: the %(dividend)s of %(amount)s is under a thousandth of the price, %(price)s. "
                "Check that both are in the same unit."
            )
        elif amount > _LARGEST_DIVIDEND * price:
            message = _(
                "%(record)s: the %(dividend)s of %(amount)s is over a quarter of the price, %(price)s. "
                "Check that both are in the same unit."
            )
        else:
            continue
        shown = {"amount": show_amount(amount, currency), "price": show_amount(readable(price), currency)}
        yield message % ({"record": _title(action), "dividend": name} | shown)


def _of_ratio(action: CorporateAction, price: Decimal | None, currency: str) -> Iterator[str]:
    if price is None or not isinstance(action.terms, Split):
        return
    r = action.terms.shares_before / action.terms.shares_after
    unit = 100 if currency == "GBX" else 1
    if r >= _PLAIN_RATIO and price > _DEAREST_CONSOLIDATED * unit:
        message = _(
            "%(record)s merges shares, so the price rises from %(price)s to %(new)s. Is the ratio the wrong way round?"
        )
    elif r * _PLAIN_RATIO <= 1 and price * r < _CHEAPEST_AFTER_SPLIT * unit:
        message = _(
            "%(record)s splits shares, so the price falls from %(price)s to %(new)s. Is the ratio the wrong way round?"
        )
    else:
        return
    shown = {"price": show_amount(readable(price), currency), "new": show_amount(readable(price * r), currency)}
    yield message % ({"record": _title(action)} | shown)


def _of_neighbours(action: CorporateAction, state: ProductState, changed: Container[str]) -> Iterator[str]:
    """An action's ex-date is part of its code, so one that is put off is easily left in place beside the new one."""
    for other in state.records.actions:
        if other.code == action.code or abs(other.ex_date - action.ex_date) > _A_MONTH:
            continue
        if other.code in changed and other.code > action.code:  # The later of the two gets the warning.
            continue
        if other.code in state.applied:
            message = _(
                "%(record)s is within a month of another corporate action, %(other)s, which has been applied. "
                "The series will be adjusted twice. If this one replaces it, enter a reversal of the other."
            )
        else:
            message = _(
                "%(record)s is within a month of another corporate action, %(other)s. "
                "The series will be adjusted twice. If this one replaces it, delete the other."
            )
        yield message % {"record": _title(action), "other": other.code}


def _prices_of_reversed_actions(book: Rulebook) -> dict[str, Decimal | None]:
    """The closing price that each was applied with, by its code."""
    applied = AppliedRecord.objects.filter(kind=kinds.CORPORATE_ACTIONS, code__in=list(book.reversals))
    return dict(applied.values_list("code", "closing_price"))


def _of_same_terms(
    book: Rulebook, action: CorporateAction, prices: Prices, used_prices: Mapping[str, Decimal | None]
) -> Iterator[str]:
    """The same terms are right where it was the closing price that was wrong, be it stated or stored."""
    records = book.state[kinds.CORPORATE_ACTIONS]
    record = records.get(predecessor_code(records[action.code]) or "")
    if record is None:
        return
    wrong = Action.of(book, record).as_applied()
    if (action.terms, action.size_decimals) != (wrong.terms, wrong.size_decimals):
        return
    if action.rounds_size_first != wrong.rounds_size_first:
        return
    used_price = used_prices.get(wrong.code) or prices.known_closing_price(wrong)
    if prices.known_closing_price(action) == used_price:
        message = _("%(record)s has the same terms as %(other)s, which is reversed. It would make the same adjustment.")
        yield message % {"record": _title(action), "other": wrong.code}
