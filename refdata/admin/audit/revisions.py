"""The chain of revisions: the data set as of any, the difference between any two, and the auditors' check."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.audit.verification import AnchorForm, verification_page
from refdata.admin.base import BOTH, ViewOnlyAdmin, download, known_format, page_of
from refdata.admin.searching import with_words
from refdata.changes.finding.request_search import requests_about
from refdata.changes.wording.diff import Diff
from refdata.files.kinds.catalogue import FILE_OF_KIND
from refdata.models import ChangeRequest, Revision
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.search import find_records, named_products
from refdata.records.typed_search import request_number

__all__ = ["AnchorForm", "CompareForm", "RevisionAdmin"]


class CompareForm(forms.Form):
    first = forms.IntegerField(label=gettext_lazy("From revision"), min_value=1)
    second = forms.IntegerField(label=gettext_lazy("To revision"), min_value=1)

    def clean(self) -> None:
        for name, number in list(self.cleaned_data.items()):
            try:
                self.cleaned_data[name] = state.resolve(number)
            except state.NoSuchRevision as error:
                self.add_error(name, str(error))


def _differences(first: state.State, second: state.State, text: str) -> list[Change]:
    """In the records that the text finds on either side."""
    changes = state.difference(first, second)
    if not text.strip():
        return changes
    found: set[tuple[str, str]] = set()
    for kind in {change.kind for change in changes}:
        for data in (first, second):
            found.update((kind, record["code"]) for record in find_records(data, kind, text))
    return [change for change in changes if (change.kind, change.code) in found]


@admin.register(Revision)
class RevisionAdmin(ViewOnlyAdmin):
    list_display = ("number", "title", "approved_at", "makers", "checker", "short_digest")
    list_display_links = ("number", "title")
    list_filter = ("approved_at",)
    list_select_related = ("request",)
    search_fields = ("makers", "checker", "digest")
    change_list_template = "admin/refdata/revision_list.html"

    @admin.display(description=gettext_lazy("title"))
    def title(self, revision: Revision) -> str:
        return revision.request.title

    @admin.display(description=gettext_lazy("digest"))
    def short_digest(self, revision: Revision) -> str:
        return f"{revision.digest[:12]}…"

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """Whatever finds a request finds its revision."""
        if not search_term.strip():
            return queryset, False
        found = Q(request__in=ChangeRequest.objects.filter(requests_about(search_term)))
        if request_number(search_term) is None and not named_products(state.current(), search_term):
            found |= with_words(queryset, self.search_fields, search_term)
        return queryset.filter(found), False

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("compare/", self.compare, "compare"),
            self.route("verify/", self.verify, "verify", BOTH, Role.AUDITOR),
            self.route("<int:number>/change/", self.show, "change"),
            self.route("<int:number>/<slug:kind>.<slug:file_format>", self.export, "export"),
        ]

    def _data(self, number: int, kind: str) -> tuple[Revision, state.State]:
        revision = get_object_or_404(Revision, pk=number)
        if kind not in kinds.MODELS:
            raise Http404
        return revision, state.load(state.Version(revision.number, revision.digest))

    def show(self, request: HttpRequest, number: int) -> HttpResponse:
        kind = request.GET.get("kind", kinds.PRODUCTS)
        revision, data = self._data(number, kind)
        page = page_of(request, find_records(data, kind, request.GET.get("q", "")))
        products = Products(data)
        return self.render(
            request,
            "admin/refdata/revision.html",
            _("Revision %(number)s") % {"number": number},
            revision=revision,
            latest=state.latest().number,
            kind=kind,
            kinds=[(each, model._meta.verbose_name_plural, len(data[each])) for each, model in kinds.MODELS.items()],
            page=page,
            diffs=[Diff(Change(kind, record["code"], None, record), products) for record in page],
        )

    def export(self, request: HttpRequest, number: int, kind: str, file_format: str) -> FileResponse:
        data, file = self._data(number, kind)[1], FILE_OF_KIND[kind]
        name = f"{file.name}-revision-{number}"
        return download(file.layout, file.rows(data, data[kind].values()), name, known_format(file_format))

    def compare(self, request: HttpRequest) -> HttpResponse:
        last = state.latest().number
        form = CompareForm(request.GET or {"first": max(1, last - 1), "second": last})
        context: dict[str, Any] = {"form": form}
        if form.is_valid():
            first = state.load(form.cleaned_data["first"])
            second = state.load(form.cleaned_data["second"])
            page = page_of(request, _differences(first, second, request.GET.get("q", "")))
            products = Products(second)
            context |= {"page": page, "diffs": [Diff(change, products) for change in page]}
        return self.render(request, "admin/refdata/compare.html", _("Compare revisions"), **context)

    def verify(self, request: HttpRequest) -> HttpResponse:
        return verification_page(self, request)
