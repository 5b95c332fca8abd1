"""A product's price, expiries and listed strikes, for the forms that decide about them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django import template

from refdata.notation import show_number
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.products import ProductRules
from strikes.prices.stored_prices import Underlying, last_prices, underlying_of
from strikes.rules import snapshot
from strikes.series.chain_store import chain_key, load_chains

register = template.Library()


@dataclass(frozen=True, kw_only=True)
class _ListedExpiry:
    contract_month: Month
    slot: int | None
    last_trading_day: date
    underlying: Underlying
    strikes: list[str]


@register.inclusion_tag("admin/strikes/product_market.html")
def product_market(code: str, kind: str) -> dict[str, Any]:
    """For the form of a kind of record. Nothing for a product that is only drafted."""
    book = snapshot.current()
    if code not in book.products:
        return {}
    today = snapshot.today()
    expiries = _expiries(code, book.rules(code), today)
    underlying = expiries[0].underlying if expiries else Underlying(code)
    return {
        "kind": kind,
        "product": book.amended.on(code, today),
        "quote": last_prices([underlying], before=date.max).get(underlying),
        "future_month": underlying.month,
        "expiries": expiries,
        "months": sorted({str(expiry.contract_month) for expiry in expiries}),
    }


def _expiries(code: str, rules: ProductRules, today: date) -> list[_ListedExpiry]:
    try:
        live_expiries = rules.trading_on(rules.expiries.exchange.on_or_after(today))
    except RuleError:
        return []
    chains = load_chains([code], today)
    found = []
    for live in live_expiries:
        chain = chains.get(chain_key(code, live.expiry))
        strikes = sorted(map(Decimal, chain.strikes)) if chain else []
        listed = _ListedExpiry(
            contract_month=live.expiry.contract_month,
            slot=live.expiry.slot,
            last_trading_day=live.expiry.last_trading_day,
            underlying=underlying_of(code, live.expiry),
            strikes=[show_number(strike) for strike in strikes],
        )
        found.append(listed)
    return found
