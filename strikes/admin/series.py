"""The operators' pages for listed series and an exchange's chains."""

from functools import partial

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH
from refdata.admin.column_matching import find_matching
from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions
from refdata.models import Upload
from refdata.notation import show_date, show_number
from strikes.admin.base import Outcome
from strikes.admin.file_forms import MarketOptionsForm, MarketUploadForm
from strikes.admin.proposals import ProposalPages
from strikes.chains.chain_files import LAYOUT
from strikes.chains.loading import load_series
from strikes.chains.reconciliation import reconcile
from strikes.models import Series
from strikes.rules import snapshot

SHOWN_FINDINGS = 2000


class ChainOptionsForm(MarketOptionsForm):
    skip_unexplained = forms.BooleanField(label=gettext_lazy("Skip chains that no rule explains"), required=False)


class ChainUploadForm(ChainOptionsForm, MarketUploadForm):
    pass


@admin.register(Series)
class SeriesAdmin(ProposalPages):
    list_display = ("chain", "amount", "version", "size", "lepo", "listed_on", "reason", "ended", "run")
    list_filter = ("reason", "listed_on", "is_lepo")
    list_select_related = ("chain", "run", "end")
    search_fields = ("=chain__product__code",)
    change_list_template = "admin/strikes/series_list.html"

    @admin.display(description=gettext_lazy("strike"))
    def amount(self, series: Series) -> str:
        return show_number(series.strike, 2)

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

        def store(content: bytes, options: ReadOptions) -> Outcome:
            by = request.user.get_username()
            skip = form.cleaned_data["skip_unexplained"]
            imported = load_series(snapshot.current(), content, options, by=by, skip_unexplained=skip)
            return Outcome(
                summary=imported.summary,
                remarks=[*imported.remarks, *imported.warnings],
                account=imported.account,
                rows=imported.chains,
                next_url=self.url("changelist"),
            )

        return self.preview_then_store(request, upload_id, form, LAYOUT, store)

    def reconcile(self, request: HttpRequest) -> HttpResponse:
        note = _("The file is held against the rules. Nothing is stored.")
        show = partial(self._reconciled, request)
        return self.take_file(request, LAYOUT, show, _("Reconcile chains"), action=_("Reconcile"), note=note)

    def reconcile_kept(self, request: HttpRequest, upload_id: int) -> HttpResponse:
        """For a file whose headings have to be matched first."""
        content = bytes(get_object_or_404(Upload, pk=upload_id, owner=request.user).content)
        form = MarketOptionsForm(request.GET)
        if not form.is_valid():
            return self.render(request, "admin/strikes/file_preview.html", _("Reconcile chains"), form=form)
        try:
            return self._reconciled(request, content, form.read_options())
        except BadFile as error:
            matching = find_matching(content, [LAYOUT], form.read_options())
            context = {"form": form, "faults": error.lines, "matching": matching}
            return self.render(request, "admin/strikes/file_preview.html", _("Reconcile chains"), **context)

    def _reconciled(self, request: HttpRequest, content: bytes, options: ReadOptions) -> HttpResponse:
        report = reconcile(snapshot.current(), content, options)
        context = {"report": report, "findings": report.findings[:SHOWN_FINDINGS]}
        return self.render(request, "admin/strikes/reconciliation.html", _("Reconcile chains"), **context)
