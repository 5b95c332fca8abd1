"""What a load balancer asks."""

from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse

from refdata.migrated import is_migrated, unknown_migrations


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
    return JsonResponse({"status": status}, status=200 if status == "ready" else 503)


PROBES = {"/healthz": alive, "/readyz": ready}
