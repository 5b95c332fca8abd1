"""While the database is away, each attempt takes a pool timeout. Under load, requests would queue behind those."""

import time
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from strikebook.serving.error_pages import unavailable

PAUSE_SECONDS = 0.5


class Outage:
    """Once the database is found away, the next moment's requests get their 503 at once, which empties the queue."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.paused_until = 0.0

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if time.monotonic() < self.paused_until and not request.path_info.startswith(settings.STATIC_URL):
            return unavailable(request)
        response = self.get_response(request)
        if response.status_code == 503 and "Retry-After" in response:
            self.paused_until = time.monotonic() + PAUSE_SECONDS
        return response
