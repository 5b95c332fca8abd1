"""The list of prices, which says of each version whether it still counts."""

from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from strikes.models import SettlementPrice

Status = SettlementPrice.Status
SUPERSEDED = "superseded"
LABELS = dict(Status.choices) | {SUPERSEDED: _("Superseded")}


def with_standing(prices: QuerySet[Any]) -> QuerySet[Any]:
    """An accepted price counts until another is accepted, even while a correction of it is held."""
    same = {name: OuterRef(name) for name in ("product", "underlying_month", "date")}
    later = SettlementPrice.objects.filter(id__gt=OuterRef("id"), **same)
    is_replaced = Q(status=Status.HELD) & Exists(later)
    is_corrected = Q(status=Status.ACCEPTED) & Exists(later.filter(status=Status.ACCEPTED))
    return prices.annotate(is_superseded=is_replaced | is_corrected)


def standing_of(price: Any) -> str:
    return str(LABELS[SUPERSEDED if price.is_superseded else price.status])


class StandingFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status__exact"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(LABELS.items())

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() == SUPERSEDED:
            return queryset.filter(is_superseded=True)
        return queryset.filter(status=self.value(), is_superseded=False) if self.value() else queryset
