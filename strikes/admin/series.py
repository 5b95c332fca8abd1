from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH
from refdata.files.reader import ReadOptions
from refdata.notation import show_number
from strikes import snapshot
from strikes.admin.base import MarketAdmin
from strikes.listing.chain_files import LAYOUT
from strikes.listing.live_market import load_series
from strikes.listing.reconciliation import reconcile
from strikes.models import Series

SHOWN_FINDINGS = 2000


@admin.register(Series)
class SeriesAdmin(MarketAdmin):
    list_display = ("chain", "amount", "is_lepo", "listed_on", "reason", "run")
    list_filter = ("reason", "listed_on", "is_lepo")
    list_select_related = ("chain", "run")
    search_fields = ("=chain__product__code",)
    change_list_template = "admin/strikes/series_list.html"

    @admin.display(description=gettext_lazy("strike"))
    def amount(self, series: Series) -> str:
        return show_number(series.strike, 2)

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("load/", self.load, "load", BOTH, Role.OPERATOR),
            self.route("reconcile/", self.reconcile, "reconcile", BOTH),
        ]

    def load(self, request: HttpRequest) -> HttpResponse:
        def store(content: bytes, options: ReadOptions) -> HttpResponse:
            imported = load_series(snapshot.current(), content, options, by=request.user.get_username())
            messages.success(request, " ".join([f"{imported.summary}.", *imported.remarks]))
            return redirect(self.url("changelist"))

        note = _("The file's strikes are listed at once, and a listed strike cannot be withdrawn. Reconcile it first.")
        return self.take_file(request, LAYOUT, store, _("Load existing chains"), action=_("Load"), note=note)

    def reconcile(self, request: HttpRequest) -> HttpResponse:
        title = _("Reconcile chains")

        def show(content: bytes, options: ReadOptions) -> HttpResponse:
            report = reconcile(snapshot.current(), content, options)
            findings = report.findings[:SHOWN_FINDINGS]
            return self.render(request, "admin/strikes/reconciliation.html", title, report=report, findings=findings)

        note = _("The file is held against the rules. Nothing is stored.")
        return self.take_file(request, LAYOUT, show, title, action=_("Reconcile"), note=note)
