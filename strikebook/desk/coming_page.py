"""Everything that is coming within a year, weekly expiries included."""

from datetime import timedelta

from django.contrib.admin import AdminSite
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from refdata.access.roles import has_role
from refdata.admin.base import page_of
from strikebook.desk.home.timeline import timeline
from strikes.rules import snapshot

_SPAN = timedelta(days=365)


def routes(site: AdminSite) -> list[URLPattern]:
    @require_safe
    def coming(request: HttpRequest) -> HttpResponse:
        if not has_role(request.user):
            raise PermissionDenied
        page = page_of(request, timeline(snapshot.current(), _SPAN))
        context = site.each_context(request) | {"title": _("What is coming"), "page": page}
        return TemplateResponse(request, "admin/front/coming_page.html", context)

    return [path("coming/", site.admin_view(coming), name="coming")]
