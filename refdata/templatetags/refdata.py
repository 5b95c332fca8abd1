import re
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.contrib.admin.utils import quote
from django.contrib.auth.models import User
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from refdata import notation
from refdata.access.roles import Role, has_role
from refdata.models import ChangeRequest
from refdata.records import kinds

register = template.Library()
QUEUE_LENGTH = 25


@register.filter
def number(value: Decimal | str | None, decimals: int = 0) -> str:
    """A number with the reader's decimal mark, and at least so many decimals."""
    return "" if value in (None, "") else notation.show_number(Decimal(value or 0), decimals)


@register.filter
def day(value: date | str | None) -> str:
    return notation.show_date(value) if value else ""


@register.filter
def long_day(value: date) -> str:
    return notation.show_long_date(value)


@register.filter
def exact_instant(value: datetime | None) -> str:
    """For a form, which must give back the very instant. A time to the second stands for that second's end."""
    if not value:
        return ""
    return notation.show_instant(value) if value.microsecond == 999_999 else timezone.localtime(value).isoformat()


@register.filter
def effective_days(by_entry: dict[int, list[date]], entry: int) -> str:
    days = [notation.show_date(each) for each in by_entry.get(entry, ())]
    return notation.name_some(days, 4) or _("for all days")


@register.filter
def localized(text: str) -> str:
    """Stored text with its dates and numbers as the reader writes them."""
    return re.sub(
        r"([0-9]{4}-[0-9]{2}-[0-9]{2})|[0-9]+\.[0-9]+", lambda m: day(m[1]) or notation.show_number(m[0]), text
    )


@register.filter
def may_act_as(user: User, role: str) -> bool:
    return has_role(user, Role(role))


@register.simple_tag
def own_place() -> str:
    return notation.own_place()


@register.simple_tag
def icon(name: str, tone: str = "") -> str:
    """One of those in `icons.svg`. The tone is good, warn, bad or info. It is never the only sign of its meaning."""
    template = '<svg class="icon {}" aria-hidden="true"><use href="{}#{}"/></svg>'
    return format_html(template, tone, static("icons.svg"), name)


@register.simple_tag
def record_url(kind: str, code: str, page: str = "change", *args: object) -> str:
    return reverse(f"admin:refdata_{kinds.MODELS[kind]._meta.model_name}_{page}", args=[quote(code), *args])


@register.inclusion_tag("admin/refdata/queue.html")
def request_queue(user: User) -> dict[str, Any]:
    """What waits for this user on the admin's front page."""
    requests = ChangeRequest.objects.select_related("owner")
    waiting = requests.filter(status="submitted").exclude(authors=user).order_by("submitted_at")
    own = requests.filter(owner=user, status__in=["draft", "submitted", "rejected"], reworked_as=None)
    return {
        "waiting": list(waiting[:QUEUE_LENGTH]) if has_role(user, Role.CHECKER) else None,
        "own": list(own[:QUEUE_LENGTH]) if has_role(user, Role.MAKER) else None,
    }
