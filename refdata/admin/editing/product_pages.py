"""What the admin adds for products: today's values in the list, the timeline, and amending many at once."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import BadRequest
from django.db.models import Exists, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse, QueryDict
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata import hooks
from refdata.access.roles import Role, has_role
from refdata.admin import fields
from refdata.admin.base import BOTH, GET
from refdata.admin.editing.editors import Editor
from refdata.admin.editing.field_groups import ShownGroup, grouped
from refdata.admin.editing.prefilling import prefill, value_so_far
from refdata.admin.editing.product_editor import Family, ProductEditor
from refdata.admin.editing.product_list import with_values_in_force
from refdata.admin.editing.record_pages import SHOWN_CHOICES, RecordAdmin
from refdata.admin.product_fields import ProductsField
from refdata.changes.checks import validation
from refdata.changes.product_history import open_requests_reaching
from refdata.changes.wording.product_timeline import events
from refdata.errors import Conflict
from refdata.models import Amendment, ChangeItem
from refdata.models.amendments import AMENDABLE
from refdata.models.base import Document
from refdata.models.record_kind import FieldGroup
from refdata.records import documents, state
from refdata.records.amending import amend
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.search import find_products
from refdata.records.state import State

#: A name or an ISIN belongs to one product.
_FOR_MANY = [name for name in AMENDABLE if name not in ("name", "underlying_isin")]
SHOWN_PROBLEMS = 20
_WHEN_AND_WHICH = FieldGroup(gettext_lazy("When and for whom"), ("effective_date", "products"))


class AmendManyForm(forms.Form):
    required_css_class = "required"

    def __init__(self, state: State, data: QueryDict | None, products: list[str]) -> None:
        next_day = hooks.reviewer().first_day_not_run_for(state, products)
        initial = {"products": " ".join(products), "effective_date": next_day}
        super().__init__(data, initial=initial, label_suffix="")
        self.state = state
        help_text = _("Codes, ISINs, or names with commas between them. A group’s code stands for all its products.")
        self.fields["products"] = ProductsField(state, takes_groups=True, label=_("Products"), help_text=help_text)
        of_amendment = fields.form_fields(Amendment, state)
        self.fields |= {name: of_amendment[name] for name in ("effective_date", *_FOR_MANY, "source")}

    @property
    def groups(self) -> list[ShownGroup]:
        return grouped(self, (_WHEN_AND_WHICH, *Amendment.kind.form))

    @property
    def chosen(self) -> list[Document]:
        """The products named so far, as they are today."""
        products = Products(self.state)
        today = timezone.localdate()
        return [products.on(code, today) for code in value_so_far(self, "products") or ()]

    def clean(self) -> None:
        if self.cleaned_data.get("products") == []:
            self.add_error("products", _("Name at least one product."))
        if not self.errors and not self._values():
            self.add_error(None, _("Give at least one value that changes on this day."))

    def _values(self) -> Document:
        given = {name: documents.encode(self.cleaned_data[name]) for name in _FOR_MANY}
        return {name: value for name, value in given.items() if value not in (None, "")}

    def changes(self) -> list[Change]:
        """A product that has all of the values by then needs no amendment."""
        products = Products(self.state)
        day = self.cleaned_data["effective_date"]
        source = {"source": self.cleaned_data["source"]} if self.cleaned_data["source"] else {}
        found = []
        for code in self.cleaned_data["products"]:
            then = products.on(code, day)
            if values := {name: value for name, value in self._values().items() if then[name] != value}:
                found.append(amend(self.state, code, day, values | source))
        return found


class ProductPages(RecordAdmin):
    change_list_template = "admin/refdata/product_list.html"
    form_template = "admin/refdata/product_form.html"

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("amend/", self.amend_many, "amend", BOTH, Role.MAKER),
            self.route("amend/found/", self.amend_found, "amend_found", GET, Role.MAKER),
            *super().get_urls(),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return with_values_in_force(super().get_queryset(request))

    def is_pending(self) -> Exists | Q:
        """Also where a request has a record of the product's own, such as an amendment or a split."""
        named = ChangeItem.objects.annotate(product=Coalesce(KT("after__product"), KT("before__product")))
        return super().is_pending() | Q(pk__in=named.filter(product__isnull=False).values("product"))

    def get_list_display(self, request: HttpRequest) -> Any:
        columns = super().get_list_display(request)
        return ["chosen", *columns] if has_role(request.user, Role.MAKER) else columns

    @admin.display(description=gettext_lazy("select"))
    def chosen(self, product: Any) -> str:
        box = '<input type="checkbox" name="product" value="{0}" form="amend" aria-label="{0}">'
        return format_html(box, product.code)

    @admin.display(description=gettext_lazy("name"), ordering="name_now")
    def name_today(self, product: Any) -> str:
        return str(product.name_now)

    @admin.display(description=gettext_lazy("group"), ordering="group_now")
    def group_today(self, product: Any) -> str:
        return str(product.group_now or "")

    @admin.display(description=gettext_lazy("expiry cycle"), ordering="cycle_now")
    def cycle_today(self, product: Any) -> str:
        return str(product.cycle_now)

    @admin.display(description=gettext_lazy("underlying ISIN"), ordering="underlying_isin_now")
    def isin_today(self, product: Any) -> str:
        return str(product.underlying_isin_now)

    def editor_for(self, request: HttpRequest, working: State, start: Document, *, adding: bool) -> Editor:
        data = request.POST if request.method == "POST" else None
        family = request.GET.get("family", "")
        return ProductEditor(
            self.kind, working, start, data, adding=adding, family=family if family in Family.values else ""
        )

    def find(self, working: State, words: str) -> list[Document]:
        products = Products(working)
        today = timezone.localdate()
        codes = find_products(working, words) if words.strip() else list(working[self.kind])
        return [products.on(code, today) for code in codes[:SHOWN_CHOICES]]

    def as_of_today(self, working: State, record: Document) -> Document:
        return Products(working).on(record["code"], timezone.localdate())

    def more_about(self, working: State, code: str) -> dict[str, Any]:
        products = Products(working)
        today = timezone.localdate()
        has_hub = code in state.current()[self.kind]
        return {
            "timeline": events(products, code),
            "today": today,
            "company": products.on(code, today)["name"],
            "has_hub": has_hub,
            "reaching": open_requests_reaching(code) if has_hub else [],
        }

    def amend_found(self, request: HttpRequest) -> HttpResponse:
        """All products that the list's search and filters find."""
        try:
            codes = list(self.get_changelist_instance(request).queryset.values_list("pk", flat=True))
        except IncorrectLookupParameters as error:
            raise BadRequest from error
        return self.amend_many(request, codes)

    def amend_many(self, request: HttpRequest, codes: list[str] | None = None) -> HttpResponse:
        draft, working = self.working(request)
        data = request.POST if request.method == "POST" else None
        form = AmendManyForm(working, data, request.GET.getlist("product") if codes is None else codes)
        prefill(form, request.GET)
        if form.is_valid():
            changes = form.changes()
            for problem in validation.introduced(working, changes)[:SHOWN_PROBLEMS]:
                form.add_error(None, validation.describe(problem))
            try:
                if not form.errors:
                    self.stage_all(request, draft, changes)
                    if unchanged := len(form.cleaned_data["products"]) - len(changes):
                        message = _("Products that have these values by then, and were left out: %(count)s.")
                        messages.info(request, message % {"count": unchanged})
                    return self.go_back(request)
            except Conflict as conflict:
                form.add_error(None, str(conflict))
        context = {"form": form, "draft": draft, "action": self.url("amend")}
        if codes is not None:
            context["back"] = f"{self.url('changelist')}?{request.GET.urlencode()}"
        return self.render(request, "admin/refdata/amend_form.html", _("Amend products from a date"), **context)
