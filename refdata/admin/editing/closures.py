"""Closing the market on one day, without opening the calendar's whole table."""

from collections.abc import Container
from datetime import date

from django import forms
from django.contrib import messages
from django.contrib.admin.utils import unquote
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH
from refdata.admin.editing.closed_day import Remark, remarks_on
from refdata.admin.editing.field_groups import ShownGroup, grouped
from refdata.admin.editing.prefilling import prefill, value_so_far
from refdata.admin.editing.record_pages import RecordAdmin
from refdata.admin.fields import DayField
from refdata.changes.checks import validation
from refdata.errors import Conflict
from refdata.models.base import Document, plausible_date
from refdata.models.record_kind import FieldGroup
from refdata.records import documents
from refdata.records.documents import Change
from refdata.records.state import State

SATURDAY = 5
_GROUPS = (FieldGroup(gettext_lazy("A day without trading"), ("date", "name", "announced_on")),)
_REMARKS_AFTER_SAVING = 5


class ClosureForm(forms.Form):
    required_css_class = "required"

    date = DayField(label=gettext_lazy("Closed on"), validators=[plausible_date])
    name = forms.CharField(label=gettext_lazy("Name"), max_length=200, required=False)
    announced_on = DayField(
        label=gettext_lazy("Announced on"),
        required=False,
        help_text=gettext_lazy(
            "Answers for earlier days stay as they are. Leave this empty for the next exchange day."
        ),
    )

    #: The calendar's weekend sessions, as its document spells them.
    sessions: Container[str] = ()

    @property
    def groups(self) -> list[ShownGroup]:
        return grouped(self, _GROUPS)

    def clean_date(self) -> object:
        if _is_free_weekend(self.cleaned_data["date"], self.sessions):
            if self.sessions:
                raise forms.ValidationError(_("This weekend day has no session, so it is closed already."))
            raise forms.ValidationError(_("Weekends are always closed."))
        return self.cleaned_data["date"]


def _sessions(calendar: Document) -> set[str]:
    return {session["date"] for session in calendar["open_days"]}


def _is_free_weekend(day: date, sessions: Container[str]) -> bool:
    return day.weekday() >= SATURDAY and day.isoformat() not in sessions


class ClosurePages(RecordAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("<path:object_id>/closure/", self.closure, "closure", BOTH, Role.MAKER)]

    def closure(self, request: HttpRequest, object_id: str) -> HttpResponse:
        code = unquote(object_id)
        draft, working = self.working(request)
        calendar = working[self.kind].get(code)
        if calendar is None:
            raise Http404
        form = ClosureForm(request.POST if request.method == "POST" else None, label_suffix="")
        form.sessions = _sessions(calendar)
        prefill(form, request.GET)
        remarks = self._remarks(working, calendar, value_so_far(form, "date"))
        if form.is_valid():
            holiday = {name: documents.encode(value) for name, value in form.cleaned_data.items()}
            change = self._closing(calendar, holiday)
            for problem in validation.introduced(working, [change]):
                name = str(problem.path[-1]) if problem.kind == self.kind and problem.path else ""
                form.add_error(name if name in form.fields else None, validation.describe(problem))
            try:
                if not form.errors and "_look" not in request.POST:
                    self.stage(request, draft, change)
                    for remark in (remarks or [])[:_REMARKS_AFTER_SAVING]:
                        messages.warning(request, remark.text)
                    return self.go_back(request)
            except Conflict as conflict:
                form.add_error(None, str(conflict))
        title = _("Add one closure to %(calendar)s") % {"calendar": code}
        return self.render(request, "admin/refdata/closure_form.html", title, form=form, draft=draft, remarks=remarks)

    def _closing(self, calendar: Document, holiday: Document) -> Change:
        after = documents.complete(self.model, calendar | {"holidays": [*calendar["holidays"], holiday]})
        return Change(self.kind, calendar["code"], calendar, after)

    def _remarks(self, working: State, calendar: Document, day: date | None) -> list[Remark] | None:
        """None until there is a day."""
        if day is None:
            return None
        is_holiday = any(holiday["date"] == day.isoformat() for holiday in calendar["holidays"])
        if is_holiday or _is_free_weekend(day, _sessions(calendar)):
            return [Remark(_("This day is closed already."))]
        change = self._closing(calendar, {"date": day.isoformat()})
        if problems := validation.introduced(working, [change]):
            return [Remark(validation.describe(problem), problem.kind, problem.code) for problem in problems]
        return remarks_on(working, change, day)
