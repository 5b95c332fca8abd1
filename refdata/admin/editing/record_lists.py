"""The admin of each kind of record, with the columns, filters and search that the kind declares."""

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
from refdata.records import documents

RETIRED = ("retired_on", admin.EmptyFieldListFilter)


class ReferenceAdmin(FilePages, HistoryPages):
    """Editing, files and history together."""


class ProductAdmin(ProductPages, ReferenceAdmin):
    """Its list shows the values that are in force today, which are no fields of the model."""

    list_display = ("code", "name_today", "group_today", "cycle_today", "isin_today", "retired_on")
    list_display_links = ("code",)
    list_select_related = ()
    list_filter = (CycleFilter, RETIRED, GroupFilter)
    search_fields = ("code", "name", "underlying_isin", "=group_now", "amendments__name", "amendments__underlying_isin")


class CalendarAdmin(ClosurePages, ReferenceAdmin):
    def get_list_display(self, request: HttpRequest) -> Any:
        columns = super().get_list_display(request)
        return [*columns, "closure_link"] if self.has_add_permission(request) else columns

    @admin.display(description=_("closures"))
    def closure_link(self, calendar: models.Calendar) -> str:
        return format_html('<a href="{}">{}</a>', self.url("closure", quote(calendar.code)), _("Add one closure"))


class CorporateActionAdmin(ReferenceAdmin):
    form_template = "admin/refdata/action_form.html"


#: The kinds that have pages of their own.
_OWN_ADMINS: dict[type[models.Record], type[ReferenceAdmin]] = {
    models.Product: ProductAdmin,
    models.Calendar: CalendarAdmin,
    models.CorporateAction: CorporateActionAdmin,
}


def _list_options(model: type[models.Record]) -> dict[str, object]:
    declared = model.kind.admin_list
    return {
        "list_display": ("code", *declared.columns),
        "list_filter": tuple(RETIRED if name == "retired_on" else name for name in declared.filters),
        "list_select_related": tuple(name for name in declared.columns if name in documents.targets(model)),
        "search_fields": ("code", *declared.search),
    }


def _register(model: type[models.Record]) -> type[ReferenceAdmin]:
    """An option that a kind's own admin sets stays as it is."""
    admin_class = _OWN_ADMINS.get(model)
    if admin_class is None:
        admin_class = type(f"{model.__name__}Admin", (ReferenceAdmin,), {"__module__": __name__})
    for option, value in _list_options(model).items():
        if option not in vars(admin_class):
            setattr(admin_class, option, value)
    admin.site.register(model, admin_class)
    return admin_class


_ADMINS = {model: _register(model) for model in models.RECORDS}

# Released names. A new kind needs none.
NamedRecordAdmin = _ADMINS[models.CashMarket]
ProductGroupAdmin = _ADMINS[models.ProductGroup]
ExpiryCycleAdmin = _ADMINS[models.ExpiryCycle]
ConversionScheduleAdmin = _ADMINS[models.ConversionSchedule]
ExpiryOverrideAdmin = _ADMINS[models.ExpiryOverride]
ExtraStrikesAdmin = _ADMINS[models.ExtraStrikes]
WithdrawalAdmin = _ADMINS[models.Withdrawal]
AmendmentAdmin = _ADMINS[models.Amendment]
