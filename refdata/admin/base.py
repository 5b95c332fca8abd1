"""An admin that only shows, and what our own admin pages share."""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.views.decorators.http import require_http_methods

from refdata.access.roles import Role, has_role
from refdata.downloads import spooled
from refdata.errors import Refused, WrongPerson
from refdata.files import writer
from refdata.files.reading.layouts import Layout

PER_PAGE = 50
_FILTER_LOOKUPS = ("__exact", "__isnull", "__isempty", "__gte", "__lt")
GET, POST, BOTH = ("GET", "HEAD"), ("POST",), ("GET", "HEAD", "POST")


class ViewOnlyAdmin(admin.ModelAdmin):
    """Django's own add, change, delete and history views are not routed at all, so none of them can write."""

    #: Who may look; empty for every role.
    viewers: tuple[Role, ...] = ()
    actions = None
    show_facets = admin.ShowFacets.NEVER

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, *self.viewers)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Only what the lists' own filters send. Django would pass on any other, such as a broken regex."""
        return ("__" not in lookup or lookup.endswith(_FILTER_LOOKUPS)) and super().lookup_allowed(
            lookup, value, request
        )

    def get_urls(self) -> list[URLPattern]:
        return [self.route("", self.changelist_view, "changelist")]

    def route(
        self,
        pattern: str,
        view: Callable[..., HttpResponseBase],
        name: str,
        methods: Iterable[str] = GET,
        role: Role | None = None,
    ) -> URLPattern:
        allowed = require_http_methods(list(methods))(view)

        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            if not self.has_view_permission(request) or (role and not has_role(request.user, role)):
                raise PermissionDenied
            try:
                return allowed(request, **kwargs)
            except WrongPerson as error:
                raise PermissionDenied(error.message) from error

        return path(pattern, self.admin_site.admin_view(guarded), name=self._url_name(name))

    def url(self, name: str, *args: object) -> str:
        return reverse(f"admin:{self._url_name(name)}", args=args)

    def _url_name(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

    def render(self, request: HttpRequest, template: str, title: object, /, **context: Any) -> TemplateResponse:
        request.current_app = self.admin_site.name
        shared = {"opts": self.opts, "title": title, "list_url": self.url("changelist")}
        return TemplateResponse(request, template, self.admin_site.each_context(request) | shared | context)


def page_of(request: HttpRequest, items: Any, parameter: str = "page") -> Page[Any]:
    return Paginator(items, PER_PAGE).get_page(request.GET.get(parameter, "1")[:10])


def report(request: HttpRequest, refusal: Refused) -> None:
    if isinstance(refusal, WrongPerson):
        raise refusal
    messages.error(request, str(refusal))


def download(layout: Layout, rows: writer.Rows, name: str, file_format: str) -> FileResponse:
    content = writer.write(layout, rows, file_format, for_excel=True)
    return spooled([content], writer.CONTENT_TYPES[file_format], f"{name}.{file_format}")


def csv_download(columns: Sequence[str], rows: writer.Rows, name: str) -> FileResponse:
    """For any number of rows."""
    chunks = writer.csv_chunks(columns, rows, for_excel=True)
    return spooled(chunks, writer.CONTENT_TYPES["csv"], f"{name}.csv")


def known_format(file_format: str) -> str:
    if file_format not in writer.CONTENT_TYPES:
        raise Http404
    return file_format
