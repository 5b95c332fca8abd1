"""The routes under /api/v1/. The busiest come first, because routes are tried in order."""

from csp.decorators import csp_update
from django.urls import path
from drf_spectacular.views import SpectacularSwaggerSplitView

from refdata.api import urls as reference
from refdata.api.tagged_schema import TaggedSchema
from strikes.api import urls as computed

_browser = csp_update({"style-src": ["'self'", "'unsafe-inline'"]})(
    SpectacularSwaggerSplitView.as_view(url_name="api:schema")
)

app_name = "api"
urlpatterns = [
    *computed.urlpatterns,
    *reference.urlpatterns,
    path("schema/", TaggedSchema.as_view(), name="schema"),
    path("docs/", _browser, name="docs"),
]
