"""The page that closes the exchange for one day."""

from datetime import timedelta

import pytest

from refdata.records import kinds
from strikes.engine.days.months import Month
from strikes.rules import snapshot
from tests.refdata.admin.forms import record_url, save
from tests.staff import publish_draft

pytestmark = pytest.mark.django_db


def a_future_expiry_day():
    exchange = snapshot.current().exchange
    fridays = ((Month.of(snapshot.today()) + ahead).fridays[2] for ahead in (2, 3))
    return next(day for day in fridays if exchange.is_open(day) and exchange.is_open(day - timedelta(days=1)))


def test_one_closure_is_a_forward_change_and_its_notice_names_the_moved_expiry(maker, client):
    day, url = a_future_expiry_day(), "/admin/refdata/calendar/EUREX/closure/"
    assert url in maker.get("/admin/refdata/calendar/").text
    assert "Weekends" in save(maker, url, date=day + timedelta(days=1)).text
    assert "given twice" in save(maker, url, date="2040-12-25").text
    save(maker, url, date=day, name="A state funeral")
    save(maker, record_url(kinds.CALENDARS, "EUREX"), source="The table keeps the announcement.")
    notice = f"/notices/{publish_draft().number}/"
    text = client.get(notice).text
    assert f"there is no trading on {day.day} {day:%B %Y} (A state funeral)" in text
    assert f"moves from {day.day} {day:%B %Y} to {day.day - 1} {day:%B %Y} for: " in text and "AXA" in text
    assert "correction" not in text and "differ from the rules" not in text
    assert f"auf den {day.day - 1}. " in client.get(f"{notice}?lang=de").text
