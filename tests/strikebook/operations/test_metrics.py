"""The figures that monitoring reads."""

from datetime import UTC, datetime

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from refdata.ledger import bookmarks
from refdata.models import Subscription
from strikebook import demo_market

pytestmark = pytest.mark.django_db


def test_metrics_are_closed_by_default_and_tell_of_the_day_and_of_webhooks(client, settings, monkeypatch):
    def figures():
        text = client.get("/metrics", headers={"Authorization": "Bearer secret"}).text
        samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
        return {(each.name, each.labels.get("day")): each.value for each in samples}

    assert client.get("/metrics").status_code == 404
    settings.STRIKEBOOK_METRICS_TOKEN = "secret"
    assert client.get("/metrics", headers={"Authorization": "Bearer other"}).status_code == 401
    Subscription.objects.create(name='A "b"', url="http://127.0.0.1/", delivered=bookmarks.now().number - 2)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2050, 6, 3, 10, tzinfo=UTC))  # A Friday.
    before = figures()
    assert (before["strikebook_day_listed", "today"], before["strikebook_products_waiting", "next"]) == (0, 83)
    assert before["strikebook_webhook_lag_events", None] == 2 and before["strikebook_webhook_lag_seconds", None] > 0
    monkeypatch.setattr(demo_market, "WEEKS", 0)
    demo_market.add_recent_weeks()
    assert figures()["strikebook_day_listed", "today"] == 1
    monkeypatch.setattr(timezone, "now", lambda: datetime(2050, 6, 4, 10, tzinfo=UTC))
    assert [figures()["strikebook_day_listed", day] for day in ("today", "next")] == [1, 0]
