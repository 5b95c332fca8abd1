"""The operators' pages for the daily run: its preview, its start and its report."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, Max, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from refdata.access.roles import Role
from refdata.admin.base import BOTH, POST
from refdata.admin.fields import DayField
from strikes.admin import run_overview
from strikes.admin.base import MarketAdmin
from strikes.admin.product_names import named
from strikes.chains.isin_history import isins_of_run
from strikes.contracts.isins import corrections
from strikes.engine.errors import RuleError
from strikes.explaining.rule_words import explain_error
from strikes.models import ContractIsin, Run, SettlementPrice
from strikes.proposing import withdrawals
from strikes.rules import snapshot
from strikes.run import readiness
from strikes.run.daily_run import list_series, run_days
from strikes.run.forecasting import forecast
from strikes.run.standing import standing

_MOST_WRONG = 5


def day_to_list() -> date:
    due = standing(snapshot.current()).due
    return due.day if due else snapshot.today()


class RunForm(forms.Form):
    date = DayField(label=_("Exchange day"), label_suffix="", initial=day_to_list)

    def clean_date(self) -> Any:
        try:
            return run_days(snapshot.current(), self.cleaned_data["date"])[0]
        except RuleError as error:
            raise forms.ValidationError(explain_error(error)) from None


@admin.register(Run)
class RunAdmin(MarketAdmin):
    list_display = (
        "date",
        "added",
        "problems",
        "kind",
        "isin_counts",
        "revision",
        "started_by",
        "started_at",
        "finished_at",
    )
    list_display_links = ("date",)  # type: ignore[assignment]
    list_filter = ("date", "is_import")
    change_list_template = "admin/strikes/run_list.html"

    @admin.display(description=_("type"), ordering="is_import")
    def kind(self, run: Run) -> str:
        return str(_("Chains loaded") if run.is_import else _("Daily run"))

    @admin.display(description=_("ISINs"))
    def isin_counts(self, run: Any) -> str:
        counts = {"stored": run.isin_rows - run.isins_corrected, "corrected": run.isins_corrected}
        parts = []
        if counts["stored"]:
            parts.append(_("%(stored)s stored") % counts)
        if counts["corrected"]:
            parts.append(_("%(corrected)s corrected") % counts)
        return ", ".join(parts)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        runs: QuerySet[Run] = super().get_queryset(request)
        return runs.annotate(
            isin_rows=_count_for_run(ContractIsin.objects.all()), isins_corrected=_count_for_run(corrections())
        )

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("start/", self.start, "start", BOTH, Role.OPERATOR),
            self.route("<int:pk>/change/", self.report, "change"),
            self.route("<int:pk>/withdraw/", self.withdraw, "withdraw", POST, Role.MAKER),
        ]

    def start(self, request: HttpRequest) -> HttpResponse:
        """Ask for the day, show what its run would do, and run it once that is confirmed."""
        form = RunForm(request.POST or request.GET or None)
        if not form.is_valid():
            return self.render(request, "admin/strikes/run_start.html", _("List new series"), form=form)
        day = form.cleaned_data["date"]
        book = snapshot.current()
        inputs = _inputs(book, day)
        if request.POST.get("seen") == inputs:
            run = list_series(book, day, by=request.user.get_username())
            return redirect(self.url("change", run.pk))
        if "seen" in request.POST:
            messages.warning(request, _("The data changed after the preview. Please check it again."))
        if request.method == "POST":
            return redirect(f"{self.url('start')}?date={day}")
        [planned] = forecast(book, [day], as_run_today=True)
        context = run_overview.of_forecast(request, book, planned)
        context["skipped"] = readiness.first_skipped_day(book, day)
        return self.render(request, "admin/strikes/run_preview.html", _("Preview of the run"), seen=inputs, **context)

    def report(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(Run, pk=pk)
        book = snapshot.current()
        context = run_overview.of_run(request, book, run)
        context["wrong"] = [(named(book, each.price.product_id), each) for each in standing(book).wrong[:_MOST_WRONG]]
        context["isins"] = isins_of_run(run)
        context["can_be_withdrawn"] = withdrawals.of_run(run).series.exists()
        return self.render(request, "admin/strikes/run.html", _("Listing run %(id)s") % {"id": pk}, **context)

    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        mistake = withdrawals.of_run(get_object_or_404(Run, pk=pk))
        return self.draft_withdrawal(request, mistake, self.url("change", pk))


def _count_for_run(rows: QuerySet[ContractIsin]) -> Coalesce:
    of_run = rows.filter(run=OuterRef("pk")).order_by().values("run")
    return Coalesce(Subquery(of_run.annotate(count=Count("id")).values("count")), 0)


def _inputs(book: snapshot.Snapshot, day: date) -> str:
    """Whatever could make a run differ from its preview changes this."""
    last_price = SettlementPrice.objects.aggregate(last=Max("id"))["last"]
    last_run = Run.objects.aggregate(last=Max("id"))["last"]
    return f"{day} {book.revision} {last_price} {last_run}"
