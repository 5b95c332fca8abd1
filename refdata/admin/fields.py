"""Form fields for reference data. References are chosen from the maker's working state, draft included."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib.admin.widgets import AutocompleteMixin
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata.admin.product_fields import ProductField
from refdata.files import dates, numbers, pasted_bands
from refdata.files.errors import BadFile
from refdata.files.kinds.record_files import column_type
from refdata.files.reading.cells import Type, split_numbers
from refdata.files.reading.number_lists import require_one_reading
from refdata.files.reading.spreadsheet_damage import MINOR_UNITS
from refdata.models import Row
from refdata.models.base import Document
from refdata.notation import name_some, shorten, show_date, show_number, uses_decimal_comma
from refdata.records import documents, kinds
from refdata.records.state import State

_LONG_TEXTS = ("source", "reason", "title")


def record_label(record: Document) -> str:
    return f"{record['code']} – {record['name']}" if record["name"] else str(record["code"])


def typed_number(text: str) -> Decimal:
    """A number with either decimal mark. Only one that could be read two ways must have the language's own."""
    usual = numbers.COMMA if uses_decimal_comma() else numbers.POINT
    try:
        return numbers.read_number(text, usual if usual in text else None)
    except ValueError as error:
        raise ValidationError(str(error)) from None


class CodeField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        return text and text.upper()


class CurrencyField(CodeField):
    def to_python(self, value: Any) -> Any:
        return super().to_python(MINOR_UNITS.get(str(value).strip(), value))


class NumbersField(forms.CharField):
    """One number, or with `many` a list of them, cleaned to a document's spelling."""

    def __init__(self, *, many: bool = False, **kwargs: Any) -> None:
        super().__init__(widget=forms.TextInput({"class": "wide"}) if many else None, **kwargs)
        self.many = many

    def clean(self, value: Any) -> str | None:
        text = super().clean(value)
        try:
            require_one_reading(text if self.many else "")
        except ValueError as error:
            raise ValidationError(str(error)) from None
        words = split_numbers(text) if self.many else filter(None, [text])
        cleaned = " ".join(map(documents.encode, sorted(set(map(typed_number, words)))))
        return cleaned if self.many else cleaned or None


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")


class Picker(forms.SelectMultiple):
    """The admin's searchable picker. It fetches choices as one types. Those `offered` serve without a script."""

    def __init__(self, kind: str, offered: Iterable[str] = ()) -> None:
        self.offered = sorted(offered)
        url = reverse(f"admin:refdata_{kinds.MODELS[kind]._meta.model_name}_choices")
        self.i18n_name = "de" if uses_decimal_comma() else None
        super().__init__(
            {
                "class": "admin-autocomplete",
                "data-ajax--url": url,
                "data-ajax--delay": 150,
                "data-ajax--type": "GET",
                "data-theme": "admin-autocomplete",
                "data-placeholder": "",
                "data-width": "100%",
                "lang": self.i18n_name or "en",
            }
        )

    @property
    def media(self) -> forms.Media:
        own = forms.Media(js=["admin/js/autocomplete.js", "pickers.js"])
        return AutocompleteMixin.media.fget(self) + own  # type: ignore[attr-defined]

    def optgroups(self, name: str, value: list[str], attrs: Any = None) -> Any:
        codes = dict.fromkeys([*value, *self.offered])
        options = [self.create_option(name, code, code, code in value, index) for index, code in enumerate(codes)]
        return [(None, options, 0)]


class CodesField(forms.Field):
    """Codes from a picker, or pasted with spaces, tabs, commas or lines between them."""

    def __init__(self, kind: str, known: Mapping[str, Document], **kwargs: Any) -> None:
        super().__init__(required=False, **kwargs)
        self.kind, self.known = kind, known

    def to_python(self, value: Any) -> list[str]:
        text = " ".join(value) if isinstance(value, list) else value or ""
        return sorted(set(filter(None, re.split(r"[\s,;]+", text.upper()))))

    def validate(self, value: list[str]) -> None:
        if unknown := [shorten(code) for code in value if code not in self.known]:
            values = {"kind": kinds.label(self.kind), "code": name_some(unknown, 100)}
            raise ValidationError(_("Unknown %(kind)s: %(code)s.") % values)


class TableField(forms.CharField):
    """Rows of text that stand for a list of parts."""

    def __init__(self, rows: int, **kwargs: Any) -> None:
        attrs = {"rows": rows, "cols": 44, "class": "table-text", "spellcheck": "false"}
        super().__init__(widget=forms.Textarea(attrs), strip=False, **kwargs)


class PastedTablesField(TableField):
    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return pasted_bands.read_tables(text) if text.strip() else []
        except BadFile as error:
            raise ValidationError(error.lines) from None


class BandsField(PastedTablesField):
    def prepare_value(self, value: Any) -> Any:
        return pasted_bands.as_text(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[Document]:
        if len(tables := super().clean(value)) > 1:
            raise ValidationError(_("These are several tables. Paste them into “Paste band tables” instead."))
        return tables[0].bands if tables else []


class HolidaysField(TableField):
    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return "\n".join(f"{show_date(holiday['date'])}  {holiday['name']}".strip() for holiday in value)

    def clean(self, value: Any) -> list[Document]:
        holidays, errors = [], []
        for number, line in enumerate(super().clean(value).splitlines(), 1):
            if match := re.fullmatch(r"([^\s,;]*)[\s,;]*(.*)", line.strip()) if line.strip() else None:
                try:
                    day: date = dates.read_date(match[1])
                    holidays.append({"date": day.isoformat(), "name": match[2]})
                except ValueError as error:
                    errors.append(_("Row %(row)s: %(message)s") % {"row": number, "message": error})
        if errors:
            raise ValidationError(errors)
        return holidays


def form_fields(model: type[Row], state: State) -> dict[str, forms.Field]:
    return {name: _form_field(field, state) for name, field in documents.fields(model).items() if field.editable}


def _form_field(field: documents.Field, state: State) -> forms.Field:
    shared: dict[str, Any] = {"label": capfirst(field.verbose_name), "help_text": field.help_text}
    shared["required"] = not field.blank
    target, kind = kinds.KIND_OF.get(field.related_model), column_type(field)
    if target == kinds.PRODUCTS:
        return ProductField(state, **shared)
    if target:
        choices = [(code, record_label(record)) for code, record in sorted(state[target].items())]
        return forms.TypedChoiceField(choices=[("", "---------"), *choices], empty_value=None, **shared)
    if field.name == "currency":
        return CurrencyField(max_length=3, **shared)
    if kind is Type.CODE:
        return CodeField(max_length=field.max_length or 32, **shared)
    if kind in (Type.DECIMAL, Type.DECIMALS):
        return NumbersField(many=kind is Type.DECIMALS, **shared)
    if isinstance(field, models.DateField):
        return DayField(**shared)
    made = field.formfield()
    assert made is not None
    if kind is Type.TEXT and field.name in _LONG_TEXTS:
        made.widget.attrs["class"] = "wide"
    return made


def initial_values(model: type[Row], document: Document) -> dict[str, Any]:
    found = documents.fields(model).items()
    numeric = (name for name, field in found if column_type(field) in (Type.DECIMAL, Type.DECIMALS))
    return document | {name: show_number(document[name]) for name in numeric if document[name]}
