"""Error answers: JSON under the API's prefix, and elsewhere a page that says what to do next."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from strikebook.serving.logs import request_id

API_PREFIX = "/api/"
_COLLISION = (409, _("This step collided with another one, and the database took it back. Try it again."))
#: By PostgreSQL's code, the failures of one step in a database that is there.
_REFUSALS = {
    "40P01": _COLLISION,
    "55P03": _COLLISION,
    "57014": (503, _("The database broke this step off, because it took too long. Nothing was stored.")),
    "25006": (503, _("The database is read-only at present. Nothing was stored.")),
    "53100": (503, _("The database has no room left. Nothing was stored.")),
}


def refusal(request: HttpRequest, status: int, detail: str, message: str = "", template: str = "") -> HttpResponse:
    """The page is rendered without the request, because looking up its user may be just what failed."""
    if request.path_info.startswith(API_PREFIX):
        return JsonResponse({"detail": detail}, status=status)
    context = {"message": message, "request_id": request_id.get()}
    return HttpResponse(render_to_string(template or f"{status}.html", context), status=status)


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
    code = getattr(error and error.__cause__, "sqlstate", None)
    if code in _REFUSALS:
        status, message = _REFUSALS[code]
        return refusal(request, status, str(message), str(message), template="409.html")
    if isinstance(error, OperationalError | InterfaceError):
        return unavailable(request)
    return refusal(request, 500, f"Something went wrong. The request id is {request_id.get()}.")
