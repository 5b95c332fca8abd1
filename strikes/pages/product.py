"""A product's public page: its option chain, its contract and its timeline."""

from contextlib import suppress
from typing import Any

from django.http import HttpResponse

from refdata.changes.wording.diff import show
from refdata.models import Product
from refdata.models.base import Document
from refdata.models.contract_terms import TERM_FIELDS
from refdata.notation import place_of, plain
from refdata.records import documents, kinds
from refdata.records.product_facts import contract_facts
from strikes.engine.errors import RuleError
from strikes.explaining.day_words import stated_endings_in_words
from strikes.explaining.rule_words import explain_error
from strikes.pages.option_chain import Cell, ChainRow, Column, OptionChain, Outside, Question
from strikes.pages.product_events import product_events
from strikes.pages.viewpoint import Viewpoint, page
from strikes.typed_input import WhichPrice, typed_price

__all__ = ["Cell", "ChainRow", "Column", "Outside", "product"]


@page
def product(view: Viewpoint, code: str) -> HttpResponse:
    facts = contract_facts(view.book.state, _on_day_answered(view, code))
    code = facts["code"]
    typed = view.request.GET.get("price", "").strip()
    puts = view.request.GET.get("side") == "put"
    context: dict[str, Any] = {"product": facts, "typed": typed, "puts": puts, "decimals": facts["strike_decimals"]}
    context["terms"] = _stated_terms(facts)
    context["timeline"] = product_events(view.book, code)
    context["market"] = view.book.state[kinds.CASH_MARKETS].get(facts["cash_market"])
    expiries = view.book.rules(code).expiries
    context["endings"] = stated_endings_in_words(expiries, view.day)
    context["place"] = place_of(expiries.in_force(view.day).exchange.zone.key)
    try:
        price = typed_price(typed) if typed else None
        expiry = view.request.GET.get("expiry", "")
        question = Question(day=view.day, known_at=view.known_at, price=price, puts=puts, expiry=expiry)
        chain = OptionChain(view.book, code, question)
    except RuleError as error:
        return view.render("product", 400, error=explain_error(error), **context)
    except ValueError as error:
        choices = error.choices if isinstance(error, WhichPrice) else []
        return view.render("product", 400, error=str(error), choices=choices, **context)
    day = chain.day
    return view.render(
        "product",
        chain=chain,
        day=day,
        price=price,
        columns=chain.columns,
        rows=chain.rows,
        chosen=chain.chosen,
        coming=[event for event in context["timeline"] if event.day > day],
        priced=chain.is_priced,
        outside=chain.outside,
        adjusted=chain.adjusted,
        quotes=chain.quotes,
        has_series=chain.has_series,
        model=view.book.rules(code).timeline.in_force(day).code,
        api=view.api_url("ladders" if chain.is_priced else "expiries", code, price=price and plain(price), date=day),
        series_api=view.api_url("product-series", code, date=day, versions="all" if chain.adjusted else ""),
        **context,
    )


def _stated_terms(product: Document) -> list[tuple[str, str]]:
    """Each label with its value in words."""
    fields = documents.fields(Product)
    return [
        (str(fields[name].verbose_name), show(fields[name], product[name])) for name in TERM_FIELDS if product[name]
    ]


def _on_day_answered(view: Viewpoint, code: str) -> Document:
    """A closed day is answered for the next open one, and the contract is shown for the same day as the strikes."""
    product = view.record(kinds.PRODUCTS, code)
    with suppress(RuleError):
        day = view.book.rules(product["code"]).expiries.exchange.on_or_after(view.day)
        return view.book.amended.on(product["code"], day)
    return product
