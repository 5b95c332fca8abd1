"""Filters for the pages of change requests."""

from datetime import datetime

from django import template
from django.utils import timezone

from refdata.changes.wording.diff import company_of
from refdata.notation import show_date

register = template.Library()
register.filter("company", company_of)


@register.filter
def to_the_minute(instant: datetime) -> str:
    local = timezone.localtime(instant)
    return f"{show_date(local.date())} {local:%H:%M}"
