"""A term of a strike model's form, said back in words and with a ladder."""

from typing import Any

from django import template

from refdata.models.base import Document
from strikes.explaining.sample_ladders import sample_of_term
from strikes.typed_input import typed_price

register = template.Library()


@register.inclusion_tag("admin/strikes/term_sample.html")
def term_sample(values: Document, price: str) -> dict[str, Any]:
    """Nothing for a term without bands. Without a price, it takes one that suits the bands."""
    if not values.get("bands"):
        return {}
    try:
        asked = typed_price(price) if price else None
    except ValueError as error:
        return {"sample": sample_of_term(values), "price_error": str(error)}
    return {"sample": sample_of_term(values, asked)}
