"""Requests for extra strikes that look like slips: far from the price, listed already, or undated near an ex-date."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.chains.doubtful_strikes import FAR
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.records import StrikeRequest, Withdrawal
from strikes.engine.planning.state import ChainState, ProductState
from strikes.explaining.action_words import show_amount
from strikes.prices.stored_prices import Underlying, underlying_of
from strikes.review.warnings.rehearsed import shown
from strikes.review.warnings.stored_market import assumed_prices, readable
from strikes.rules.decided import request_of
from strikes.rules.rulebook import Rulebook, expiry_key
from strikes.rules.snapshot import today


@dataclass(frozen=True, kw_only=True)
class _Asked:
    """A request for extra strikes, beside what is stored for its product."""

    title: str
    request: StrikeRequest
    expiry: Expiry
    underlying: Underlying
    state: ProductState
    #: The day on which a run will list the strikes.
    day: date
    #: Whether the change request adds or changes it, and the strikes that it did not have before.
    is_changed: bool
    new_strikes: frozenset[Decimal]
    decimals: int

    @property
    def chain(self) -> ChainState:
        return self.state.chains.get(self.expiry.key) or ChainState(self.expiry.last_trading_day)

    @property
    def open_strikes(self) -> frozenset[Decimal]:
        """Those that are new, and those that no run has listed yet."""
        waiting = set(self.request.still_wanted(self.chain.overruled)) - self.chain.strikes
        return self.new_strikes | waiting


def of_requests(book: Rulebook, changes: Sequence[Change], states: Mapping[str, ProductState]) -> Iterator[str]:
    """Of those that the request adds or changes, and of those that an action which it adds would overtake."""
    by_code = {change.code: change for change in changes if change.kind == kinds.EXTRA_STRIKES}
    new_actions = {each.code for each in changes if each.kind == kinds.CORPORATE_ACTIONS and each.before is None}
    requests = []
    for product, state in states.items():
        for record in book.extra_strikes(product):
            with suppress(RuleError):  # The calendar does not reach its expiry or the next run.
                if asked := _asked(book, record, state, by_code.get(record["code"])):
                    requests.append(asked)
    prices = assumed_prices({(asked.underlying, asked.day) for asked in requests if asked.is_changed})
    for asked in requests:
        if asked.is_changed:
            yield from _of_strikes(book, asked, prices[asked.underlying, asked.day])
        yield from _of_missing_date(asked, new_actions)


def _asked(book: Rulebook, record: Document, state: ProductState, change: Change | None) -> _Asked | None:
    """None for a request of an earlier listing, or for an expiry that the rules no longer have."""
    rules = book.rules(record["product"]).expiries
    request = state.records.requests.get(expiry_key(record))
    expiry = rules.expiry(*expiry_key(record))
    if request is None or expiry is None:
        return None
    if record["from_date"]:
        day = max(request.from_date, state.last_day or date.min)
    else:
        day = rules.exchange.after(state.last_day or today())
    new_strikes = frozenset(request.strikes if change else ())
    if change and change.before:
        new_strikes -= set(request_of(change.before).strikes)
    return _Asked(
        title=kinds.title(kinds.EXTRA_STRIKES, record["code"]),
        request=request,
        expiry=expiry,
        underlying=underlying_of(record["product"], expiry),
        state=state,
        day=max(day, expiry.first_listed),
        is_changed=change is not None,
        new_strikes=new_strikes,
        decimals=book.products[record["product"]]["strike_decimals"],
    )


def _of_strikes(book: Rulebook, asked: _Asked, prices: Prices) -> Iterator[str]:
    listed = asked.new_strikes & _still_listed(asked)
    if listed:
        message = _("%(record)s asks for strikes that are already listed: %(strikes)s.")
        yield message % ({"record": asked.title} | shown(listed, asked.decimals))
    product, future_month = asked.underlying
    quote = prices.quote_for(future_month, asked.day, asked.state)
    if quote is None:
        return
    far = [strike for strike in asked.open_strikes - listed if not quote.price / FAR <= strike <= quote.price * FAR]
    if far:
        currency = "" if future_month else book.products[product]["currency"]  # A future is quoted in per cent.
        price = show_amount(readable(quote.price), currency)
        message = _("%(record)s asks for strikes far from the price of %(price)s: %(strikes)s.")
        yield message % ({"record": asked.title, "price": price} | shown(far, asked.decimals))


def _still_listed(asked: _Asked) -> frozenset[Decimal]:
    """The standard strikes, without those that a record will end by the request's date."""
    strikes = asked.chain.strikes
    for record in asked.state.records.waiting:
        if record.due_on > asked.request.from_date:
            continue
        if not isinstance(record, Withdrawal):  # An action or a reversal puts all strikes on other terms.
            return frozenset()
        if record.names_expiry(asked.expiry.key) and not record.version:
            strikes -= record.strikes or strikes
    return strikes


def _of_missing_date(asked: _Asked, new_actions: Container[str]) -> Iterator[str]:
    """Its strikes are listed as they stand, whether the next run comes before the ex-date or after it."""
    if asked.request.from_date != date.min or not asked.open_strikes:
        return
    for action in asked.state.records.actions:
        is_coming = action.code not in asked.state.applied and action.ex_date <= asked.expiry.last_trading_day
        if is_coming and (asked.is_changed or action.code in new_actions):
            message = _(
                "%(record)s has no “list from”, and %(product)s has an ex-date on %(day)s. Give it a date, "
                "so that it is clear whether these are strikes from before or after the adjustment: %(strikes)s."
            )
            values = {"record": asked.title, "product": action.product, "day": show_date(action.ex_date)}
            yield message % (values | shown(asked.open_strikes, asked.decimals))
            return
