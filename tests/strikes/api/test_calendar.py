"""A product's expiries and holidays by year, and as a calendar feed."""

from datetime import date

from icalendar import Calendar

from refdata.records import kinds
from tests.staff import about_expiry, publish


def events(api, **params):
    feed = Calendar.from_ical(api("products/OGBS/calendar/", format="ics", **params).content)
    return {str(event["uid"]): event["dtstart"].dt for event in feed.walk("VEVENT")}


def test_a_years_expiries_and_holidays(api):
    answer = api("products/AXA/calendar/", year=2025).json()
    assert [each["expiry"][-2:] for each in answer["expiries"]] == [
        "17",
        "21",
        "21",
        "17",
        "16",
        "20",
        "18",
        "15",
        "19",
        "17",
        "21",
        "19",
    ]
    assert {"date": "2025-04-18", "name": "Good Friday"} in answer["holidays"]
    assert "2025-04-18,holiday,Good Friday" in api("products/AXA/calendar/", year=2025, format="csv").text


def test_a_year_is_given_whole_or_refused(api):
    for year in (2001, 2061):
        assert "2000 to 2060" in api("products/AXA/calendar/", year=year).json()["year"][0]


def test_an_event_keeps_its_uid_when_its_date_moves(api):
    before = events(api, year=2015)
    publish(about_expiry(kinds.OVERRIDES, "OGBS", "2015-09", last_trading_date="2015-08-27"))
    assert before["OGBS-2015-09@strikebook"] == date(2015, 8, 21)
    assert events(api, year=2015) == before | {"OGBS-2015-09@strikebook": date(2015, 8, 27)}


def test_the_feed_looks_years_ahead(api):
    assert len({day.year for day in events(api).values()}) == 6
