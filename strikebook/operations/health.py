"""What a load balancer asks."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from refdata.api.counting import cache_fault
from refdata.db.migration_state import is_migrated, unknown_migrations
from refdata.ledger import keys
from strikebook.operations.metrics import metrics

logger = logging.getLogger("strikebook.health")


def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "alive"})


def ready(request: HttpRequest) -> JsonResponse:
    try:
        status = _readiness()
    except DatabaseError:
        status = "the database cannot be reached"
    answer = {"status": status}
    if settings.STRIKEBOOK_CACHE_URL:
        # A server without its cache still answers rightly, so it stays ready.
        answer["cache"] = "down: each worker counts rate limits alone" if cache_fault() else "up"
    return JsonResponse(answer, status=200 if status == "ready" else 503)


def _readiness() -> str:
    """Anyone may read the answer, so details go to the log."""
    if not is_migrated():
        return "the database is not migrated"
    if unknown_migrations():
        return "a later version has upgraded the database"
    if _is_read_only():
        return "the database is read-only"
    if not keys.has_key():  # A probe makes none, so that the right one can still be put back.
        logger.warning("The signing key %s is gone. The next write will make a new one.", keys.generated_key_path())
        return "ready"
    try:
        keys.usable_key()
    except keys.BadKey as error:
        logger.warning("Not ready: %s", error)
        return "the signing key cannot sign"
    return "ready"


def _is_read_only() -> bool:
    """The setting is on for a standby, and also under `default_transaction_read_only`. Or our role may not write."""
    if connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT current_setting('transaction_read_only') = 'on' "
            "OR NOT has_table_privilege('refdata_ledgerentry', 'INSERT')"
        )
        return bool(cursor.fetchone()[0])


PROBES: dict[str, Callable[[HttpRequest], HttpResponse]] = {"/healthz": alive, "/readyz": ready, "/metrics": metrics}
