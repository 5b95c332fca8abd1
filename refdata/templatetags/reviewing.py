"""Filters for the pages of change requests."""

from datetime import datetime

from django import template
from django.utils import timezone

from refdata.changes.wording.diff import company_of
from refdata.notation import show_date
from refdata.records.products_in_force import Products

register = template.Library()
register.filter("company", company_of)


@register.filter
def strike_decimals(products: Products | None, code: str) -> int:
    """Two for a product that is not known."""
    if not products or code not in products.first_listed:
        return 2
    return int(products.first_listed[code]["strike_decimals"])


@register.filter
def to_the_minute(instant: datetime) -> str:
    local = timezone.localtime(instant)
    return f"{show_date(local.date())} {local:%H:%M}"
