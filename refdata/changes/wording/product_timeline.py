"""A product's life as dated events, in the reader's words."""

from dataclasses import dataclass, field
from datetime import date

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata.changes.wording.diff import Line, show
from refdata.models import Product
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.products_in_force import Products, stated


@dataclass(frozen=True)
class Event:
    day: date
    title: str
    lines: list[Line] = field(default_factory=list)
    #: The amendment's code, if it is one.
    amendment: str = ""
    note: str = ""
    #: The kind and code of the record that says so.
    record: tuple[str, str] | None = None


def changed_values(amendment: Document, before: Document) -> list[Line]:
    lines = []
    for name, value in stated(amendment).items():
        model_field = documents.fields(Product)[name]
        label = str(capfirst(model_field.verbose_name))
        lines.append(Line(label=label, before=show(model_field, before[name]), after=show(model_field, value)))
    return lines


def events(products: Products, code: str) -> list[Event]:
    """Oldest first."""
    product = products.first_listed[code]
    found = []
    for milestone in Product.kind.milestones:
        if product[milestone.field]:
            found.append(Event(date.fromisoformat(product[milestone.field]), str(milestone.title)))
    for amendment, before in products.steps(code):
        day = date.fromisoformat(amendment["effective_date"])
        record = (kinds.AMENDMENTS, amendment["code"])
        found.append(Event(day, _("Amended"), changed_values(amendment, before), amendment["code"], record=record))
    return sorted(found, key=lambda event: event.day)
