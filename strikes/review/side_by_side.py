"""An affected product's ladders before and after a change, at a price and date that the checker can set."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from refdata.hooks import Effect
from refdata.notation import shorten, show_number
from refdata.records.search import find_products, one_product
from refdata.records.state import State
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.ladders import Ladder
from strikes.explaining.rule_words import explain_error, terms_name
from strikes.explaining.sample_ladders import typical_price
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import underlying_of
from strikes.review import corporate_actions
from strikes.review.comparing.replaced_models import replacements
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.ladder_axis import LadderAxis
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today
from strikes.typed_input import typed_day, typed_price

USUAL_PRICE = Decimal(25)


@dataclass(frozen=True)
class Side:
    live: LiveExpiry
    ladder: Ladder

    @property
    def term(self) -> str:
        return terms_name(self.live)

    @property
    def shown(self) -> tuple[object, ...]:
        return self.live.expiry.last_trading_day, self.live.model.code, self.live.lepo, self.ladder


def preview(request: HttpRequest, before: State, after: State, effects: Sequence[Effect]) -> str:
    context: dict[str, Any] = {"effects": effects, "asked": request.GET}
    old, new = old_and_new(before, after)
    # A refused step shows the request's page under the step's own address, which cannot be asked for other ladders.
    is_step = getattr(request.resolver_match, "url_name", "") == "refdata_changerequest_step"
    context["here"] = "../change/" if is_step else request.path
    context["products"] = new.amended
    context["replacements"] = replacements(old, new)
    context["actions"] = list(corporate_actions.shown(before, new))
    if effects:
        try:
            context |= _comparison(request, old, new, effects)
        except ValueError as error:
            context["error"] = explain_error(error) if isinstance(error, RuleError) else str(error)
    return render_to_string("admin/strikes/impact.html", context, request)


def _comparison(request: HttpRequest, old: Rulebook, new: Rulebook, effects: Sequence[Effect]) -> dict[str, Any]:
    asked = {name: request.GET.get(name, "").strip() for name in ("product", "date", "price")}
    telling = next((effect for effect in effects if effect.ladders_from), effects[0])
    product = asked["product"].upper() or telling.products[0]
    if product not in old.products and product not in new.products:
        if not find_products(new.state, product):
            raise ValueError(_("Unknown product: %(code)s.") % {"code": shorten(product)})
        product = one_product(new.state, asked["product"])
    rules = (new if product in new.products else old).rules(product)
    starts = [e.ladders_from or e.from_date for e in effects if product in e.products]
    # A correction can reach back further than the calendar can answer for, so it is shown for today.
    first = max(today(), *(start or rules.expiries.listed_from or date.min for start in starts or [None]))
    day = rules.expiries.exchange.on_or_after(typed_day(asked["date"]) if asked["date"] else first)
    was, now = _live(old, product, day), _live(new, product, day)
    price = typed_price(asked["price"]) if asked["price"] else _telling_price(new, product, day, was, now)
    rows: list[dict[str, Any]] = []
    for key, live in sorted((was | now).items(), key=lambda item: item[1].expiry.last_trading_day):
        a, b = (Side(side[key], side[key].required(price).ladder) if key in side else None for side in (was, now))
        rows.append({"expiry": live.expiry, "sides": (a, b), "differs": (a and a.shown) != (b and b.shown)})
    shown = {"product": product, "date": day.isoformat(), "price": asked["price"] or show_number(price)}
    return {
        "asked": shown,
        "rows": rows,
        "changed_rows": [row for row in rows if row["differs"]],
        "unchanged_rows": [row for row in rows if not row["differs"]],
        "axes": _axes([row["sides"] for row in rows]),
        "decimals": rules.strike_decimals,
    }


def _axes(pairs: list[tuple[Side | None, Side | None]]) -> list[LadderAxis]:
    """One for each way in which a ladder changes."""
    found: dict[tuple[Ladder, Ladder], LadderAxis] = {}
    for was, now in pairs:
        if was and now and was.ladder != now.ladder:
            name = f"{now.live.expiry.contract_month} · {now.term}"
            found.setdefault((was.ladder, now.ladder), LadderAxis(name, was.ladder, now.ladder))
    return list(found.values())


def _live(book: Rulebook, product: str, day: date) -> dict[ExpiryKey, LiveExpiry]:
    if product not in book.products or not book.rules(product).expiries.is_listed(day):
        return {}
    return {live.expiry.key: live for live in book.rules(product).on(day)}


def _telling_price(
    book: Rulebook, product: str, day: date, was: dict[ExpiryKey, LiveExpiry], now: dict[ExpiryKey, LiveExpiry]
) -> Decimal:
    """The last stored price, unless the change would not show there but does within some band."""
    quotes = prices_for(book, {underlying_of(product, live.expiry) for live in (was | now).values()}, day)
    usual = min((quote.price for quote in quotes.values()), default=None) or _likely_price(was | now)
    pairs = {(was[key].terms, now[key].terms): (was[key], now[key]) for key in was.keys() & now.keys()}
    differing = [(a, b) for a, b in pairs.values() if a.terms != b.terms]
    terms = [term for a, b in differing for term in (*a.terms, *b.terms)]
    in_bands = {band.lower + band.interval for term in terms for band in term.grid.bands}
    for price in (usual, *sorted(in_bands)):
        if any(a.required(price).ladder != b.required(price).ladder for a, b in differing):
            return price
    return usual


def _likely_price(listed: dict[ExpiryKey, LiveExpiry]) -> Decimal:
    """For a product without one. An index's strikes begin above a share's usual price."""
    grids = [live.term.grid for live in listed.values()]
    return typical_price(grids[0]) if grids and grids[0].strike(1) >= USUAL_PRICE else USUAL_PRICE
