from django import template
from django.utils.translation import gettext

from refdata.shipped import TRANSLATED
from strikes.models import Series, SeriesEnd
from strikes.prices.stored_prices import held_prices

register = template.Library()


@register.filter
def reason_label(reason: str) -> str:
    return str(Series.Reason(reason).label)


@register.filter
def end_label(reason: str) -> str:
    return str(SeriesEnd.Reason(reason).label)


@register.filter
def shipped_words(text: str) -> str:
    """Names and titles are data, and appear as staff typed them. Only the shipped ones have translations."""
    return gettext(text) if text in TRANSLATED else text


@register.simple_tag
def held_price_count() -> int:
    return held_prices().count()
