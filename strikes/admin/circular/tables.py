"""The second step: the circular's tables as a new strike model, or the choice of an existing one."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.term_fields import FURTHER_FIELDS, TermFields, is_by_months, with_paste
from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.files import pasted_bands
from refdata.files.errors import BadFile
from refdata.hooks import Problem
from refdata.models import StrikeModel, Term
from refdata.models.base import Document
from refdata.notation import name_some, shorten, show_number
from refdata.records import documents, kinds
from refdata.records.documents import Change
from strikes.admin.circular.draft import model_code, replacing
from strikes.admin.circular.step import Step, all_valid, with_rows
from strikes.admin.circular.table_forms import TablesForm, TermForm
from strikes.admin.circular.unsaved import Typed
from strikes.explaining.rule_words import other_expiries, term_range
from strikes.explaining.sample_ladders import Sample, sample_of_term

_NAMED_LINES = 100


class _ShownTerm(NamedTuple):
    name: str
    sample: Sample
    #: None in a model that is used as it is.
    form: TermForm | None

    @property
    def fields(self) -> TermFields | None:
        return TermFields(self.form) if self.form else None


class Tables(Step):
    slug = "tables"
    label = gettext_lazy("Tables")
    row_fields = ("months", "strikes_each_side", "bands", *FURTHER_FIELDS)

    def saved(self) -> Typed:
        if model := self.circular.new_model:
            return with_rows({"code": model["code"], "name": model["name"]}, _rows_of(model))
        return with_rows({"existing": self.summary}, [])

    @property
    def summary(self) -> str:
        return self.circular.model["code"] if self.circular.model else ""

    @cached_property
    def form(self) -> TablesForm:
        return self.form_of(TablesForm, approved=self.circular.review.before)

    @cached_property
    def term_forms(self) -> list[TermForm]:
        return [self.form_of(TermForm, row) for row in range(len(self.rows))]

    @property
    def _existing(self) -> Document | None:
        return self.circular.state[kinds.STRIKE_MODELS].get(self.typed.get("existing", ""))

    def edited(self, request: HttpRequest, action: str) -> Typed | None:
        """Pasted tables are shown as terms first, whichever button was pressed."""
        if action == "use" and self._existing:
            return with_rows({"existing": self._existing["code"]}, [])
        if action == "copy" and self._existing:
            return self._as_new_model(_rows_of(self._existing))
        if self.typed.get("paste", "").strip():
            return self._read_paste(request)
        if action == "add":
            return self._as_new_model([*self.rows, {}])
        return self.without_row(action) if action.startswith("remove-") else None

    def _as_new_model(self, rows: list[Typed]) -> Typed:
        draft = self.circular.draft
        code = self.typed.get("code") or model_code(draft.reference)
        return with_rows({"code": code, "name": self.typed.get("name") or draft.title}, rows)

    def _read_paste(self, request: HttpRequest) -> Typed | None:
        try:
            paste = pasted_bands.read_paste(self.typed["paste"])
        except BadFile:
            return None
        rows = with_paste(self.rows, paste.tables, _pasted_rows)
        if paste.passed_over:
            _name_unread(request, paste.passed_over)
        return self._as_new_model(rows)

    def check(self) -> bool:
        if not all_valid([self.form, *self.term_forms]):
            return False
        if self.form.cleaned_data["paste"].strip():
            self._explain_paste()
            return False
        if not self.rows and not self._existing:
            self.form.add_error(None, _("Paste the circular’s tables, or choose an existing model."))
        elif self._new_model and self._is_taken(self._new_model["code"]):
            self.form.add_error("code", _("Another model has this code."))
        else:
            for problem in validation.introduced(self.circular.state, self._changes):
                self._place(problem)
        return not any(form.errors for form in (self.form, *self.term_forms))

    def _explain_paste(self) -> None:
        try:
            pasted_bands.read_paste(self.typed["paste"])
        except BadFile as error:
            self.form.add_error("paste", forms.ValidationError(error.lines))

    def _is_taken(self, code: str) -> bool:
        own = self.circular.new_model
        return code in self.circular.state[kinds.STRIKE_MODELS] and not (own and own["code"] == code)

    @cached_property
    def _terms_in_order(self) -> list[tuple[Document, TermForm]]:
        terms = [(documents.complete(Term, form.cleaned_data), form) for form in self.term_forms]
        return sorted(terms, key=lambda pair: documents.order(Term, pair[0]))

    @cached_property
    def _new_model(self) -> Document | None:
        if not self.rows:
            return None
        values = dict(self.circular.new_model or {"source": self.circular.source})
        values["code"] = self.form.cleaned_data["code"]
        values["name"] = self.form.cleaned_data["name"]
        values["terms"] = [term for term, _form in self._terms_in_order]
        return documents.complete(StrikeModel, values)

    @cached_property
    def _changes(self) -> list[Change]:
        """The stages follow to the model that takes the place of theirs."""
        circular = self.circular
        changes = replacing(kinds.STRIKE_MODELS, circular.new_model, self._new_model)
        model = self._new_model or self._existing
        if circular.schedule and circular.model and model and model["code"] != circular.model["code"]:
            conversions = []
            for conversion in circular.conversions:
                follows = conversion["model"] == circular.model["code"]
                conversions.append(conversion | {"model": model["code"]} if follows else conversion)
            moved = documents.complete(kinds.MODELS[kinds.SCHEDULES], circular.schedule | {"conversions": conversions})
            changes += replacing(kinds.SCHEDULES, circular.schedule, moved)
        return changes

    def _place(self, problem: Problem) -> None:
        is_own = self._new_model and (problem.kind, problem.code) == (kinds.STRIKE_MODELS, self._new_model["code"])
        match problem.path:
            case ("terms", int(index), str(name), *_rest) if is_own:
                self._terms_in_order[index][1].add_error(name, problem.message)
            case ("code" | "name" as name,) if is_own:
                self.form.add_error(name, problem.message)
            case _:
                self.form.add_error(None, validation.describe(problem))

    def save(self) -> None:
        drafts.stage(user=self.circular.maker, draft=self.circular.draft, changes=self._changes)
        self.circular.unsaved.choose_model("" if self.rows else self.typed["existing"])

    def context(self, request: HttpRequest) -> dict[str, Any]:
        used = None if self.rows or self.circular.new_model else self.circular.model
        rows = _rows_of(used) if used else self.rows
        read = [_read(row) for row in rows]
        terms = []
        for place, (values, name) in enumerate(zip(read, _names(read), strict=True)):
            sample = sample_of_term(values) if values.get("bands") else Sample()
            terms.append(_ShownTerm(name, sample, None if used else self.term_forms[place]))
        return {"form": self.form, "terms": terms, "used": used}


def _names(terms: list[Document]) -> Iterator[str]:
    """A term by months is named by its stretch, once both ends of that are known."""
    by_months = [place for place, term in enumerate(terms) if is_by_months(term)]
    has_prior = any(term.get("applies_to") and not term.get("is_layer") for term in terms)
    in_words = other_expiries if has_prior else term_range
    above = None
    for place, term in enumerate(terms):
        if place not in by_months:
            yield Term.heading(documents.complete(Term, term))
            continue
        knows_start = above or place == by_months[0]
        knows_end = term.get("months") or place == by_months[-1]
        if knows_start and knows_end:
            yield in_words(above, term.get("months"))
        else:
            yield _("Term %(number)s") % {"number": place + 1}
        above = term.get("months")


def _pasted_rows(rows: list[Typed], tables: list[pasted_bands.PastedTable]) -> Iterator[Typed]:
    """The terms keep what the paste does not state: their counts, and without headings their limits."""
    has_limits = any(table.months for table in tables)
    earlier = rows if len(rows) == len(tables) else [{}] * len(tables)
    for table, row in zip(tables, earlier, strict=True):
        months = str(table.months or "") if has_limits else row.get("months", "")
        yield row | {"months": months, "bands": pasted_bands.as_text(table.bands)}


def _name_unread(request: HttpRequest, lines: list[str]) -> None:
    """Without a number, a line is most likely a column's heading."""
    named = name_some([f"“{shorten(line, 60)}”" for line in lines], _NAMED_LINES)
    level = messages.WARNING if re.search("[0-9]", "".join(lines)) else messages.INFO
    message = _("The tables were read. Nothing was taken from: %(lines)s")
    messages.add_message(request, level, message % {"lines": named})


def _rows_of(model: Document) -> list[Typed]:
    rows = []
    for term in model["terms"]:
        row = {name: _as_typed(term[name]) for name in documents.fields(Term)}
        rows.append(row | {"bands": pasted_bands.as_text(term["bands"])})
    return rows


def _as_typed(value: object) -> str:
    """As a browser sends it."""
    if isinstance(value, bool):
        return "on" if value else ""
    return "" if value is None else show_number(str(value))


def _read(row: Typed) -> dict[str, Any]:
    """Those of a term's values that can be read."""
    form = TermForm(row)
    form.is_valid()
    return form.cleaned_data
