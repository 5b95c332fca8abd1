"""The third step: on which day which groups and products convert."""

from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.hooks import Problem
from refdata.models import Conversion, ConversionSchedule
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from strikes.admin.circular.converted import Companies, ShownStage, companies, shown_stage
from strikes.admin.circular.describing import reference_fault
from strikes.admin.circular.draft import replacing, schedule_code
from strikes.admin.circular.stage_forms import ScheduleForm, StageForm
from strikes.admin.circular.step import Step, all_valid, with_rows
from strikes.admin.circular.targets import read_products
from strikes.admin.circular.unsaved import Typed
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook


class _ShownRow(NamedTuple):
    form: StageForm
    #: What the stage does, once it is in the draft as typed.
    stage: ShownStage | None
    #: Until then, the products that were recognised.
    recognised: Companies | None


class Stages(Step):
    slug = "stages"
    label = gettext_lazy("Stages")
    row_fields = ("effective_date", "groups", "products", "reaches_existing", "model")

    def saved(self) -> Typed:
        schedule = self.circular.schedule or {}
        rows = [self._row_of(conversion) for conversion in self.circular.conversions]
        return with_rows({"published_on": schedule.get("published_on") or ""}, rows or [{}])

    def _row_of(self, conversion: Document) -> Typed:
        return {
            "effective_date": conversion["effective_date"],
            "groups": ", ".join(conversion["groups"]),
            "products": ", ".join(conversion["products"]),
            "reaches_existing": "on" if conversion["reaches_existing"] else "",
            "model": "" if conversion["model"] == self._model else conversion["model"],
        }

    @property
    def _model(self) -> str:
        return self.circular.model["code"] if self.circular.model else ""

    @property
    def summary(self) -> str:
        count = len(self.circular.conversions)
        return ngettext("%(count)s stage", "%(count)s stages", count) % {"count": count} if count else ""

    @cached_property
    def form(self) -> ScheduleForm:
        return self.form_of(ScheduleForm)

    @cached_property
    def stage_forms(self) -> list[StageForm]:
        return [self.form_of(StageForm, row, state=self.circular.state) for row in range(len(self.rows))]

    def edited(self, request: HttpRequest, action: str) -> Typed | None:
        if action == "add":
            return with_rows(self.typed, [*self.rows, self._next_row()])
        return self.without_row(action) if action.startswith("remove-") else None

    def _next_row(self) -> Typed:
        """A further stage usually follows on the next exchange day, and works alike."""
        if not self.rows:
            return {}
        last = self.rows[-1]
        try:
            day = snapshot.current().trading_days.after(date.fromisoformat(last["effective_date"])).isoformat()
        except (ValueError, OverflowError):  # No date yet, or one beyond the calendar.
            day = ""
        return {"effective_date": day, "reaches_existing": last["reaches_existing"]}

    def check(self) -> bool:
        every_form = (self.form, *self.stage_forms)
        if not all_valid(every_form):
            return False
        if fault := self._missing():
            self.form.add_error(None, fault)
            return False
        for problem in validation.introduced(self.circular.state, self._changes):
            self._place(problem)
        return not any(form.errors for form in every_form)

    def _missing(self) -> str:
        if not self._conversions:
            return _("Give at least one stage: a date, with groups or products.")
        if not self._model:
            return _("The stages need a model. They are kept while you enter it under “Tables”.")
        if not self.circular.schedule:
            return reference_fault(self.circular.state, self.circular.draft.reference)
        return ""

    @cached_property
    def _conversions(self) -> list[tuple[Document, StageForm]]:
        """In the schedule's order. Stages that differ only in whom they name become one."""
        found: dict[object, tuple[Document, StageForm]] = {}
        for form in self.stage_forms:
            if not form.cleaned_data["effective_date"]:
                continue
            conversion = {
                "effective_date": form.cleaned_data["effective_date"].isoformat(),
                "model": form.cleaned_data.get("model") or self._model,
                "reaches_existing": form.cleaned_data["reaches_existing"],
                "groups": [],
                "products": [],
            }
            conversion, _first = found.setdefault(documents.identity(Conversion, conversion), (conversion, form))
            conversion["groups"] += form.targets.groups
            conversion["products"] += form.targets.products
        return sorted(found.values(), key=lambda pair: documents.order(Conversion, pair[0]))

    @cached_property
    def _schedule(self) -> Document:
        circular = self.circular
        new = {"code": schedule_code(circular.draft.reference), "title": circular.draft.title}
        values = dict(circular.schedule or new | {"source": circular.source})
        values["published_on"] = documents.encode(self.form.cleaned_data["published_on"])
        values["conversions"] = [conversion for conversion, _form in self._conversions]
        return documents.complete(ConversionSchedule, values)

    @property
    def _changes(self) -> list[Change]:
        return replacing(kinds.SCHEDULES, self.circular.schedule, self._schedule)

    def _place(self, problem: Problem) -> None:
        is_own = (problem.kind, problem.code) == (kinds.SCHEDULES, self._schedule["code"])
        match problem.path:
            case ("conversions", int(index), "effective_date" | "groups" | "products" as name, *_rest) if is_own:
                self._conversions[index][1].add_error(name, problem.message)
            case _:
                self.form.add_error(None, validation.describe(problem))

    def save(self) -> None:
        drafts.stage(user=self.circular.maker, draft=self.circular.draft, changes=self._changes)

    def shown_stages(self) -> list[ShownStage]:
        """A draft with faults has no rules to tell what its stages do."""
        schedule = self.circular.schedule
        if not schedule or not self.circular.review.is_sound:
            return []
        book = Rulebook(self.circular.state)
        return [shown_stage(book, schedule["code"], conversion) for conversion in schedule["conversions"]]

    def context(self, request: HttpRequest) -> dict[str, Any]:
        state = self.circular.state
        stages = self.shown_stages() if self.is_untouched else []
        book = Rulebook(state)
        rows = []
        for place, (row, form) in enumerate(zip(self.rows, self.stage_forms, strict=True)):
            if stages:
                rows.append(_ShownRow(form, stages[place], None))
            else:
                codes = read_products(state, row["products"]).products
                rows.append(_ShownRow(form, None, companies(book, codes, snapshot.today())))
        return {"form": self.form, "rows": rows, "groups": state[kinds.GROUPS].values(), "model": self._model}
