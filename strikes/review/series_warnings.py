"""Where a withdrawal or a request for extra strikes will not do what its maker may think."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata import kinds
from refdata.models.base import Document
from refdata.notation import plain, show_date, show_number
from strikes.actions.ex_prices import prices_for
from strikes.engine.errors import RuleError
from strikes.listing.chain_store import chain_key
from strikes.listing.endings import withdrawn_strikes
from strikes.listing.extra_strikes import Request
from strikes.listing.reading import key_of
from strikes.listing.stored_prices import underlying_of
from strikes.models import Series
from strikes.rulebook import Rulebook, expiry_key, optional_date


def of_withdrawal(
    book: Rulebook, withdrawal: Document, listed: list[Series], ending: list[Series], day: date
) -> Iterator[str]:
    values = {"record": kinds.title(kinds.WITHDRAWALS, withdrawal["code"]), "day": show_date(day)}
    named = {Decimal(strike) for strike in withdrawal["strikes"].split()}
    if not ending:
        yield _("%(record)s ends nothing: no such series is listed so far for %(day)s.") % values
        return
    if unlisted := named - {each.strike for each in ending}:
        yield _("%(record)s names strikes that are not listed: %(strikes)s.") % (values | _shown(unlisted))
    try:
        yield from _listed_again(book, withdrawal["product"], listed, ending, day)
    except RuleError:  # The rules list nothing on that day, so no ladder needs anything.
        return


def _listed_again(book: Rulebook, product: str, listed: list[Series], ending: list[Series], day: date) -> Iterator[str]:
    rules = book.rules(product)
    day = rules.expiries.exchange.on_or_after(day)
    expiries = rules.on(day)
    quotes = prices_for(book, {underlying_of(product, live.expiry) for live in expiries}, day)
    listed = [each for each in listed if each.version == 0]
    ending = [each for each in ending if each.version == 0]
    ending_ids = {each.pk for each in ending}
    keeps_some = {key_of(each.chain) for each in listed if each.pk not in ending_ids}
    for live in expiries:
        key = chain_key(product, live.expiry)
        quote = quotes.get(underlying_of(product, live.expiry))
        if quote is None or (key in keeps_some and not rules.takes_new_series(live.expiry, day)):
            continue
        required = {*live.term.ladder(quote.price).strikes, live.lepo}
        needed = [each.strike for each in ending if key_of(each.chain) == key and each.strike in required]
        if needed:
            message = _(
                "%(product)s %(expiry)s: at the last price, %(price)s, the ladder needs %(strikes)s. "
                "The run will list these again."
            )
            values = {
                "product": product,
                "expiry": show_date(live.expiry.last_trading_day),
                "price": show_number(quote.price, rules.strike_decimals),
            }
            yield message % (values | _shown(needed))


def of_extra_strikes(book: Rulebook, record: Document) -> Iterator[str]:
    month, week = expiry_key(record)
    withdrawn = withdrawn_strikes(book, [record["product"]], month.day(1))[record["product"], str(month), week or 0]
    strikes = [plain(Decimal(strike)) for strike in record["strikes"].split()]
    request = Request(optional_date(record["from_date"]) or date.min, strikes)
    blocked: Collection[str] = set(strikes) - set(request.still_wanted(withdrawn.against_request))
    if blocked:
        message = _("%(record)s: %(strikes)s are not listed again, unless “list from” is after %(day)s.")
        values = {
            "record": kinds.title(kinds.EXTRA_STRIKES, record["code"]),
            "day": show_date(max(withdrawn.against_request[strike] for strike in blocked)),
        }
        yield message % (values | _shown(map(Decimal, blocked)))


def _shown(strikes: Iterable[Decimal]) -> dict[str, str]:
    return {"strikes": " ".join(show_number(strike, 2) for strike in sorted(strikes))}
