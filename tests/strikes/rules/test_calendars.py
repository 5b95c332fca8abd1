"""Products with a calendar of their own, and closures that are announced late."""

import pytest

from refdata.records import kinds
from strikes.rules import snapshot
from strikes.run.daily_run import list_series, run_days
from tests.staff import amendment, edit, holiday, new_product, publish, record

pytestmark = pytest.mark.django_db


def own_calendar(code, *days):
    holidays = [{"date": f"{year}-01-01"} for year in range(2000, 2061)] + [{"date": day} for day in days]
    return edit(kinds.CALENDARS, code, first_year=2000, last_year=2060, holidays=holidays)


def test_a_groups_own_calendar_moves_its_last_trading_days_back(expiries, api):
    publish(own_calendar("XSTO", "2015-06-19", "2015-06-10"), edit(kinds.GROUPS, "SE11", calendar="XSTO"))
    publish(new_product("ERIC", group="SE11"), amendment("AKE", "2015-06-01", group="SE11"))
    assert expiries("ERIC", "2015-06-10")[:2] == ["2015-06-18", "2015-07-17"]
    assert api("products/ERIC/expiries/", date="2015-06-10").json()["date"] == "2015-06-10"
    assert expiries("AKE", "2015-06-10")[0] == expiries("AXA", "2015-06-10")[0] == "2015-06-19"


def test_a_product_is_listed_on_a_day_that_only_its_calendar_has_open(command, file, api):
    cycle = edit(kinds.CYCLES, "OWN", max_term_months=3, monthly=3, calendar="OWN")
    publish(own_calendar("OWN"), cycle, new_product("OWN", cycle="OWN"))
    command("load_prices", file("date,product,price\n2015-04-30,OWN,23\n2015-04-30,AXA,23"))
    book = snapshot.current()
    (day,) = run_days(book, snapshot.today().replace(2015, 5, 1))
    assert (str(day), list_series(book, day, by="test").added) == ("2015-05-01", 3 * 7)
    assert len(api("series/", listed_on="2015-05-01").json()["results"]) == 21


def test_a_move_to_a_cycle_with_another_calendar_leaves_earlier_days_closed(api):
    publish(own_calendar("OWN"), edit(kinds.CYCLES, "OWN", max_term_months=3, monthly=3, calendar="OWN"))
    publish(amendment("AKE", "2016-01-04", cycle="OWN"))
    answered = [api("products/AKE/expiries/", date=day).json()["date"] for day in ("2015-05-01", "2017-05-01")]
    assert answered == ["2015-05-04", "2017-05-01"]


def test_a_closure_shows_from_its_announcement(expiries):
    publish(holiday("EUREX", "2015-07-17", announced_on="2015-06-10"))
    assert [expiries("AXA", day)[1] for day in ("2015-06-09", "2015-06-10")] == ["2015-07-17", "2015-07-16"]
    assert record(kinds.CALENDARS, "EUREX")["holidays"][0]["announced_on"] is None
