"""Closing the market on one day, without opening the calendar's whole table."""

from django import forms
from django.contrib.admin.utils import unquote
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH
from refdata.admin.editing.record_pages import RecordAdmin
from refdata.admin.fields import DayField
from refdata.changes.checks import validation
from refdata.errors import Conflict
from refdata.records import documents
from refdata.records.documents import Change

SATURDAY = 5


class ClosureForm(forms.Form):
    required_css_class = "required"

    date = DayField(label=gettext_lazy("Closed on"))
    name = forms.CharField(label=gettext_lazy("Name"), max_length=200, required=False)
    announced_on = DayField(
        label=gettext_lazy("Announced on"),
        required=False,
        help_text=gettext_lazy(
            "Answers for earlier days stay as they are. Leave this empty for the next exchange day."
        ),
    )

    def clean_date(self) -> object:
        if self.cleaned_data["date"].weekday() >= SATURDAY:
            raise forms.ValidationError(_("Weekends are always closed."))
        return self.cleaned_data["date"]


class ClosurePages(RecordAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("<path:object_id>/closure/", self.closure, "closure", BOTH, Role.MAKER)]

    def closure(self, request: HttpRequest, object_id: str) -> HttpResponse:
        code = unquote(object_id)
        draft, working = self.working(request)
        calendar = working[self.kind].get(code)
        if calendar is None:
            raise Http404
        form = ClosureForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            holiday = {name: documents.encode(value) for name, value in form.cleaned_data.items()}
            after = documents.complete(self.model, calendar | {"holidays": [*calendar["holidays"], holiday]})
            change = Change(self.kind, code, calendar, after)
            for problem in validation.introduced(working, [change]):
                name = str(problem.path[-1]) if problem.kind == self.kind else ""
                form.add_error(name if name in form.fields else None, validation.describe(problem))
            try:
                if not form.errors:
                    self.stage(request, draft, change)
                    return redirect(self.url("changelist"))
            except Conflict as conflict:
                form.add_error(None, str(conflict))
        title = _("Add one closure to %(calendar)s") % {"calendar": code}
        return self.render(request, "admin/refdata/small_form.html", title, form=form, draft=draft)
