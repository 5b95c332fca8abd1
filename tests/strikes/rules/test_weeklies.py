"""Weeklies on shares and indexes."""

from datetime import date, timedelta

import pytest

from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from tests.staff import SOON, about_expiry, amendment, draft, edit, holiday, new_product, publish

pytestmark = pytest.mark.django_db


@pytest.fixture
def weeklies(api):
    publish(
        edit(kinds.PRODUCTS, "AXA", weeklies_from="2015-01-02"),
        new_product("ITA", group="IT11", weeklies_from="2015-01-02"),
    )
    return lambda code, day: [
        (each["week"], each["expiry"], each["contract_month"], each["first_listed"])
        for each in api(f"products/{code}/expiries/", date=day).json()["expiries"]
        if each["week"]
    ]


def test_the_weeklies_that_eurex_listed_and_a_successor_on_the_last_day(weeklies, api):
    assert weeklies("AXA", "2015-06-03") == [
        (1, "2015-06-05", "2015-06", "2015-05-04"),
        (2, "2015-06-12", "2015-06", "2015-05-08"),
        (4, "2015-06-26", "2015-06", "2015-05-22"),
        (5, "2015-07-31", "2015-07", "2015-05-29"),
    ]
    assert (1, "2015-07-03", "2015-07", "2015-06-05") in weeklies("AXA", "2015-06-05")
    assert [len(weeklies("AXA", f"2015-06-0{day}")) for day in (4, 5, 8)] == [4, 5, 4]
    assert [each[1] for each in weeklies("AXA", "2026-12-21")][:2] == ["2026-12-23", "2027-01-04"]
    assert weeklies("ITA", "2015-06-03")[0][1] == "2015-06-04"
    assert api("products/AXA/ladders/", date="2015-06-03", price="23").json()["ladders"][0]["lepo"] == "0.01"


def test_pages_feeds_and_the_notice_have_them(weeklies, client, api):
    assert "ahead of the Friday of its week" in client.get("/products/ITA/?date=2015-06-03&price=20").text
    assert "AXA-2015-07-W5@strikebook" in api("products/AXA/calendar/", year=2015, format="ics").text
    assert len(api("products/AXA/calendar/", year=2016).json()["expiries"]) == 53  # That year's Fridays.
    assert "AXA, ITA: weekly expiries are listed from 2 January 2015" in client.get("/notices/4/").text


def test_weeklies_meet_overrides_closures_and_a_move_to_another_group(weeklies):
    with pytest.raises(Conflict, match="no such weekly"):
        publish(about_expiry(kinds.OVERRIDES, "AXA", "2015-06", 3, last_trading_date="2015-06-18"))
    publish(holiday("EUREX", "2015-06-12", announced_on="2015-06-08"), amendment("ITA", "2015-06-05", group="DE11"))
    assert [dict(each[:2] for each in reversed(weeklies("AXA", day)))[2] for day in ("2015-06-05", "2015-06-08")] == [
        "2015-06-12",
        "2015-06-11",
    ]
    assert [each[1] for each in weeklies("ITA", "2015-06-05")] == [
        "2015-06-11",
        "2015-06-25",
        "2015-07-02",
        "2015-07-30",
    ]
    assert (1, "2015-08-07") in [each[:2] for each in weeklies("ITA", "2015-07-02")]


def test_the_review_finds_the_day_on_which_a_successor_first_differs(weeklies):
    friday = date.fromisoformat(SOON)
    while friday.weekday() != 4 or not 8 <= friday.day <= 14:
        friday += timedelta(days=1)
    (effect,) = Review(draft(edit(kinds.PRODUCTS, "AXA", no_new_expiries_from=friday.isoformat()))).effects
    assert effect.ladders_from == friday
