"""Error answers: JSON under the API's prefix, and elsewhere a page that says what to do next."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from strikebook.serving.logs import request_id

API_PREFIX = "/api/"
#: PostgreSQL's codes for a deadlock, and for a lock that was not had within its `lock_timeout`.
_COLLISIONS = ("40P01", "55P03")


def refusal(request: HttpRequest, status: int, detail: str, message: str = "") -> HttpResponse:
    """The page is rendered without the request, because looking up its user may be just what failed."""
    if request.path_info.startswith(API_PREFIX):
        return JsonResponse({"detail": detail}, status=status)
    context = {"message": message, "request_id": request_id.get()}
    return HttpResponse(render_to_string(f"{status}.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refusal(request, 400, "The request is malformed, or names a host that this server does not answer for.")


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refusal(request, 403, "This is not allowed.", str(exception or ""))


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refusal(request, 404, "There is no such route. /api/v1/docs/ lists them all.")


def unavailable(request: HttpRequest) -> HttpResponse:
    response = refusal(request, 503, "The database cannot be reached. Try again shortly.")
    response["Retry-After"] = "5"
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if getattr(error and error.__cause__, "sqlstate", None) in _COLLISIONS:
        message = _("This step collided with another one, and the database took it back. Try it again.")
        return refusal(request, 409, message, message)
    if isinstance(error, OperationalError | InterfaceError):
        return unavailable(request)
    return refusal(request, 500, f"Something went wrong. The request id is {request_id.get()}.")
