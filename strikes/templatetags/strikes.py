from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.translation import gettext

from refdata.records.expiry_names import show_week
from refdata.shipped import TRANSLATED
from strikes.models import Series, SeriesEnd
from strikes.prices.stored_prices import held_prices
from strikes.rules.weekly_names import week_fields

register = template.Library()


@register.filter
def reason_label(reason: str) -> str:
    return str(Series.Reason(reason).label)


@register.filter
def end_label(reason: str) -> str:
    return str(SeriesEnd.Reason(reason).label)


@register.filter
def weekly(expiry: Mapping[str, Any] | int | None) -> str:
    """Such as "W2" or "W2 Wed", for a slot or for a row of an answer. Nothing for a monthly."""
    named = expiry if isinstance(expiry, Mapping) else week_fields(expiry)
    return show_week(named["week"], named.get("weekday"))


@register.filter
def shipped_words(text: str) -> str:
    """Names and titles are data, and appear as staff typed them. Only the shipped ones have translations."""
    return gettext(text) if text in TRANSLATED else text


@register.simple_tag
def held_price_count() -> int:
    return held_prices().count()
