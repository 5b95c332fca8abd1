"""The routes under /api/v1/. The busiest come first, because routes are tried in order."""

from csp.decorators import csp_update
from django.urls import path
from django.views.decorators.http import conditional_page
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from refdata.api import urls as reference
from strikes.api import urls as computed

_browser = csp_update({"style-src": ["'self'", "'unsafe-inline'"]})(
    SpectacularSwaggerSplitView.as_view(url_name="api:schema")
)

app_name = "api"
urlpatterns = [
    *computed.urlpatterns,
    *reference.urlpatterns,
    path("schema/", conditional_page(SpectacularAPIView.as_view()), name="schema"),
    path("docs/", _browser, name="docs"),
]
