"""What a load balancer asks."""

from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse

from refdata.migrated import is_migrated


def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "alive"})


def ready(request: HttpRequest) -> JsonResponse:
    try:
        status = "ready" if is_migrated() else "the database is not migrated"
    except DatabaseError:
        status = "the database cannot be reached"
    return JsonResponse({"status": status}, status=200 if status == "ready" else 503)


PROBES = {"/healthz": alive, "/readyz": ready}
