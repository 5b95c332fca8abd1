from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from refdata.access.roles import Role
from refdata.admin.base import BOTH, page_of
from refdata.admin.fields import DayField
from strikes import snapshot
from strikes.admin.base import MarketAdmin
from strikes.engine.errors import RuleError
from strikes.listing import reading
from strikes.listing.daily_run import list_series, run_days
from strikes.models import Run
from strikes.wording import explain_error


class RunForm(forms.Form):
    date = DayField(label=_("Exchange day"), initial=snapshot.today)


@admin.register(Run)
class RunAdmin(MarketAdmin):
    list_display = ("date", "added", "problems", "is_import", "revision", "started_by", "started_at", "finished_at")
    list_display_links = ("date",)  # type: ignore[assignment]
    list_filter = ("date", "is_import")
    change_list_template = "admin/strikes/run_list.html"

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("start/", self.start, "start", BOTH, Role.OPERATOR),
            self.route("<int:pk>/change/", self.report, "change"),
        ]

    def start(self, request: HttpRequest) -> HttpResponse:
        form, book = RunForm(request.POST if request.method == "POST" else None), snapshot.current()
        try:
            if form.is_valid():
                run = list_series(book, run_days(book, form.cleaned_data["date"])[0], by=request.user.get_username())
                return redirect(self.url("change", run.pk))
        except RuleError as error:
            form.add_error("date", explain_error(error))
        return self.render(request, "admin/strikes/run_start.html", _("List new series"), form=form)

    def report(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, book = get_object_or_404(Run, pk=pk), snapshot.current()
        page = page_of(request, reading.known_series(book.revision).filter(run=run).order_by("id"))
        context = {
            "page": page,
            "rows": list(reading.rows(book, page)),
            "notes": page_of(request, run.notes.all(), "notes"),
        }
        return self.render(request, "admin/strikes/run.html", _("Listing run %(id)s") % {"id": pk}, run=run, **context)
