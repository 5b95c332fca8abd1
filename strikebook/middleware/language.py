"""Pages are in the language of `?lang=`, else of the last such choice, else of the browser. The API has only one."""

import re
from collections.abc import Callable
from itertools import filterfalse

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers

from strikebook.serving.error_pages import API_PREFIX

ONE_YEAR = 365 * 24 * 3600
_REFUSED = re.compile(r";\s*q=0(\.0*)?\s*$")


class Language:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(API_PREFIX):
            return self.get_response(request)
        chosen = request.GET.get("lang")
        if chosen is not None:  # The admin's lists would take it for a filter.
            query = request.GET.copy()
            del query["lang"]
            request.GET = query  # type: ignore[assignment]
        if accepted := request.META.get("HTTP_ACCEPT_LANGUAGE"):  # Django takes q=0 for a weak yes, but it means no.
            request.META["HTTP_ACCEPT_LANGUAGE"] = ",".join(filterfalse(_REFUSED.search, accepted.split(",")))
        language = chosen if chosen in dict(settings.LANGUAGES) else translation.get_language_from_request(request)
        with translation.override(language, deactivate=True):
            response = self.get_response(request)
        if chosen == language:
            secure = settings.LANGUAGE_COOKIE_SECURE
            response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, ONE_YEAR, samesite="Lax", secure=secure)
        response["Content-Language"] = language
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        return response
