"""The desk's pages that belong to no table."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern

from strikebook.desk import choosing, coming_page, search_page
from strikes.admin import forecast
from strikes.admin.circular import page as circular
from strikes.admin.hub import page as hub


def desk_routes(site: AdminSite) -> list[URLPattern]:
    found = []
    for module in (choosing, search_page, coming_page, forecast, hub, circular):
        found += module.routes(site)
    return found
