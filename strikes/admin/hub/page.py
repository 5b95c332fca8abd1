"""A product's hub."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern, re_path


def routes(site: AdminSite) -> list[URLPattern]:
    return [re_path(r"^refdata/product/(?P<code>[A-Z0-9][A-Z0-9_-]*)/$", site.admin_view(site.index), name="product_hub")]
