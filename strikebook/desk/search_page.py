"""The one search."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern, path


def routes(site: AdminSite) -> list[URLPattern]:
    return [path("search/", site.admin_view(site.index), name="search")]
