"""The columns, filters and search of each kind of reference data."""

from django.contrib import admin

from refdata import models
from refdata.admin.record_files import FilePages
from refdata.admin.record_history import HistoryPages

RETIRED = ("retired_on", admin.EmptyFieldListFilter)


class ReferenceAdmin(FilePages, HistoryPages):
    """Editing, files and history together."""


@admin.register(models.CashMarket, models.StrikeModel)
class NamedRecordAdmin(ReferenceAdmin):
    list_display = ("code", "name", "retired_on")
    list_filter = (RETIRED,)


@admin.register(models.ProductGroup)
class ProductGroupAdmin(ReferenceAdmin):
    list_display = ("code", "name", "cash_market", "starting_model", "retired_on")
    list_filter = ("cash_market", "starting_model", RETIRED)


@admin.register(models.Product)
class ProductAdmin(ReferenceAdmin):
    list_display = ("code", "name", "group", "cycle", "underlying_isin", "retired_on")
    list_filter = ("cycle", RETIRED, "group")
    list_select_related = ("group", "cycle")
    search_fields = ("code", "name", "underlying_isin")


@admin.register(models.ExpiryCycle)
class ExpiryCycleAdmin(ReferenceAdmin):
    list_display = ("code", "name", "family", "max_term_months", "calendar")
    list_filter = ("family", "calendar", RETIRED)


@admin.register(models.Calendar)
class CalendarAdmin(ReferenceAdmin):
    list_display = ("code", "name", "first_year", "last_year")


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
