"""One page for a whole record: forms in, a document out, and problems back to the field they belong to."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.admin.utils import quote
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata import hooks
from refdata.admin import fields
from refdata.admin.editing.field_groups import ShownGroup, grouped
from refdata.admin.editing.prefilling import prefill, value_so_far
from refdata.admin.editing.share_ratio import ratio_in_words
from refdata.admin.product_fields import ProductsField
from refdata.admin.term_fields import TermFields, TypedTerm, with_paste
from refdata.changes.checks import validation
from refdata.files import pasted_bands
from refdata.hooks import Problem
from refdata.models import Part, Row
from refdata.models.base import Document
from refdata.notation import GERMAN_ZONE
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.reversals import ActionPlaces
from refdata.records.state import State

MAX_PARTS = 200


def _form_class(declared: dict[str, forms.Field]) -> type[forms.Form]:
    for field in declared.values():
        field.label_suffix = ""
    return type("RecordForm", (forms.Form,), {**declared, "required_css_class": "required"})


def _document(model: type[Row], form: forms.Form, start: Document | None = None) -> Document:
    """What the form has no field for stays as it was at the start."""
    typed = {name: documents.encode(value) for name, value in form.cleaned_data.items()}
    return documents.complete(model, (start or {}) | typed)


def _forgive_empty_fields(form: forms.Form) -> None:
    for name in list(form.errors):
        if not form.data.get(form.add_prefix(name)):
            del form.errors[name]


class Editor:
    """The editor of a record without parts."""

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        self.kind, self.state, self.start, self.model = kind, state, start, kinds.MODELS[kind]
        form_class = _form_class(fields.form_fields(self.model, state) | self.extra_fields())
        self.form = form_class(data, initial=fields.initial_values(self.model, start))
        self.key_fields = list(self.model.key_fields)
        for name in () if adding else self.key_fields:
            self.form.fields[name].disabled = True
        self.adding = adding
        if adding and data is None:
            self.propose_date()

    def propose_date(self) -> None:
        if name := self._date_to_propose:
            self.form.initial[name] = hooks.reviewer().first_day_not_run(self.state)

    @property
    def _date_to_propose(self) -> str:
        """Only where a date is needed, and any day would do. An expiry's new end has no likely value."""
        declared = self.model.kind
        field = self.form.fields.get(declared.takes_effect_on)
        return declared.takes_effect_on if field and field.required and not declared.announced_on else ""

    def prefill(self, query: QueryDict) -> None:
        """A new record of a product starts on that product's next day, unless the link names a date."""
        prefill(self.form, query)
        name = self._date_to_propose
        if not name or name in query or not self.adding or self.form.is_bound:
            return
        if code := value_so_far(self.form, "product"):
            self.form.initial[name] = hooks.reviewer().first_day_not_run_for(self.state, [code])

    @property
    def groups(self) -> list[ShownGroup]:
        return grouped(self.form, self.model.kind.form, may_fold=self.adding)

    @cached_property
    def product(self) -> Document | None:
        """The one that the form names so far, as it is today."""
        code = value_so_far(self.form, "product")
        return Products(self.state).on(code, timezone.localdate()) if code else None

    def extra_fields(self) -> dict[str, forms.Field]:
        return {}

    @property
    def media(self) -> forms.Media:
        return self.form.media

    @property
    def fields(self) -> list[forms.BoundField]:
        return list(self.form)

    @property
    def has_errors(self) -> bool:
        return bool(self.form.errors)

    def wants_more_input(self) -> bool:
        """Whether the button pressed was one that extends the page rather than saves it."""
        if "_look" not in self.form.data:
            return False
        _forgive_empty_fields(self.form)
        return True

    def document(self) -> Document | None:
        """What the forms say, or None if they have errors."""
        if not self.form.is_valid():
            return None
        document = _document(self.model, self.form, self.start)
        return document | {"code": self.model.code_of(document)}

    def changes(self, old: Document | None, new: Document) -> list[Change]:
        """What saving the document stages. If it cannot be saved, the form has errors afterwards."""
        return [Change(self.kind, new["code"], old, new)]

    def advice(self, saved: Document) -> str:
        """What is left to do once the record is in the draft."""
        return ""

    def show(self, problems: Iterable[Problem], document: Document) -> None:
        for problem in problems:
            if (problem.kind, problem.code) == (self.kind, document["code"]):
                self.place(problem, document)
            else:
                self.form.add_error(None, validation.describe(problem))

    def place(self, problem: Problem, document: Document) -> None:
        name = str(problem.path[0]) if problem.path else ""
        self.form.add_error(name if name in self.form.fields else None, problem.message)


class CalendarEditor(Editor):
    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        self.form.fields["first_year"].help_text = _("Reach back to when the expiries of today were first listed.")
        if adding and not start["time_zone"] and settings.TIME_ZONE != GERMAN_ZONE:
            self.form.initial["time_zone"] = settings.TIME_ZONE

    def extra_fields(self) -> dict[str, forms.Field]:
        closed = _("One to a line: the date, then its name. Weekends are closed anyway, unless they have a session.")
        opened = _("Saturdays and Sundays with a session, one to a line: the date, then any name.")
        return {
            "holidays": fields.HolidaysField(24, label=_("Holidays"), help_text=closed, required=False),
            "open_days": fields.HolidaysField(4, label=_("Weekend sessions"), help_text=opened, required=False),
        }

    @property
    def groups(self) -> list[ShownGroup]:
        return grouped(self.form, self.model.kind.form, may_fold=True)

    def document(self) -> Document | None:
        """The table has no column for announcements, so each holiday keeps the one that it has."""
        document = super().document()
        if document is None:
            return None
        announced = {holiday["date"]: holiday["announced_on"] for holiday in self.start["holidays"]}
        holidays = [holiday | {"announced_on": announced.get(holiday["date"])} for holiday in document["holidays"]]
        return document | {"holidays": holidays}


class InlineEditor(Editor):
    """The editor of a record whose parts each have a form of their own."""

    add_label: Any

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        ((self.name, part),) = documents.parts(self.model).items()
        self.part: type[Part] = part
        self.part_form = _form_class(fields.form_fields(part, state) | self.part_fields())
        self.data = data
        initial = [fields.initial_values(part, entry) for entry in start[self.name]]
        self.formset = self._formset(data, None if data else initial)
        self._forms_in_order: list[forms.Form] = []
        day = self.model.kind.takes_effect_on
        if day and data is None and not start[self.name]:
            self.formset[0].initial[day] = hooks.reviewer().first_day_not_run(state)

    def part_fields(self) -> dict[str, forms.Field]:
        raise NotImplementedError

    @property
    def part_label(self) -> str:
        return str(self.part._meta.verbose_name)

    def _formset(self, data: QueryDict | None, initial: list[Document] | None = None) -> Any:
        factory = forms.formset_factory(self.part_form, extra=0 if initial else 1, can_delete=True, max_num=MAX_PARTS)
        return factory(data, initial=initial, prefix=self.name)

    @property
    def media(self) -> forms.Media:
        return super().media + self.formset.media

    @property
    def has_errors(self) -> bool:
        return super().has_errors or bool(self.formset.total_error_count())

    def wants_more_input(self) -> bool:
        if self.data is None or "_add_part" not in self.data:
            return False
        self.rebind(self.data.copy(), self.formset.total_form_count() + 1)
        return True

    def rebind(self, data: QueryDict, count: int) -> None:
        """Show the page again with this input, and without complaints about what is not filled in yet."""
        data[f"{self.name}-TOTAL_FORMS"] = str(min(count, MAX_PARTS))
        self.form.data = data
        self.formset = self._formset(data)
        for form in (self.form, *self.formset):
            form.errors.clear()

    def document(self) -> Document | None:
        document = super().document()
        if not self.formset.is_valid() or document is None:
            return None
        kept = [(self.part_document(f), f) for f in self.formset if f.cleaned_data and not f.cleaned_data["DELETE"]]
        kept.sort(key=lambda pair: documents.order(self.part, pair[0]))
        self._forms_in_order = [form for _part, form in kept]
        return document | {self.name: [part for part, _form in kept]}

    def part_document(self, form: forms.Form) -> Document:
        return _document(self.part, form)

    def place(self, problem: Problem, document: Document) -> None:
        match problem.path:
            case (self.name, int(index), str(name), *_rest):
                self._forms_in_order[index].add_error(name, problem.message)
            case _:
                super().place(problem, document)


class StrikeModelEditor(InlineEditor):
    add_label = gettext_lazy("Add another term")
    #: The lines of the last paste of which nothing is in the terms.
    passed_over: Sequence[str] = ()

    def extra_fields(self) -> dict[str, forms.Field]:
        help_text = _(
            "Copy the tables from a circular or a spreadsheet, as from / to / interval columns or as lines like "
            "5.00 < EP ≤ 10.00. Then press “Fill in the terms”: they replace the terms below."
        )
        return {"paste": fields.PastedTablesField(3, label=_("Paste band tables"), help_text=help_text, required=False)}

    @property
    def known_codes(self) -> list[str]:
        return sorted(self.state[self.kind])

    def part_fields(self) -> dict[str, forms.Field]:
        help_text = _("One band to a line: from, to, interval. The last band has a dash for “to”.")
        return {"bands": fields.BandsField(11, label=_("Bands"), help_text=help_text)}

    @property
    def terms(self) -> list[TermFields]:
        return [TermFields(form) for form in self.formset]

    @property
    def sample_price(self) -> str:
        return str(self.data.get("sample_price", "")).strip() if self.data else ""

    def wants_more_input(self) -> bool:
        """Pasted tables are always shown as terms first, whichever button was pressed."""
        if self.data is None:
            return False
        if self.data.get("paste", "").strip() or "_paste" in self.data:
            self._take_paste(self.data.copy())
            return True
        is_enter_key = self.data.get("_save") == ""
        if "_look" in self.data or (is_enter_key and self.sample_price):
            for form in (self.form, *self.formset):
                _forgive_empty_fields(form)
            return True
        return super().wants_more_input()

    def _take_paste(self, data: QueryDict) -> None:
        self.form.is_valid()
        tables = self.form.cleaned_data.get("paste")
        if not tables:
            return
        self.passed_over = pasted_bands.read_paste(str(data["paste"])).passed_over
        typed = [{name: str(data.get(form.add_prefix(name), "")) for name in form.fields} for form in self.formset]
        terms = with_paste(typed, tables, _pasted_terms)
        data["paste"] = ""
        for index, term in enumerate(terms):
            for name in (*self.part_form.base_fields, "DELETE"):
                data[f"{self.name}-{index}-{name}"] = term.get(name, "")
        self.rebind(data, len(terms))


def _pasted_terms(terms: list[TypedTerm], tables: list[pasted_bands.PastedTable]) -> Iterator[TypedTerm]:
    """Where the paste has no headings, the terms keep their limits."""
    has_headings = any(table.months for table in tables)
    for index, table in enumerate(tables):
        term = terms[index] if index < len(terms) else {}
        months = str(table.months or "") if has_headings or index == len(tables) - 1 else term.get("months", "")
        yield term | {"months": months, "bands": pasted_bands.as_text(table.bands), "DELETE": ""}


class ScheduleEditor(InlineEditor):
    add_label = gettext_lazy("Add another conversion")

    def part_fields(self) -> dict[str, forms.Field]:
        groups, products = self.state[kinds.GROUPS], self.state[kinds.PRODUCTS]
        return {
            "groups": fields.CodesField(
                kinds.GROUPS, groups, label=_("Groups"), widget=fields.Picker(kinds.GROUPS, groups)
            ),
            "products": fields.CodesField(
                kinds.PRODUCTS, products, label=_("Products"), widget=fields.Picker(kinds.PRODUCTS)
            ),
            "pasted": ProductsField(
                self.state,
                label=_("Paste product IDs"),
                help_text=_("Codes, ISINs, or names with commas between them. They are added to the products above."),
            ),
        }

    def part_document(self, form: forms.Form) -> Document:
        document = super().part_document(form)
        return document | {"products": sorted({*document["products"], *form.cleaned_data["pasted"]})}


class ActionEditor(Editor):
    """A corporate action's form has a section for each way to state it, of which one is filled in."""

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        del self.form.fields["sequence"]
        self.key_fields.remove("sequence")
        self.form.fields["shares_before"].help_text = _("Old shares. In a split of 1 into 3, this is 1.")
        self.form.fields["shares_after"].help_text = _("What they become, the old ones included: 3 in that split.")

    def document(self) -> Document | None:
        document = super().document()
        if document is None or not self.adding:
            return document
        # A copy starts with its original's sequence.
        return ActionPlaces(self.state).placed(document | {"sequence": None}, is_new=True)

    @property
    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        """A released name: the groups that follow the action's own key."""
        return [(group.title, group.fields) for group in self.groups if not set(group.names) & set(self.key_fields)]

    @property
    def ratio_in_words(self) -> str:
        before = Decimal(value_so_far(self.form, "shares_before") or 0)
        after = Decimal(value_so_far(self.form, "shares_after") or 0)
        return ratio_in_words(before=before, after=after)

    def advice(self, saved: Document) -> str:
        code = saved["product"]
        if Products(self.state).on(code, date.fromisoformat(saved["ex_date"]))["contract_size"]:
            return ""
        form_url = reverse("admin:refdata_product_change", args=[quote(code)])
        text = _('{code} has no contract size to adjust. <a href="{url}">Give it one</a> in the same draft.')
        return format_html(text, code=code, url=f"{form_url}?focus=contract_size&when=always")


EDITORS: dict[str, type[Editor]] = {
    kinds.CALENDARS: CalendarEditor,
    kinds.STRIKE_MODELS: StrikeModelEditor,
    kinds.SCHEDULES: ScheduleEditor,
    kinds.CORPORATE_ACTIONS: ActionEditor,
}
