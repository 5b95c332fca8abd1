"""Sending a subscriber what it has not had: in order, at least once, and with no transaction open meanwhile."""

import logging
import operator
import secrets
from collections.abc import Callable
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from refdata.ledger import bookmarks
from refdata.ledger_format import timestamp
from refdata.models import LedgerEntry, Subscription
from refdata.webhooks.sending import Result, send

logger = logging.getLogger("strikebook.webhooks")

#: Well above the longest that one request can take. A killed worker's subscriptions wait so long.
LEASE = timedelta(minutes=2)
FIRST_PAUSE = timedelta(seconds=5)
LONGEST_PAUSE = timedelta(hours=1)


def behind() -> QuerySet[Subscription]:
    return Subscription.objects.filter(is_active=True, delivered__lt=bookmarks.now().number)


def due() -> QuerySet[Subscription]:
    now = timezone.now()
    is_free = Q(leased_until=None) | Q(leased_until__lt=now)
    return behind().filter(is_free, Q(next_attempt_at=None) | Q(next_attempt_at__lte=now))


def deliver(
    pk: int, should_stop: Callable[[], bool] = lambda: False, in_database: Callable[..., Any] = operator.call
) -> None:
    """Until the subscriber is up to date or fails. If another worker is at it, do nothing.

    Each step that needs the database is called through `in_database`, which may run it on another thread.
    """
    lease = secrets.token_hex(16)
    if not in_database(_take_lease, pk, lease):
        return
    held = Subscription.objects.filter(pk=pk, lease=lease)
    try:
        while not should_stop():
            subscription, entry = in_database(_next_event, held)
            if entry is None:
                break
            event = entry.public
            result = send(subscription, f"evt_{entry.number}_{entry.digest[:16]}", {**event, "timestamp": event["at"]})
            in_database(_record, held, subscription, entry.number, result)
            if not result.is_success:
                break
    finally:
        in_database(lambda: held.update(lease="", leased_until=None))


def _take_lease(pk: int, lease: str) -> bool:
    return due().filter(pk=pk).update(lease=lease, leased_until=timezone.now() + LEASE) > 0


def _next_event(held: QuerySet[Subscription]) -> tuple[Subscription | None, LedgerEntry | None]:
    held.update(leased_until=timezone.now() + LEASE)
    subscription = held.filter(is_active=True).first()
    if subscription is None:
        return None, None
    return subscription, LedgerEntry.objects.defer("private").filter(number__gt=subscription.delivered).last()


def _record(held: QuerySet[Subscription], subscription: Subscription, number: int, result: Result) -> None:
    now = timezone.now()
    outcome: dict[str, object] = {"last_attempt_at": now, "last_result": f"Event {number}: {result.text}"}
    if result.is_success:
        outcome |= {"delivered": number, "failures": 0, "next_attempt_at": None}
    else:
        logger.warning("Webhook %s, event %s: %s", subscription.name, number, result.text)
        pause = _pause(subscription.failures, result.retry_after)
        outcome |= {"failures": subscription.failures + 1, "next_attempt_at": now + pause}
        if result.status == HTTPStatus.GONE:
            outcome["is_active"] = False
    # A replay that was asked for meanwhile has moved the cursor, and wins.
    held.filter(delivered=subscription.delivered).update(**outcome)


def _pause(earlier_failures: int, retry_after: float) -> timedelta:
    doubled = FIRST_PAUSE.total_seconds() * 2 ** min(earlier_failures, 20)
    seconds = max(doubled, retry_after)
    return timedelta(seconds=min(seconds, LONGEST_PAUSE.total_seconds()))


def send_test(subscription: Subscription) -> Result:
    """It is no event, and does not move the cursor."""
    now = timezone.now()
    result = send(
        subscription, f"test_{secrets.token_hex(8)}", {"type": "test", "timestamp": timestamp(now), "data": {}}
    )
    Subscription.objects.filter(pk=subscription.pk).update(last_attempt_at=now, last_result=f"Test: {result.text}")
    return result


def replay(subscription: Subscription, first: int) -> None:
    Subscription.objects.filter(pk=subscription.pk).update(delivered=first - 1, failures=0, next_attempt_at=None)
