"""The operators' pages for listed series and an exchange's chains."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH
from refdata.admin.column_matching import find_matching
from refdata.changes.wording.diff import company_of
from refdata.db.many_values import among
from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions
from refdata.models import Upload
from refdata.notation import show_date, show_number
from refdata.records.typed_search import series_search
from strikes.admin.base import Outcome, upload_form
from strikes.admin.file_forms import MarketOptionsForm, VenueOptionsForm, VenueUploadForm
from strikes.admin.proposals import ProposalPages
from strikes.chains.chain_files import LAYOUT
from strikes.chains.isin_storing import LONGEST_REASON
from strikes.chains.loading import load_series
from strikes.chains.reconciliation import Report, reconcile
from strikes.contracts.searching import series_of_contracts
from strikes.firds.jobs import load_firds, reconcile_firds
from strikes.firds.reading import FirdsChains, are_for_firds, read_firds
from strikes.firds.unpacking import File
from strikes.models import Series
from strikes.rules import snapshot
from strikes.rules.weekly_names import slots_of_week, with_week

SHOWN_FINDINGS = 2000


class ChainOptionsForm(VenueOptionsForm):
    skip_unexplained = forms.BooleanField(label=gettext_lazy("Skip chains that no rule explains"), required=False)
    correct_isins = forms.CharField(
        label=gettext_lazy("Reason to correct ISINs"),
        required=False,
        max_length=LONGEST_REASON,
        help_text=gettext_lazy("Only if stored ISINs are wrong. With a reason, the file's replace those that differ."),
    )


class ChainUploadForm(ChainOptionsForm, VenueUploadForm):
    pass


@admin.register(Series)
class SeriesAdmin(ProposalPages):
    list_display = ("product", "expiry", "amount", "version", "size", "lepo", "listed_on", "reason", "ended", "its_run")
    list_filter = ("reason", "listed_on", "is_lepo")
    list_select_related = ("chain", "run", "end")
    search_fields = ("chain__product_id",)
    search_help_text = gettext_lazy("A product, with an expiry or a strike if you like: SGE 68, or SGE 2027-03 70.")
    change_list_template = "admin/strikes/series_list.html"

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if of_contracts := series_of_contracts(snapshot.current(), search_term):
            return queryset.filter(pk__in=of_contracts), False
        typed = series_search(snapshot.current().state, search_term)
        if typed.products is not None:
            queryset = queryset.filter(among("chain__product_id", typed.products))
        if typed.contract_month:
            queryset = queryset.filter(chain__contract_month=typed.contract_month)
        if typed.week:
            queryset = queryset.filter(chain__week__in=slots_of_week(typed.week, typed.weekday))
        if typed.strike is not None:
            queryset = queryset.filter(strike=typed.strike)
        return queryset, False

    def get_ordering(self, request: HttpRequest) -> list[str]:
        """Each expiry by strike. The whole market is too large to sort, so its newest expiries come first."""
        if request.GET.get("q", "").strip():
            return ["chain__product_id", "chain__expiry_date", "chain__week", "strike", "id"]
        return ["-chain_id", "strike", "id"]

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        shown: Any = super().get_changelist_instance(request)
        book = snapshot.current()
        for series in shown.result_list:
            series.company = company_of(book.amended, series.chain.product_id)
        return shown

    @admin.display(description=gettext_lazy("product"), ordering="chain__product_id")
    def product(self, series: Any) -> str:
        code = series.chain.product_id
        url = reverse("admin:product_hub", args=[code])
        return format_html('<a href="{}">{}</a> <span class="quiet">{}</span>', url, code, series.company)

    @admin.display(description=gettext_lazy("expiry"), ordering="chain__expiry_date")
    def expiry(self, series: Series) -> str:
        return format_html("<time>{}</time>{}", show_date(series.chain.expiry_date), with_week("", series.chain.week))

    @admin.display(description=gettext_lazy("strike"), ordering="strike")
    def amount(self, series: Series) -> str:
        url = reverse("one-series", args=[series.pk])
        return format_html('<a href="{}">{}</a>', url, show_number(series.strike, 2))

    @admin.display(description=gettext_lazy("listing run"), ordering="run_id")
    def its_run(self, series: Series) -> str:
        url = reverse("admin:strikes_run_change", args=[series.run_id])
        return format_html('<a href="{}">{}</a>', url, series.run_id)

    @admin.display(description=gettext_lazy("contract size"))
    def size(self, series: Series) -> str:
        return show_number(series.contract_size) if series.contract_size else ""

    @admin.display(description=gettext_lazy("LEPO"), ordering="is_lepo")
    def lepo(self, series: Series) -> str:
        return "LEPO" if series.is_lepo else ""

    @admin.display(description=gettext_lazy("ended"))
    def ended(self, series: Series) -> str:
        if not hasattr(series, "end"):
            return ""
        return f"{show_date(series.end.ended_on)}: {series.end.get_reason_display()}"

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("load/", self.load, "load", BOTH, Role.OPERATOR),
            self.route("load/<int:upload_id>/", self.preview, "preview", BOTH, Role.OPERATOR),
            self.route("reconcile/", self.reconcile, "reconcile", BOTH),
            self.route("reconcile/<int:upload_id>/", self.reconcile_kept, "reconcile_kept"),
        ]

    def load(self, request: HttpRequest) -> HttpResponse:
        note = _("You see a preview first. Once stored, the strikes are listed until they expire or are withdrawn.")
        return self.upload_for_preview(request, LAYOUT, _("Load existing chains"), note, ChainUploadForm)

    def preview(self, request: HttpRequest, upload_id: int) -> HttpResponse:
        form = ChainOptionsForm(request.GET)
        book = snapshot.current()

        def read(upload: Upload, options: ReadOptions) -> FirdsChains | bytes:
            content = bytes(upload.content)
            files = [File.of(upload.name, content)]
            venue = form.cleaned_data["venue"]
            return read_firds(book, files, options, venue=venue) if are_for_firds(files, venue) else content

        def store(given: FirdsChains | bytes, options: ReadOptions) -> Outcome:
            by = request.user.get_username()
            choices = {name: form.cleaned_data[name] for name in ("skip_unexplained", "correct_isins")}
            if isinstance(given, bytes):
                imported = load_series(book, given, options, by=by, **choices)
            else:
                imported = load_firds(book, given, by=by, **choices)
            return Outcome(
                summary=imported.summary,
                remarks=[*imported.remarks, *imported.warnings],
                account=imported.account,
                rows=imported.chains,
                next_url=self.url("changelist"),
                other_news=imported.isins.changes,
            )

        return self.preview_then_store(request, upload_id, form, LAYOUT, store, read)

    def reconcile(self, request: HttpRequest) -> HttpResponse:
        note = _("The file is held against the rules. Nothing is stored.")
        form = upload_form(request, VenueUploadForm)

        def show(content: bytes, options: ReadOptions) -> HttpResponse:
            book = snapshot.current()
            files = [File.of(form.cleaned_data["file"].name, content)]
            venue = form.cleaned_data["venue"]
            if are_for_firds(files, venue):
                return self._reconciled(request, reconcile_firds(book, read_firds(book, files, options, venue=venue)))
            return self._reconciled(request, reconcile(book, content, options))

        return self.take_file(request, LAYOUT, show, _("Reconcile chains"), form=form, action=_("Reconcile"), note=note)

    def reconcile_kept(self, request: HttpRequest, upload_id: int) -> HttpResponse:
        """For a file whose headings have to be matched first."""
        content = bytes(get_object_or_404(Upload, pk=upload_id, owner=request.user).content)
        form = MarketOptionsForm(request.GET)
        if not form.is_valid():
            return self.render(request, "admin/strikes/file_preview.html", _("Reconcile chains"), form=form)
        try:
            return self._reconciled(request, reconcile(snapshot.current(), content, form.read_options()))
        except BadFile as error:
            matching = find_matching(content, [LAYOUT], form.read_options())
            context = {"form": form, "faults": error.lines, "matching": matching}
            return self.render(request, "admin/strikes/file_preview.html", _("Reconcile chains"), **context)

    def _reconciled(self, request: HttpRequest, report: Report) -> HttpResponse:
        context = {"report": report, "findings": report.findings[:SHOWN_FINDINGS]}
        return self.render(request, "admin/strikes/reconciliation.html", _("Reconcile chains"), **context)
