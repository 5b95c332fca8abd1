"""The pages that lead from a job in the menu to the table that it is done in."""

from functools import partial

from django.contrib.admin import AdminSite
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from refdata.access.roles import Role, has_role
from refdata.files.kinds.catalogue import FILES
from refdata.records import kinds, state
from refdata.templatetags.refdata import record_url


def routes(site: AdminSite) -> list[URLPattern]:
    found = []
    for name, view in (("records", _records), ("imports", _imports), ("closure", _closure)):
        found.append(path(f"{name}/", site.admin_view(require_safe(partial(view, site))), name=name))
    return found


def _records(site: AdminSite, request: HttpRequest) -> HttpResponse:
    return TemplateResponse(request, "admin/records.html", site.each_context(request) | {"title": _("All records")})


def _imports(site: AdminSite, request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, Role.MAKER):
        raise PermissionDenied
    files = []
    for file in sorted(FILES.values(), key=lambda each: each.kind != kinds.PRODUCTS):
        options = file.model._meta
        columns = ", ".join(file.layout.required).replace("|", _(" or "))
        files.append((options.verbose_name_plural, columns, reverse(f"admin:refdata_{options.model_name}_import")))
    context = {"title": _("Import a file"), "files": files}
    return TemplateResponse(request, "admin/imports.html", site.each_context(request) | context)


def _closure(site: AdminSite, request: HttpRequest) -> HttpResponse:
    """Where all products trade by one calendar, there is nothing to choose."""
    calendars = {cycle["calendar"] for cycle in state.current()[kinds.CYCLES].values()}
    if len(calendars) == 1:
        return redirect(record_url(kinds.CALENDARS, calendars.pop(), "closure"))
    return redirect("admin:refdata_calendar_changelist")
