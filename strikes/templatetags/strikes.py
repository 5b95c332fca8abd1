from django import template
from django.utils.translation import gettext_lazy as _

from strikes.listing.stored_prices import held_prices
from strikes.models import Series

register = template.Library()

#: Names are data, and appear as staff typed them, except for those of the shipped exchange calendar.
_HOLIDAYS = {
    "New Year's Day": _("New Year's Day"),
    "Good Friday": _("Good Friday"),
    "Easter Monday": _("Easter Monday"),
    "Labour Day": _("Labour Day"),
    "Christmas Eve": _("Christmas Eve"),
    "Christmas Day": _("Christmas Day"),
    "Boxing Day": _("Boxing Day"),
    "New Year's Eve": _("New Year's Eve"),
}


@register.filter
def reason_label(reason: str) -> str:
    return str(Series.Reason(reason).label)


@register.filter
def holiday_name(name: str) -> str:
    return str(_HOLIDAYS.get(name, name))


@register.simple_tag
def held_price_count() -> int:
    return held_prices().count()
