"""The event that says that a dated change has taken effect."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from refdata.ledger import bookmarks, effective
from tests.staff import SOON, amendment, convert, publish

pytestmark = pytest.mark.django_db


def test_a_dated_change_makes_one_event_on_its_day_and_none_before(api, monkeypatch):
    publish(convert(groups=["FR12"]), amendment("AXA", SOON, name="New"))
    before, day, localdate = bookmarks.now().number, date.fromisoformat(SOON), timezone.localdate
    effective.announce(day, "test")
    assert bookmarks.now().number == before
    monkeypatch.setattr(timezone, "localdate", lambda value=None: localdate(value) if value else day + timedelta(2))
    for later in (1, 2):
        effective.announce(day + timedelta(later), "test")
    (event,) = api("events/", after=before).json()["results"]
    assert (event["type"], event["data"]["date"]) == ("effective", SOON)
    assert [change["code"] for change in event["data"]["changes"]] == [f"AXA-{SOON}", "1/99"]
