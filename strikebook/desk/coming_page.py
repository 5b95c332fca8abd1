"""What is coming."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern, path


def routes(site: AdminSite) -> list[URLPattern]:
    return [path("coming/", site.admin_view(site.index), name="coming")]
