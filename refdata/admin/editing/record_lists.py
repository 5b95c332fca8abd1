"""The admin of each kind of record, with the columns, filters and search that the kind declares."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import quote
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from refdata import models
from refdata.admin.editing.closures import ClosurePages
from refdata.admin.editing.cycle_editors import RulePreview
from refdata.admin.editing.product_list import CycleFilter, GroupFilter, hub_link
from refdata.admin.editing.product_pages import ProductPages
from refdata.admin.editing.record_files import FilePages
from refdata.admin.editing.record_history import HistoryPages
from refdata.admin.searching import NameOrder
from refdata.changes.checks.cycles import weekly_cycles_by_cycle
from refdata.db.many_values import among
from refdata.records import documents, state
from refdata.records.products_in_force import Products
from refdata.records.search import find_records

RETIRED = ("retired_on", admin.EmptyFieldListFilter)


class ReferenceAdmin(NameOrder, FilePages, HistoryPages):
    """Editing, files, history and the search together."""

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if search_term.strip():
            found = find_records(state.current(), self.kind, search_term)
            queryset = queryset.filter(among("pk", [record["code"] for record in found]))
        return queryset, False

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        if "product_and_company" in self.list_display:
            products = Products(state.current())
            for record in changelist.result_list:
                # The rows are read after the state, so they can be a revision ahead of it.
                is_known = record.product_id in products.first_listed
                record.company = products.on(record.product_id, timezone.localdate())["name"] if is_known else ""
        return changelist

    @admin.display(description=_("product"), ordering="product")
    def product_and_company(self, record: Any) -> str:
        return hub_link(record.product_id, format_html("<b>{}</b> {}", record.product_id, record.company))


class ProductAdmin(ProductPages, ReferenceAdmin):
    """Its list shows the values that are in force today, which are no fields of the model."""

    list_display = ("code_to_hub", "name_to_hub", "group_today", "cycle_today", "isin_today", "retired_on")
    list_display_links = None
    name_fields = ("name_now",)
    list_select_related = ()
    list_filter = (CycleFilter, RETIRED, GroupFilter)

    @admin.display(description=_("code"), ordering="code")
    def code_to_hub(self, product: Any) -> str:
        return hub_link(product.code, format_html("<b>{}</b>", product.code))

    @admin.display(description=_("name"), ordering="name_now")
    def name_to_hub(self, product: Any) -> str:
        return hub_link(product.code, product.name_now) if product.name_now else ""


class CalendarAdmin(ClosurePages, ReferenceAdmin):
    def get_list_display(self, request: HttpRequest) -> Any:
        columns = super().get_list_display(request)
        return [*columns, "closure_link"] if self.has_add_permission(request) else columns

    @admin.display(description=_("closures"))
    def closure_link(self, calendar: models.Calendar) -> str:
        return format_html('<a href="{}">{}</a>', self.url("closure", quote(calendar.code)), _("Add one closure"))


class _RuleAdmin(ReferenceAdmin):
    """For the kinds that state a rule for last trading days."""

    def more_about(self, working: state.State, code: str) -> dict[str, Any]:
        return {
            "preview": RulePreview(state=working, record=working[self.kind][code]),
            "weekly_cycles": weekly_cycles_by_cycle(working).get(code, []),
        }


class ExpiryCycleAdmin(_RuleAdmin):
    pass


class WeeklyCycleAdmin(_RuleAdmin):
    pass


class CorporateActionAdmin(ReferenceAdmin):
    form_template = "admin/refdata/action_form.html"


#: The kinds that have pages of their own.
_OWN_ADMINS: dict[type[models.Record], type[ReferenceAdmin]] = {
    models.Product: ProductAdmin,
    models.Calendar: CalendarAdmin,
    models.ExpiryCycle: ExpiryCycleAdmin,
    models.WeeklyCycle: WeeklyCycleAdmin,
    models.CorporateAction: CorporateActionAdmin,
}


def _list_options(model: type[models.Record]) -> dict[str, object]:
    declared = model.kind.admin_list
    columns = ["product_and_company" if name == "product" else name for name in declared.columns]
    return {
        "list_display": ("code", *columns),
        "list_filter": tuple(RETIRED if name == "retired_on" else name for name in declared.filters),
        "list_select_related": tuple(name for name in columns if name in documents.targets(model)),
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
ConversionScheduleAdmin = _ADMINS[models.ConversionSchedule]
ExpiryOverrideAdmin = _ADMINS[models.ExpiryOverride]
ExtraStrikesAdmin = _ADMINS[models.ExtraStrikes]
WithdrawalAdmin = _ADMINS[models.Withdrawal]
AmendmentAdmin = _ADMINS[models.Amendment]
