"""A form's fields under the headings that its kind of record declares."""

from collections.abc import Sequence
from dataclasses import dataclass

from django import forms
from django.utils.translation import gettext as _

from refdata.models.record_kind import FieldGroup


@dataclass(frozen=True, kw_only=True)
class ShownGroup:
    title: str
    hint: str = ""
    fields: list[forms.BoundField]
    is_folded: bool = False

    @property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    @property
    def labels(self) -> list[str]:
        return [str(field.label) for field in self.fields]


def grouped(form: forms.Form, declared: Sequence[FieldGroup], *, may_fold: bool = False) -> list[ShownGroup]:
    """The fields that no group names come last, so a new field needs no declaration."""
    remaining = {field.name: field for field in form}
    groups = []
    for group in declared:
        fields = [remaining.pop(name) for name in group.fields if name in remaining]
        is_folded = may_fold and group.is_optional and not any(map(_must_be_seen, fields))
        groups.append(ShownGroup(title=str(group.title), hint=str(group.hint), fields=fields, is_folded=is_folded))
    groups.append(ShownGroup(title=_("Further details") if declared else _("Details"), fields=list(remaining.values())))
    return [group for group in groups if group.fields]


def _must_be_seen(field: forms.BoundField) -> bool:
    if field.errors or field.field.widget.attrs.get("autofocus"):
        return True
    value = field.value()
    return value not in (None, "") and str(value) != str(field.field.initial)
