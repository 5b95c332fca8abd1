"""Programs that call the API bring no cookies, and need none of the middleware that serves browsers."""

from collections.abc import Callable
from functools import lru_cache

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, get_resolver

from refdata.api.base import ApiView

PREFIX = "/api/v1"
_KEPT_PATHS = 4096
_LONGEST_PATH = 200


class ApiShortcut:
    """Calls the view directly. Tokens, permissions and rate limits are the view's own business, so they still apply."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.resolver = get_resolver("strikebook.api_urls")
        self.resolve = lru_cache(_KEPT_PATHS)(self.resolver.resolve)
        self.policy = "default-src 'none'; frame-ancestors 'none'"

    def __call__(self, request: HttpRequest) -> HttpResponse:
        has_session = settings.SESSION_COOKIE_NAME in request.META.get("HTTP_COOKIE", "")
        if has_session or not request.path_info.startswith(PREFIX) or len(request.path_info) > _LONGEST_PATH:
            return self.get_response(request)
        try:
            match = self.resolve(request.path_info[len(PREFIX) :])
        except Resolver404:
            return self.get_response(request)
        if not issubclass(getattr(match.func, "cls", object), ApiView):
            return self.get_response(request)
        request.get_host()  # Refuses a host that is not allowed.
        response: HttpResponse = match.func(request, **match.kwargs)
        if hasattr(response, "render"):
            response.render()
        if not response.streaming:
            response["Content-Length"] = len(response.content)
        response["Content-Security-Policy"] = self.policy
        return response
