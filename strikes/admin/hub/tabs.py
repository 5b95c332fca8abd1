"""What a hub's tabs show of the chain, the expiries, the prices and the rules."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.text import capfirst

from refdata.admin.base import page_of
from refdata.changes.wording.diff import show
from refdata.models import Product
from refdata.models.contract_terms import NAME_FIELDS, TERM_FIELDS
from refdata.notation import place_of
from refdata.records import documents, kinds
from strikes.admin.hub.price_chart import chart_of
from strikes.admin.hub.subject import Subject
from strikes.admin.price_list import standing_of, with_standing
from strikes.explaining.band_tables import term_pairs
from strikes.explaining.day_words import endings_in_words
from strikes.models import SettlementPrice
from strikes.pages.option_chain import Column
from strikes.rules.weekly_names import week_fields

#: Worth a line even while they are empty, so that they can be filled in.
_ALWAYS_SHOWN = ("contract_size", "tick_size", *TERM_FIELDS)


class _ExpiryRow(NamedTuple):
    column: Column
    extra_strikes_url: str
    move_url: str


class _Value(NamedTuple):
    label: str
    text: str
    change_url: str


def chain_tab(_request: HttpRequest, subject: Subject) -> dict[str, Any]:
    chain = subject.chain
    return {"chart": chart_of(chain, chain.chosen) if chain and chain.chosen else None}


def expiries_tab(_request: HttpRequest, subject: Subject) -> dict[str, Any]:
    rows = []
    for column in subject.chain.columns if subject.chain else ():
        expiry = {"contract_month": column.live.expiry.contract_month, **week_fields(column.live.expiry.slot)}
        extra_strikes_url = subject.add_url(kinds.EXTRA_STRIKES, **expiry)
        rows.append(_ExpiryRow(column, extra_strikes_url, subject.add_url(kinds.OVERRIDES, **expiry)))
    return {"expiries": rows}


def prices_tab(request: HttpRequest, subject: Subject) -> dict[str, Any]:
    versions = with_standing(SettlementPrice.objects.filter(product=subject.code))
    page = page_of(request, versions.order_by("-date", "underlying_month", "-id"))
    return chain_tab(request, subject) | {"page": page, "prices": [(price, standing_of(price)) for price in page]}


def rules_tab(_request: HttpRequest, subject: Subject) -> dict[str, Any]:
    values = []
    for name, field in documents.fields(Product).items():
        text = show(field, subject.facts[name])
        if name != "code" and (text or name in _ALWAYS_SHOWN):
            when = {"when": "always"} if name in TERM_FIELDS + NAME_FIELDS else {}
            values.append(_Value(str(capfirst(field.verbose_name)), text, subject.change_url(focus=name, **when)))
    return {
        "values": values,
        "endings": endings_in_words(subject.rules.expiries, subject.day),
        "place": place_of(subject.rules.expiries.in_force(subject.day).exchange.zone.key),
        "terms": term_pairs(subject.book.model(subject.model)),
        "conversions": subject.rules.timeline.conversions[::-1],
    }
