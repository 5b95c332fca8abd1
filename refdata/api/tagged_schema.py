"""The OpenAPI description, with an ETag. Django's `conditional_page` would give HEAD none."""

from typing import Any

from django.http import HttpRequest
from django.utils.cache import get_conditional_response, set_response_etag
from drf_spectacular.views import SpectacularAPIView


class TaggedSchema(SpectacularAPIView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response: Any = super().dispatch(request, *args, **kwargs)
        if request.method not in ("GET", "HEAD") or response.status_code != 200:
            return response
        set_response_etag(response.render())
        return get_conditional_response(request, etag=response["ETag"], response=response)
