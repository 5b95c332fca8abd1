"""What the front pages and the trader's pages say of the days to come, and of days that were missed."""

from datetime import UTC, date, datetime

import pytest
from django.utils import timezone

from refdata.records import kinds
from tests.staff import about_expiry, amendment, edit, holiday, publish, submit, withdrawal

pytestmark = pytest.mark.django_db


@pytest.fixture
def on(monkeypatch):
    def travel(day):
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{day}T10:00").replace(tzinfo=UTC))

    return travel


def moved(product, month, day, announced_on):
    return about_expiry(kinds.OVERRIDES, product, month, last_trading_date=day, announced_on=announced_on)


def test_the_calendar_opens_on_twelve_months_and_knows_what_is_approved(client):
    publish(moved("CAR", "2016-01", "2015-12-30", "2015-12-22"), edit(kinds.PRODUCTS, "PEU", retired_on="2015-12-29"))
    page = client.get("/products/CAR/calendar/?date=2015-12-21").context
    assert [str(each.last_trading_day) for each in page["coming"][:2]] == ["2015-12-30", "2016-02-19"]
    assert (page["months"][0][0], page["months"][-1][0]) == (date(2015, 12, 1), date(2016, 11, 1))
    assert client.get("/products/PEU/calendar/?date=2015-12-21").context["coming"] == []
    assert client.get("/products/CAR/calendar/?date=2015-12-21&year=2015").context["months"][0][0] == date(2015, 1, 1)


def test_the_product_page_announces_a_move_and_what_is_withdrawn(client):
    publish(moved("CAR", "2016-01", "2015-12-30", "2015-12-22"), withdrawal("CAR", "2015-12-23", strikes="40"))
    notes = [event.note for event in client.get("/products/CAR/?date=2015-12-21").context["coming"]]
    assert notes == [
        "The series with strikes 40: A mistake",
        "The last trading day of CAR 2016-01 is set to 2015-12-30.",
    ]


def test_the_next_two_weeks_have_the_days_on_which_things_happen(signed_in, on):
    on("2050-06-01")
    publish(
        holiday("EUREX", "2050-06-08", name="Storm", announced_on="2050-06-02"),
        moved("CAR", "2050-06", "2050-06-10", "2050-06-02"),
        edit(kinds.PRODUCTS, "PEU", retired_on="2050-06-13"),
    )
    on("2050-06-03")
    assert [(each.day.day, each.text) for each in signed_in("auditor").get("/admin/").context["coming"]] == [
        (8, "Calendar EUREX is closed. Storm"),
        (10, "The last trading day of CAR 2050-06 is set to 2050-06-10."),
        (13, "PEU: Retired"),
    ]


def test_a_request_whose_date_has_come_leads_and_offers_no_approval(signed_in, on):
    on("2050-06-01")
    later, overdue = (submit(amendment("AXA", day, name="New")) for day in ("2050-07-01", "2050-06-02"))
    on("2050-06-03")
    checker = signed_in("checker")
    waiting = checker.get("/admin/").context["of_checker"]["waiting"]
    assert [(each.request, each.is_overdue) for each in waiting] == [(overdue, True), (later, False)]
    assert signed_in("maker").get("/admin/").text.count("its date has come") == 1
    assert ["button approve" in checker.get(each.get_absolute_url()).text for each in (overdue, later)] == [False, True]


@pytest.mark.parametrize(("today", "skipped"), [("2015-06-04", None), ("2015-06-05", date(2015, 6, 4))])
def test_the_operator_hears_of_a_day_that_was_never_run(signed_in, command, file, on, today, skipped):
    command("load_series", file("date,product,expiry,strikes\n2015-06-03,AXA,2015-06-19,22 23 24"))
    on(today)
    assert signed_in("operator").get("/admin/").context["of_operator"]["skipped"] == skipped
