"""Applying a circular."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern, path


def routes(site: AdminSite) -> list[URLPattern]:
    return [path("circular/", site.admin_view(site.index), name="circular")]
