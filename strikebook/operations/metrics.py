"""Figures for Prometheus. They are read from the database, so any one server gives them all."""

import secrets
from collections.abc import Iterator

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from refdata.ledger import bookmarks
from refdata.models import LedgerEntry, Subscription
from strikes.prices.stored_prices import held_prices
from strikes.rules import snapshot
from strikes.run import readiness


def metrics(request: HttpRequest) -> HttpResponse:
    token = settings.STRIKEBOOK_METRICS_TOKEN
    if not token:
        return JsonResponse({"detail": "Metrics are off."}, status=404)
    if not secrets.compare_digest(request.headers.get("Authorization", "").encode(), f"Bearer {token}".encode()):
        return JsonResponse({"detail": "Give the metrics token."}, status=401, headers={"WWW-Authenticate": "Bearer"})
    try:
        return HttpResponse(generate_latest(_Figures()), CONTENT_TYPE_LATEST, headers={"Cache-Control": "no-store"})
    except DatabaseError:
        return JsonResponse({"detail": "The database cannot be reached."}, status=503)


class _Figures(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        book = snapshot.current()
        yield GaugeMetricFamily("strikebook_revision", "The latest revision.", book.revision)
        yield GaugeMetricFamily("strikebook_held_prices", "Prices that wait for an operator.", held_prices().count())
        yield from _listing(book)
        yield from _webhooks()


def _listing(book: snapshot.Snapshot) -> Iterator[GaugeMetricFamily]:
    listed = GaugeMetricFamily("strikebook_day_listed", "1 if all products have been run for the day.", labels=["day"])
    waiting = GaugeMetricFamily("strikebook_products_waiting", "Products not run for the day.", labels=["day"])
    for name, found in readiness.today_and_next(book).items():
        listed.add_metric([name], not found.waiting)
        waiting.add_metric([name], len(found.waiting))
    yield from (listed, waiting)


def _webhooks() -> Iterator[GaugeMetricFamily]:
    labels = ["id", "name", "active"]
    events = GaugeMetricFamily("strikebook_webhook_lag_events", "Events that a subscriber lacks.", labels=labels)
    seconds = GaugeMetricFamily("strikebook_webhook_lag_seconds", "The age of the oldest of those.", labels=labels)
    last = bookmarks.now().number
    for each in Subscription.objects.all():
        values = [str(each.pk), each.name, str(each.is_active).lower()]
        oldest = LedgerEntry.objects.filter(number=each.delivered + 1).values_list("at", flat=True).first()
        events.add_metric(values, max(0, last - each.delivered))
        seconds.add_metric(values, (timezone.now() - oldest).total_seconds() if oldest else 0)
    yield from (events, seconds)
