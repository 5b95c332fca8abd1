"""A change in the words that staff use: field by field and band by band."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.log import ACCESS_FIELDS, ACCESS_KINDS
from refdata.models import Row
from refdata.models.base import Document
from refdata.notation import show_date, show_number
from refdata.records import documents, kinds
from refdata.records.documents import Change, Field

ACTIONS = {"added": gettext_lazy("added"), "changed": gettext_lazy("changed"), "deleted": gettext_lazy("deleted")}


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

    @property
    def title(self) -> str:
        kind, code = self.change.kind, self.change.code
        return f"{capfirst(ACCESS_KINDS[kind])} {code}" if kind in ACCESS_KINDS else kinds.title(kind, code)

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
        return list(_lines(kinds.MODELS[kind], documents.reopen(kind, before), documents.reopen(kind, after), ()))

    def __str__(self) -> str:
        return "\n".join([f"{self.title}: {self.action}", *(f"  {line}" for line in self.lines)])


def _lines(model: type[Row], old: Document | None, new: Document | None, headings: tuple[str, ...]) -> Iterator[Line]:
    if old == new:
        return
    named_in_heading = getattr(model, "identity", ("code",))
    own = [
        Line(_label(*headings, field.verbose_name), *(show(field, d[name]) if d else "" for d in (old, new)))
        for name, field in documents.fields(model).items()
        if name not in named_in_heading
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
