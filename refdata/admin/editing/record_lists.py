"""The columns, filters and search of each kind of reference data."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import quote
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from refdata import models
from refdata.admin.editing.closures import ClosurePages
from refdata.admin.editing.product_list import CycleFilter, GroupFilter
from refdata.admin.editing.product_pages import ProductPages
from refdata.admin.editing.record_files import FilePages
from refdata.admin.editing.record_history import HistoryPages

RETIRED = ("retired_on", admin.EmptyFieldListFilter)


class ReferenceAdmin(FilePages, HistoryPages):
    """Editing, files and history together."""


@admin.register(models.CashMarket, models.StrikeModel)
class NamedRecordAdmin(ReferenceAdmin):
    list_display = ("code", "name", "retired_on")
    list_filter = (RETIRED,)


@admin.register(models.ProductGroup)
class ProductGroupAdmin(ReferenceAdmin):
    list_display = ("code", "name", "cash_market", "starting_model", "calendar", "retired_on")
    list_filter = ("cash_market", "starting_model", RETIRED)


@admin.register(models.Product)
class ProductAdmin(ProductPages, ReferenceAdmin):
    list_display = ("code", "name_today", "group_today", "cycle_today", "isin_today", "retired_on")
    list_display_links = ("code",)
    list_select_related = ()
    list_filter = (CycleFilter, RETIRED, GroupFilter)
    search_fields = ("code", "name", "underlying_isin", "=group_now", "amendments__name", "amendments__underlying_isin")


@admin.register(models.ExpiryCycle)
class ExpiryCycleAdmin(ReferenceAdmin):
    list_display = ("code", "name", "family", "max_term_months", "ends_on", "calendar")
    list_filter = ("family", "calendar", RETIRED)


@admin.register(models.Calendar)
class CalendarAdmin(ClosurePages, ReferenceAdmin):
    list_display = ("code", "name", "first_year", "last_year")

    def get_list_display(self, request: HttpRequest) -> Any:
        columns = super().get_list_display(request)
        return [*columns, "closure_link"] if self.has_add_permission(request) else columns

    @admin.display(description=_("closures"))
    def closure_link(self, calendar: models.Calendar) -> str:
        return format_html('<a href="{}">{}</a>', self.url("closure", quote(calendar.code)), _("Add one closure"))


@admin.register(models.ConversionSchedule)
class ConversionScheduleAdmin(ReferenceAdmin):
    list_display = ("code", "title", "published_on")
    list_filter = ("conversions__model", "published_on")
    search_fields = ("code", "title", "=conversions__groups__group__code", "=conversions__products__product__code")


@admin.register(models.ExpiryOverride)
class ExpiryOverrideAdmin(ReferenceAdmin):
    list_display = ("code", "product", "contract_month", "week", "last_trading_date", "announced_on")
    list_filter = ("last_trading_date", "week")
    search_fields = ("code",)


@admin.register(models.ExtraStrikes)
class ExtraStrikesAdmin(ReferenceAdmin):
    list_display = ("code", "product", "contract_month", "week", "strikes", "from_date")
    list_filter = ("week",)
    search_fields = ("code",)


@admin.register(models.Withdrawal)
class WithdrawalAdmin(ReferenceAdmin):
    list_display = ("code", "product", "effective_date", "contract_month", "week", "strikes", "reason")
    list_filter = ("effective_date",)
    search_fields = ("code", "reason")


@admin.register(models.Amendment)
class AmendmentAdmin(ReferenceAdmin):
    list_display = ("code", "product", "effective_date", "name", "group", "cycle", "contract_size")
    list_filter = ("effective_date",)
    list_select_related = ("product", "group", "cycle")


@admin.register(models.CorporateAction)
class CorporateActionAdmin(ReferenceAdmin):
    form_template = "admin/refdata/action_form.html"
    list_display = ("code", "product", "ex_date", "source")
    list_filter = ("ex_date",)
    list_select_related = ("product",)
    search_fields = ("code", "source")
