"""Programs that call the API bring no cookies, and need none of the middleware that serves browsers."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, get_resolver

from refdata.api.base import ApiView

PREFIX = "/api/v1"


class ApiShortcut:
    """Calls the view directly. Tokens, permissions and rate limits are the view's own business, so they still apply."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.resolver = get_resolver("strikebook.api_urls")
        self.policy = "default-src 'none'; frame-ancestors 'none'"

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith(PREFIX) or settings.SESSION_COOKIE_NAME in request.META.get(
            "HTTP_COOKIE", ""
        ):
            return self.get_response(request)
        try:
            match = self.resolver.resolve(request.path_info[len(PREFIX) :])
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
