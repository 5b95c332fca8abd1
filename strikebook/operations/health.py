"""What a load balancer asks."""

from collections.abc import Callable

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse

from refdata.api.counting import cache_fault
from refdata.db.migration_state import is_migrated, unknown_migrations
from strikebook.operations.metrics import metrics


def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "alive"})


def ready(request: HttpRequest) -> JsonResponse:
    try:
        if not is_migrated():
            status = "the database is not migrated"
        elif unknown_migrations():
            status = "a later version has upgraded the database"
        else:
            status = "ready"
    except DatabaseError:
        status = "the database cannot be reached"
    answer = {"status": status}
    if settings.STRIKEBOOK_CACHE_URL:
        # A server without its cache still answers rightly, so it stays ready.
        answer["cache"] = "down: each worker counts rate limits alone" if cache_fault() else "up"
    return JsonResponse(answer, status=200 if status == "ready" else 503)


PROBES: dict[str, Callable[[HttpRequest], HttpResponse]] = {"/healthz": alive, "/readyz": ready, "/metrics": metrics}
