"""The product form. It asks from when a change holds, and makes an amendment or a correction accordingly."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.admin.editing.editors import Editor
from refdata.admin.editing.field_groups import ShownGroup, grouped
from refdata.admin.fields import DayField, record_label
from refdata.hooks import Problem
from refdata.models import ExpiryCycle
from refdata.models.amendments import AMENDABLE
from refdata.models.base import Document, plausible_date
from refdata.models.contract_terms import NAME_FIELDS, TERM_FIELDS
from refdata.models.record_kind import FieldGroup
from refdata.records import kinds
from refdata.records import state as approved
from refdata.records.amending import amend
from refdata.records.documents import Change
from refdata.records.products_in_force import Products, stated
from refdata.records.state import State

Family = ExpiryCycle.Family
FROM_A_DAY, ALWAYS = "from", "always"
WHEN_FIELDS = ("when", "from_date")
#: These say their own date, or change no answer, so they need no amendment.
_SELF_DATED = ("listed_from", "weeklies_from", "no_new_expiries_from", "retired_on", "weekly_code_until", "source")
#: A field of each group that few products need.
_RARE = frozenset({"rounding", "name_pattern"})
_NOT_OF_FAMILY = {Family.EQUITY: ("future",), Family.BOND: ("group", "underlying_isin")}


def _why_not_from_a_day(name: str) -> str:
    if name in TERM_FIELDS + NAME_FIELDS:
        return _("This holds for all contracts, on every day. To state or correct it, choose “It was always wrong”.")
    return _("This cannot change from a date. If it was always wrong, say so at the top.")


class ProductEditor(Editor):
    """It shows the product as it will be on the next exchange day that has not been run."""

    def __init__(
        self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool, family: str = ""
    ) -> None:
        self.products = Products(state)
        self.asks_when = not adding and start["code"] in approved.current()[kind]
        self.next_day = hooks.reviewer().first_day_not_run(state)
        if not adding:
            self.next_day = hooks.reviewer().first_day_not_run_for(state, [start["code"]])
            self.next_day = max(self.next_day, date.fromisoformat(start["listed_from"] or "1900-01-01"))
            start = self.products.on(start["code"], self.next_day)
        super().__init__(kind, state, start, data, adding=adding)
        cycle = state[kinds.CYCLES].get(start["cycle"] or (data and data.get("cycle")) or "")
        self.family = cycle["family"] if cycle else family or Family.EQUITY
        self._keep_to_family()
        if self.family == Family.EQUITY and "group" in self.form.fields and adding:
            self._explain_group()

    def _explain_group(self) -> None:
        """Where there are no groups, a product can only be on a model of its own."""
        fields = self.form.fields
        if self.state[kinds.GROUPS] or self.form.data.get("group"):
            fields["group"].help_text = _("Leave empty for a product on a model of its own, such as an index.")
        else:
            del fields["group"]
            fields["starting_model"].required = True
            fields["starting_model"].help_text = ""

    def propose_date(self) -> None:
        self.form.initial["listed_from"] = self.next_day

    def extra_fields(self) -> dict[str, forms.Field]:
        if not self.asks_when:
            return {}
        choices = [
            (FROM_A_DAY, _("From a date. Earlier days keep their values.")),
            (ALWAYS, _("It was always wrong. This corrects earlier days too.")),
        ]
        return {
            "when": forms.ChoiceField(
                label=_("From when?"), choices=choices, initial=FROM_A_DAY, required=False, widget=forms.RadioSelect
            ),
            "from_date": DayField(label=_("Date"), initial=self.next_day, required=False, validators=[plausible_date]),
        }

    def _keep_to_family(self) -> None:
        """A field of the other family stays only if it has a value, so that it can be cleared."""
        fields = self.form.fields
        unused = [*_NOT_OF_FAMILY[Family(self.family)], *(["starting_model"] if self.start["group"] else [])]
        for name in unused:
            if not self.start[name] and not self.form.data.get(name):
                del fields[name]
        cycles = [each for each in self.state[kinds.CYCLES].values() if each["family"] == self.family]
        choices = sorted((cycle["code"], record_label(cycle)) for cycle in cycles)
        fields["cycle"].choices = [("", "---------"), *choices]  # type: ignore[attr-defined]

    @property
    def fields(self) -> list[forms.BoundField]:
        return [field for field in self.form if field.name not in WHEN_FIELDS]

    @property
    def groups(self) -> list[ShownGroup]:
        """An option on a bond future needs its ticks, so only what is rare is folded for one, or in an edit."""
        declared = self.model.kind.form
        if not self.adding or self.family == Family.BOND:
            declared = tuple(replace(group, is_optional=not _RARE.isdisjoint(group.fields)) for group in declared)
        if self.adding:
            declared = (FieldGroup(_("When"), ("listed_from",)), *declared)
        return grouped(self.form, declared, may_fold=True)

    def advice(self, saved: Document) -> str:
        if not self.adding:
            return ""
        text = _("%(code)s needs a first settlement price. After approval, ask an operator to load one.")
        return text % {"code": saved["code"]}

    def changes(self, old: Document | None, new: Document) -> list[Change]:
        if old is None:
            return super().changes(old, new)
        edited = {name: value for name, value in new.items() if value != self.start[name]}
        if self.form.cleaned_data.get("when") == FROM_A_DAY:
            return self._from_a_day(old, edited)
        return self._corrections(old, edited)

    def _from_a_day(self, old: Document, edited: Document) -> list[Change]:
        day = self.form.cleaned_data["from_date"]
        amended = {name: value for name, value in edited.items() if name in AMENDABLE}
        for name, value in edited.items():
            if name not in _SELF_DATED and (name not in AMENDABLE or value in (None, "")):
                self.form.add_error(name if name in self.form.fields else None, _why_not_from_a_day(name))
        if amended and day is None:
            self.form.add_error("from_date", _("Give the day from which the change holds."))
        if self.form.errors:
            return []
        own = {name: value for name, value in edited.items() if name in _SELF_DATED}
        changes = [Change(self.kind, old["code"], old, old | own)]
        if amended:
            changes.append(amend(self.state, old["code"], day, amended))
        return changes

    def _corrections(self, old: Document, edited: Document) -> list[Change]:
        """Each value is corrected in the record that it comes from."""
        changes = []
        for amendment in reversed(self.products.amendments(old["code"])):
            names = edited.keys() & stated(amendment).keys()
            if names and amendment["effective_date"] <= self.next_day.isoformat():
                corrected = amendment | {name: edited.pop(name) for name in names}
                changes.append(Change(kinds.AMENDMENTS, amendment["code"], amendment, corrected))
        return [Change(self.kind, old["code"], old, old | edited), *changes]

    def show(self, problems: Iterable[Problem], document: Document) -> None:
        for problem in problems:
            name = {"effective_date": "from_date"}.get(str(problem.path[0]), problem.path[0]) if problem.path else ""
            if problem.kind == kinds.AMENDMENTS and name in self.form.fields:
                self.form.add_error(str(name), problem.message)
            else:
                super().show([problem], document)
