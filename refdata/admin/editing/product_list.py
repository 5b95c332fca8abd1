"""The list of products, with the values that are in force today."""

from typing import Any

from django.contrib import admin
from django.db.models import CharField, F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from refdata.models import Amendment, ExpiryCycle, ProductGroup, Record


def hub_link(code: str, text: str) -> str:
    return format_html('<a href="{}">{}</a>', reverse("admin:product_hub", args=[code]), text)


def with_values_in_force(products: QuerySet[Any]) -> QuerySet[Any]:
    """Adds `name_now` and so on. The database does the folding here, so that it can sort, filter and page."""
    in_force = Amendment.objects.filter(product=OuterRef("pk"), effective_date__lte=timezone.localdate())
    for name, empty in (("name", ""), ("underlying_isin", ""), ("group", None), ("cycle", None)):
        latest = in_force.exclude(**{name: empty}).order_by("-effective_date").values(name)[:1]
        products = products.annotate(**{f"{name}_now": Coalesce(Subquery(latest), F(name), output_field=CharField())})
    return products


class _InForceFilter(admin.SimpleListFilter):
    field: str
    model: type[Record]

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(code, code) for code in self.model.objects.values_list("code", flat=True)]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(**{f"{self.field}_now": self.value()}) if self.value() else queryset


class GroupFilter(_InForceFilter):
    title = _("group")
    parameter_name = "group__code__exact"
    field = "group"
    model = ProductGroup


class CycleFilter(_InForceFilter):
    title = _("expiry cycle")
    parameter_name = "cycle__code__exact"
    field = "cycle"
    model = ExpiryCycle
