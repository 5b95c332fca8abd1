"""A change in the words that staff use: field by field and band by band."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.log import ACCESS_FIELDS, ACCESS_KINDS
from refdata.models import AuditEntry, Row
from refdata.models.base import Document
from refdata.notation import show_date, show_number
from refdata.records import documents, kinds
from refdata.records.concerned_products import product_of, products_at_the_time
from refdata.records.documents import Change, Field
from refdata.records.products_in_force import Products, stated

ACTIONS = {"added": gettext_lazy("added"), "changed": gettext_lazy("changed"), "deleted": gettext_lazy("deleted")}
#: Fields that mean something only where another of the same row has a value.
_SAID_ONLY_WITH = {
    "reach_inward": "reach_percent",
    "if_closed": "which_day",
    "shift_days": "which_day",
    "front_lepo": "front_lepo",
}


@dataclass(frozen=True)
class Line:
    """One value. An empty side means that it was not there, or is no longer."""

    label: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.label}: {self.before or '–'} → {self.after or '–'}"


@dataclass(frozen=True)
class Diff:
    change: Change
    #: With them, a code has its company beside it, and an amendment the values that it replaces.
    products: Products | None = None

    @property
    def title(self) -> str:
        kind, code = self.change.kind, self.change.code
        if kind in ACCESS_KINDS:
            return f"{capfirst(ACCESS_KINDS[kind])} {code}"
        return f"{kinds.title(kind, code)} ({self.company})" if self.company else kinds.title(kind, code)

    @property
    def product(self) -> str:
        """The code of the product that the record is about, if it is about one."""
        return product_of(self.change)

    @property
    def company(self) -> str:
        """Its name before the change. Empty where that only repeats the code."""
        if self.products is None or not self.product:
            return ""
        if self.change.kind == kinds.PRODUCTS and self.change.action != "changed":
            name = (self.change.after or self.change.before or {})["name"]
        elif self.change.kind == kinds.PRODUCTS and self.change.before and _is_renamed(self.change):
            name = self.change.before["name"]
        elif (replaced := self.replaced) and (self.change.after or {}).get("name"):
            name = replaced["name"]
        else:
            name = company_of(self.products, self.product)
        return "" if name == self.product else str(name)

    @property
    def replaced(self) -> Document | None:
        """For an amendment, its product as it is on the day before."""
        amendment = self.change.after
        if self.change.kind != kinds.AMENDMENTS or amendment is None or self.products is None:
            return None
        if amendment["product"] not in self.products.first_listed:
            return None
        eve = date.fromisoformat(amendment["effective_date"]) - timedelta(days=1)
        return self.products.on(amendment["product"], eve)

    @property
    def action(self) -> str:
        return str(ACTIONS[self.change.action])

    @property
    def lines(self) -> list[Line]:
        kind, before, after = self.change.kind, self.change.before, self.change.after
        if kind in ACCESS_KINDS:
            found = (
                Line(str(label), _show((before or {}).get(name)), _show((after or {}).get(name)))
                for name, label in ACCESS_FIELDS.items()
            )
            return [line for line in found if line.before != line.after]
        lines = _lines(kinds.MODELS[kind], documents.reopen(kind, before), documents.reopen(kind, after), ())
        replaced = self._replaced_values()
        return [Line(line.label, line.before or replaced.get(line.label, ""), line.after) for line in lines]

    @property
    def named_lines(self) -> list[Line]:
        """For people: the lines, with the company beside each product's code."""
        label = _label(kinds.label(kinds.PRODUCTS))
        plural = kinds.MODELS[kinds.PRODUCTS]._meta.verbose_name_plural
        found = []
        for line in self.lines:
            if line.label == label or line.label.endswith(f", {plural}"):
                found.append(Line(line.label, self._named(line.before), self._named(line.after)))
            else:
                found.append(line)
        return found

    def _named(self, codes: str) -> str:
        return ", ".join(with_company(self.products, code) for code in codes.split(", "))

    def _replaced_values(self) -> dict[str, str]:
        """By label."""
        product = self.replaced
        amendment = documents.reopen(self.change.kind, self.change.after) if product else None
        if product is None or amendment is None:
            return {}
        fields = documents.fields(kinds.MODELS[kinds.AMENDMENTS])
        return {_label(fields[name].verbose_name): show(fields[name], product[name]) for name in stated(amendment)}

    def __str__(self) -> str:
        return "\n".join([f"{self.title}: {self.action}", *(f"  {line}" for line in self.lines)])


def diffs_of_entries(entries: Iterable[AuditEntry]) -> list[Diff]:
    """Each with its products as they were at its own time. One query, however many there are."""
    listed = list(entries)
    changes = [Change(entry.kind, entry.code, entry.before, entry.after) for entry in listed]
    return [Diff(*pair) for pair in zip(changes, products_at_the_time(listed), strict=True)]


def company_of(products: Products | None, code: str) -> str:
    """Today's name. Empty for an unknown product, and where the name only repeats the code."""
    if products is None or code not in products.first_listed:
        return ""
    name = str(products.on(code, timezone.localdate())["name"])
    return "" if name == code else name


def with_company(products: Products | None, code: str) -> str:
    """Such as "Société Générale (SGE)"."""
    return beside(company_of(products, code), code)


def beside(company: str, code: str) -> str:
    return f"{company} ({code})" if company else code


def _is_renamed(change: Change) -> bool:
    return (change.before or {}).get("name") != (change.after or {}).get("name")


def _lines(model: type[Row], old: Document | None, new: Document | None, headings: tuple[str, ...]) -> Iterator[Line]:
    if old == new:
        return
    named_in_heading = getattr(model, "identity", ("code",))
    own = [
        Line(_label(*headings, field.verbose_name), *(show(field, d[name]) if d else "" for d in (old, new)))
        for name, field in documents.fields(model).items()
        if name not in named_in_heading and not _goes_without_saying(name, old, new)
    ]
    own = [line for line in own if line.before != line.after]
    yield from own
    if not own and not model.parts and headings:  # Such as a holiday without a name.
        yield Line(_label(*headings), _show(old and True), _show(new and True))
    for name, part in documents.parts(model).items():
        was, now = (old or {}).get(name, []), (new or {}).get(name, [])
        if single := documents.sole_field(part):
            label = documents.fields(part)[single].verbose_name
            if removed := sorted(set(was) - set(now)):
                yield Line(_label(*headings, label), ", ".join(removed), "")
            if added := sorted(set(now) - set(was)):
                yield Line(_label(*headings, label), "", ", ".join(added))
            continue
        before, after = ({documents.identity(part, entry): entry for entry in side} for side in (was, now))
        for key, entry in sorted((before | after).items(), key=lambda item: documents.order(part, item[1])):
            yield from _lines(part, before.get(key), after.get(key), (*headings, part.heading(entry)))


def _goes_without_saying(name: str, old: Document | None, new: Document | None) -> bool:
    """A term without a reach need not say which way that goes, nor a cycle without a day rule how that rolls."""
    needed = _SAID_ONLY_WITH.get(name)
    return needed is not None and not any(side.get(needed, True) for side in (old, new) if side)


def _label(*words: object) -> str:
    return str(capfirst(", ".join(map(str, words))))


def show(field: Field, value: Any) -> str:
    """A document's value as the reader writes it."""
    if value is None or value == "":
        return ""
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(field, models.DecimalField) or field.name == "strikes":
        return show_number(value)
    return show_date(value) if isinstance(field, models.DateField) else _show(value)


def _show(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return "" if value is None else ", ".join(value) if isinstance(value, list) else str(value)
