"""The answers that the API, the pages and the command line all give."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NotRequired, TypedDict

from refdata.notation import DateText, DecimalText, plain, shorten
from refdata.records.search import one_product
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.strike_models.ladders import Term, layered
from strikes.engine.strike_models.scopes import By, Standing
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Quote, Underlying, underlying_of
from strikes.rules.rulebook import decimals_needed
from strikes.rules.snapshot import ExpiryFields, Listed, Snapshot, StrikeRow, current, today

#: A row of a table.
Answer = dict[str, Any]

EXPIRY_COLUMNS = (
    *("product", "date", "revision", "expiry", "contract_month", "week", "first_listed"),
    *("underlying_month", "closes_at", "model", "term_months"),
)
STRIKE_COLUMNS = ("strike", "call", "put")
LADDER_COLUMNS = (*EXPIRY_COLUMNS, "price", "price_date", "atm", "lepo", *STRIKE_COLUMNS)


class About(TypedDict):
    product: str
    date: DateText
    revision: int


class Expiries(About):
    expiries: list[ExpiryFields]


class Ladder(ExpiryFields):
    price: DecimalText
    atm: DecimalText
    strikes: list[StrikeRow]
    lepo: DecimalText | None
    #: These three are only for a stored price.
    price_date: NotRequired[DateText]
    price_made_up: NotRequired[bool]
    price_factor: NotRequired[DecimalText]


class Ladders(About):
    ladders: list[Ladder]


class ModelLadder(TypedDict):
    model: str
    term_months: int | None
    price: DecimalText
    atm: DecimalText
    strikes: list[StrikeRow]
    date: DateText
    expiry: DateText
    revision: int


class UnknownProduct(LookupError):
    pass


def product_code(snapshot: Snapshot, text: str) -> str:
    if (code := text.upper()) not in snapshot.products:
        raise UnknownProduct(f"Unknown product: {shorten(text)}.")
    return code


def product_meant(snapshot: Snapshot, text: str) -> str:
    """For a filter, which also takes a name or an ISIN that fits only one product."""
    try:
        return one_product(snapshot.state, text)
    except ValueError:
        return product_code(snapshot, text)  # Raises the one message for an unknown product.


def listed_on(
    snapshot: Snapshot, product: str, day: date | None, expiry: date | None = None
) -> tuple[date, list[Listed]]:
    """The exchange day answered for, and the product's expiries on it, or just those that end on the day asked for."""
    profile = snapshot.profile(product)
    day = snapshot.rules_of(profile).expiries.exchange.on_or_after(day or today())
    listed = snapshot.listed(profile, day)
    if expiry is None:
        return day, listed
    if ending := [each for each in listed if each.live.expiry.last_trading_day == expiry]:
        return day, ending
    raise RuleError(
        "expiry",
        gettext_noop("%(product)s has no such expiry on %(day)s. Its expiries are %(expiries)s."),
        product=product,
        day=day,
        expiries=", ".join(each.fields["expiry"] for each in listed),
    )


def expiries(snapshot: Snapshot, product: str, day: date | None) -> Expiries:
    day, listed = listed_on(snapshot, product, day)
    return {**_about(snapshot, product, day), "expiries": [each.fields for each in listed]}


def ladders(
    snapshot: Snapshot,
    product: str,
    price: Decimal | None,
    day: date | None,
    expiry: date | None = None,
    known_at: datetime | None = None,
) -> Ladders:
    """With no price, each expiry takes the last stored price of its own underlying."""
    day, listed = listed_on(snapshot, product, day, expiry)
    decimals = snapshot.profile(product).strike_decimals
    if price is not None:
        found = _ladders(snapshot, listed, price, decimals)
    else:
        quotes = stored_quotes(product, listed, day, known_at, snapshot)
        _require_all(product, listed, quotes, day)
        found = []
        for each in listed:
            quote = quotes[underlying_of(product, each.live.expiry)]
            found.append(_with_origin(_ladders(snapshot, [each], quote.price, decimals)[0], quote))
    return {**_about(snapshot, product, day), "ladders": found}


def stored_quotes(
    product: str, listed: Sequence[Listed], day: date, known_at: datetime | None, snapshot: Snapshot | None = None
) -> dict[Underlying, Quote]:
    """A price from before an ex-date is multiplied by R, by the actions of this snapshot or else the latest."""
    wanted = {underlying_of(product, each.live.expiry) for each in listed}
    return prices_for(snapshot or current(), wanted, day, known_at)


def _with_origin(ladder: Ladder, quote: Quote) -> Ladder:
    ladder["price_date"] = quote.date.isoformat()
    if quote.made_up:
        ladder["price_made_up"] = True
    if quote.factor:
        ladder["price_factor"] = plain(quote.factor)
    return ladder


def _require_all(product: str, listed: Sequence[Listed], quotes: dict[Underlying, Quote], day: date) -> None:
    if missing := sorted({underlying_of(product, each.live.expiry) for each in listed} - quotes.keys()):
        template = gettext_noop("No settlement price before %(day)s is stored for %(underlying)s. Give a price.")
        raise RuleError("price", template, day=day, underlying=", ".join(map(str, missing)))


def _about(snapshot: Snapshot, product: str, day: date) -> About:
    return {"product": product, "date": day.isoformat(), "revision": snapshot.revision}


def _ladders(snapshot: Snapshot, listed: Sequence[Listed], price: Decimal, decimals: int) -> list[Ladder]:
    text = plain(price, decimals)
    found: list[Ladder] = []
    term = layers = None
    for live, fields, lepo in listed:
        if live.term is not term or live.layers is not layers:  # Neighbours mostly share these, and so their ladder.
            term, layers = live.term, live.layers
            atm, strikes = snapshot.spelled(live.required(price).ladder, decimals)
        found.append({**fields, "price": text, "atm": atm, "lepo": lepo, "strikes": strikes})
    return found


def model_ladder(snapshot: Snapshot, code: str, price: Decimal, day: date | None, expiry: date) -> ModelLadder:
    day, model = snapshot.exchange.on_or_after(day or today()), snapshot.model(code)
    if expiry < day:
        raise RuleError("expiry", gettext_noop("Give an expiry on or after %(day)s."), day=day)
    if any(map(_needs_a_product, model.all_terms)):
        message = gettext_noop(
            "The terms of model %(model)s depend on a product's expiries. Ask for the ladders of a product on it."
        )
        raise RuleError("model", message, model=code)
    # The terms that are left look only at the day and the last trading day.
    standing = Standing(day, day, expiry, expiry, is_weekly=False, place=1, exchange=snapshot.exchange)
    term, decimals = model.term_for(standing), max(2, decimals_needed(model))
    atm, strikes = snapshot.spelled(layered(term, model.layers_for(standing), price), decimals)
    return {
        "model": code,
        "term_months": term.months,
        "price": plain(price, decimals),
        "atm": atm,
        "strikes": strikes,
        "date": day.isoformat(),
        "expiry": expiry.isoformat(),
        "revision": snapshot.revision,
    }


def _needs_a_product(term: Term) -> bool:
    """Whether it takes more than two dates to say if the term is for an expiry."""
    return term.first_day_only or (term.scope is not None and term.scope.by is not By.DAYS)


def ladder_rows(answer: Ladders) -> Iterator[Answer]:
    """A ladders answer with one row to a strike."""
    for ladder in answer["ladders"]:
        for strike in ladder["strikes"]:
            yield {**answer, **ladder, **strike}
