"""What happens to every request first: its id, its client's address, the limits on it, and its line in the log."""

import logging
import random
import re
import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

from refdata.files import limits
from strikebook.operations import health
from strikebook.serving.error_pages import API_PREFIX, refusal
from strikebook.serving.logs import log_quickly, request_id

logger = logging.getLogger("strikebook.requests")

API_BODY_BYTES = 2 * limits.MEGABYTE
#: Above the limit for a file, so that one which is a little too large gets its message on the form.
UPLOAD_BYTES = 2 * limits.FILE_BYTES
_USABLE_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_WITH_PORT = re.compile(r"([0-9.]+):[0-9]+|\[(.+)\](?::[0-9]+)?")
_NUL = "A NUL character is not allowed."


class Entry:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # A probe comes by address and over plain HTTP, so it must not meet the host check or the HTTPS redirect.
        if probe := health.PROBES.get(request.path_info):
            return probe(request)
        started, given = time.perf_counter(), request.META.get("HTTP_X_REQUEST_ID")
        token = request_id.set(
            own_id := given if given and _USABLE_ID.fullmatch(given) else f"{random.getrandbits(64):016x}"
        )
        try:
            if settings.STRIKEBOOK_PROXIES:
                _trust_proxies(request)
            response = _refusal(request) or self.get_response(request)
            response["X-Request-ID"] = own_id
            if response.status_code == 304:
                del response["Content-Length"]
            fields = {
                "method": request.method,
                "path": request.path,
                "status": response.status_code,
                "ms": round(1000 * (time.perf_counter() - started), 1),
                "client": request.META.get("REMOTE_ADDR"),
            }
            log_quickly(logger, "request", fields)
            return response
        finally:
            request_id.reset(token)


def largest_body(path: str) -> int:
    return API_BODY_BYTES if path.startswith(API_PREFIX) else UPLOAD_BYTES


def _trust_proxies(request: HttpRequest) -> None:
    """Each proxy appends the address that it saw, some with its port. Anything further left is the client's claim."""
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    with suppress(IndexError, ValueError):
        hop = hops[-settings.STRIKEBOOK_PROXIES].strip()
        if with_port := _WITH_PORT.fullmatch(hop):
            hop = with_port[1] or with_port[2]
        request.META["REMOTE_ADDR"] = str(ip_address(hop))


def _refusal(request: HttpRequest) -> HttpResponse | None:
    is_api, query = request.path_info.startswith(API_PREFIX), request.META.get("QUERY_STRING", "")
    if "\x00" in request.path_info:
        return refusal(request, 404, _NUL)
    # The server blanks a header that has a byte outside ASCII.
    if settings.STRIKEBOOK_PROXIES and request.META.get("HTTP_X_FORWARDED_FOR") == "":
        return refusal(request, 400, "X-Forwarded-For is empty, or has a character outside ASCII.")
    if "%00" in query:
        at_fault = {name: [_NUL] for name, values in request.GET.lists() if "\x00" in "".join([name, *values])}
        return JsonResponse(at_fault, status=400) if is_api else refusal(request, 400, _NUL)
    if request.method != "GET":
        length, most = str(request.META.get("CONTENT_LENGTH") or ""), largest_body(request.path_info)
        if length.isdecimal() and int(length) > most:
            return refusal(request, 413, f"The body is larger than the limit of {most // limits.MEGABYTE} MB.")
        if not length and "HTTP_TRANSFER_ENCODING" in request.META:  # Django would read such a body as empty.
            return JsonResponse({"detail": "Send the body with a Content-Length."}, status=411)
    return None
