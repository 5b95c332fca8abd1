"""What the next run will list, for all staff."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern, path


def routes(site: AdminSite) -> list[URLPattern]:
    return [path("strikes/run/forecast/", site.admin_view(site.index), name="forecast")]
