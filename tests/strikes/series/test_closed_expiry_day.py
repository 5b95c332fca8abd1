"""The exchange closes on an expiry's day, and the expiry moves to the day on which it opens again."""

from datetime import datetime
from typing import NamedTuple

import pytest
from django.utils import timezone

from refdata.errors import Conflict
from refdata.records import kinds, state
from tests.consumers import Mirror
from tests.staff import about_expiry, holiday, new_product, publish

pytestmark = pytest.mark.django_db


class Case(NamedTuple):
    """An expiry that is due on a Friday in June 2015."""

    product: str
    month: str
    week: int | None
    friday: int

    def day(self, after_friday):
        return None if after_friday is None else f"2015-06-{self.friday + after_friday:02}"

    def closure(self, announced):
        return holiday("EUREX", self.day(FRIDAY), announced_on=self.day(announced))

    def override(self, announced):
        dates = {"last_trading_date": self.day(MONDAY), "announced_on": self.day(announced)}
        return about_expiry(kinds.OVERRIDES, self.product, self.month, self.week, **dates)

    def of(self, rows):
        return [row for row in rows if (row["contract_month"], row["week"]) == (self.month, self.week)]


WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, MONDAY, TUESDAY = -2, -1, 0, 1, 3, 4
SHARE = Case("NEW", "2015-06", None, 19)
OTHERS = [Case("NEW", "2015-06", 2, 12), Case("OGBL", "2015-07", None, 26), Case("OGBL", "2015-07", 2, 12)]


@pytest.fixture
def today_is(monkeypatch):
    return lambda day: monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{day}T12:00Z"))


@pytest.fixture
def market(load, run, api, client):
    """List a case's product up to a day. What is returned checks that the expiry lives through Monday."""

    def begin(case, reached):
        publish(new_product("NEW", weeklies_from="2015-01-05" if case.week else None))
        for day in map(case.day, (-3, WEDNESDAY, THURSDAY)):
            load(f"{day},NEW,100", f"{day},OGBL,150,2015-09", f"{day},OGBL,150,2015-12")
        for day in range(WEDNESDAY, reached + 1):
            run(case.day(day), case.product)

        def answer(route, day):
            return api(f"products/{case.product}/{route}/", date=case.day(day)).json()

        def ids(rows):
            return {row["id"] for row in case.of(rows)}

        listed = ids(answer("series", WEDNESDAY)["results"])
        (expiry,) = case.of(answer("expiries", WEDNESDAY)["expiries"])
        follower = Mirror(client, date=case.day(WEDNESDAY)).read_all()
        assert listed

        def check():
            run(case.day(MONDAY), case.product)
            follower.read_all()
            for day in (WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, MONDAY, TUESDAY):
                expected = listed if day <= MONDAY else set()
                assert ids(answer("series", day)["results"]) == expected
                assert ids(follower.live(case.day(day)).values()) == expected
                assert ids(api("series/live/", date=case.day(day)).json()["results"]) == expected
            assert case.of(answer("expiries", MONDAY)["expiries"])[0]["first_listed"] == expiry["first_listed"]
            assert {row["expiry"] for row in case.of(answer("series", MONDAY)["results"])} == {case.day(MONDAY)}
            assert case.of(answer("expiries", TUESDAY)["expiries"]) == []

        return check

    return begin


@pytest.mark.parametrize(
    ("closure", "override"),
    [
        (WEDNESDAY, THURSDAY),
        (THURSDAY, THURSDAY),
        (THURSDAY, FRIDAY),
        (FRIDAY, THURSDAY),
        (FRIDAY, FRIDAY),
        (FRIDAY, SATURDAY),
        (FRIDAY, MONDAY),
        (None, FRIDAY),
        (FRIDAY, None),
    ],
)
def test_the_series_live_through_monday_whenever_it_is_announced(market, closure, override):
    check = market(SHARE, reached=FRIDAY)
    publish(SHARE.closure(closure), SHARE.override(override))
    check()


@pytest.mark.parametrize("case", OTHERS, ids=["weekly", "bond", "bond weekly"])
@pytest.mark.parametrize(("closure", "override"), [(THURSDAY, FRIDAY), (FRIDAY, FRIDAY), (FRIDAY, MONDAY)])
def test_so_do_weeklies_and_bond_options(market, case, closure, override):
    check = market(case, reached=THURSDAY)
    publish(case.closure(closure))
    publish(case.override(override))
    check()


@pytest.mark.parametrize("order", ["together", "closure first", "override first"])
@pytest.mark.parametrize(("today", "reached"), [(THURSDAY, THURSDAY), (THURSDAY, FRIDAY), (FRIDAY, FRIDAY)])
def test_announcements_that_are_filled_in_do_that_and_leave_earlier_days_alone(
    market, today_is, api, today, reached, order
):
    check = market(SHARE, reached)
    before = api("products/NEW/expiries/", date=SHARE.day(WEDNESDAY)).json()["expiries"]
    today_is(SHARE.day(today))
    changes = [SHARE.closure(None), SHARE.override(None)]
    if order == "together":
        publish(*changes)
    else:
        for change in changes if order == "closure first" else reversed(changes):
            publish(change)
    check()
    assert api("products/NEW/expiries/", date=SHARE.day(WEDNESDAY)).json()["expiries"] == before


@pytest.mark.parametrize("today", [FRIDAY, SATURDAY, MONDAY])
def test_the_move_can_follow_mondays_run(market, today_is, run, today):
    check = market(SHARE, reached=FRIDAY)
    publish(SHARE.closure(FRIDAY))
    run(SHARE.day(MONDAY), "NEW")
    today_is(SHARE.day(today))
    publish(SHARE.override(None))
    assert [each["announced_on"] for each in state.current()[kinds.OVERRIDES].values()] == [SHARE.day(MONDAY)]
    check()


def test_the_next_expiry_waits_for_the_one_that_was_moved(api):
    publish(new_product("NEW"), SHARE.closure(FRIDAY), SHARE.override(FRIDAY))
    monday, tuesday = (api("products/NEW/expiries/", date=SHARE.day(day)).json() for day in (MONDAY, TUESDAY))
    assert [monday["expiries"][-1]["expiry"], tuesday["expiries"][-1]["expiry"]] == ["2016-03-18", "2016-06-17"]


def test_a_weekly_that_the_rule_itself_puts_off_keeps_its_series(load, run, listed):
    """Friday is the first of the month, so the weekly ends on the day after."""
    publish(new_product("NEW", weeklies_from="2015-01-05"))
    load("2016-03-30,NEW,100")
    run("2016-03-31", "NEW")
    strikes = listed("NEW", "2016-03-31")["2016-04-01"]
    publish(holiday("EUREX", "2016-04-01", announced_on="2016-04-01"))
    assert listed("NEW", "2016-04-04")["2016-04-04"] == strikes


def test_without_an_override_the_expiry_is_over_on_monday(market, api):
    market(SHARE, reached=FRIDAY)
    publish(SHARE.closure(FRIDAY))
    assert SHARE.of(api("products/NEW/series/", date=SHARE.day(MONDAY)).json()["results"]) == []


@pytest.mark.parametrize(("closure", "override"), [(None, SATURDAY), (THURSDAY, MONDAY)])
def test_an_expiry_that_has_had_its_last_day_is_not_brought_back(closure, override):
    publish(new_product("NEW"), *([SHARE.closure(closure)] if closure else []))
    with pytest.raises(Conflict, match="before this is announced"):
        publish(SHARE.override(override))
