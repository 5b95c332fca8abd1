"""What is listed stays listed while the rules change around it, and the review says what happens to it."""

from datetime import timedelta

import pytest
from django.utils import timezone

from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from strikes.engine.days.months import Month
from strikes.rules import snapshot
from tests.staff import about_expiry, approve, edit, holiday, publish, record, submit
from tests.strikes.market import counts


def test_a_shorter_cycle_hides_nothing(axa, listed, run, client, signed_in):
    before = listed("AXA", "2015-06-03")
    request = submit(edit(kinds.PRODUCTS, "AXA", cycle="EQUITY-12"), correction="Was wrong")
    assert "leaves 42 listed series outside the rules" in signed_in("checker").get(request.get_absolute_url()).text
    approve(request)
    run("2015-06-04", "AXA")
    assert listed("AXA", "2015-06-04") == before
    assert listed("AXA", "2019-12-20", expiry="2019-12-20") == {"2019-12-20": before["2019-12-20"]}
    assert listed("AXA", "2019-12-23") == {}
    assert "2019-12-20" in client.get("/products/AXA/?date=2015-06-04").text


def test_a_later_listing_date_hides_nothing(axa, listed, api, client):
    change = edit(kinds.PRODUCTS, "AXA", listed_from="2016-01-04")
    assert counts(change) == {"ended": 0, "moved": 0, "outside": 98, "adjusted": 0}
    publish(change)
    assert sum(map(len, listed("AXA", "2015-06-03").values())) == 98
    assert client.get("/products/AXA/?date=2015-06-03").status_code == 200
    assert api("products/AXA/series/", date="2015-06-02").status_code == 400


def test_strikes_that_a_corrected_model_leaves_off_its_grid_are_counted(ogbl):
    whole_points = [{"months": None, "strikes_each_side": 4, "bands": [{"lower": "0", "interval": "1"}]}]
    assert counts(edit(kinds.STRIKE_MODELS, "STEP-050", terms=whole_points))["outside"] == 9 * 4


def test_a_monthly_moved_onto_a_weeklys_day_leaves_that_weekly_and_invents_none(ogbl, api, run, client):
    change = about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-28")
    assert counts(change) == {"ended": 0, "moved": 9, "outside": 0, "adjusted": 0}
    before = api("products/OGBL/calendar/", year=2015).json()["expiries"]
    publish(change)
    assert run("2015-06-04", "OGBL").added == 0
    rows = api("products/OGBL/series/", date="2015-08-28", expiry="2015-08-28").json()["results"]
    assert [row["week"] for row in rows] == [None] * 9 + [4] * 9
    assert len(api("products/OGBL/ladders/", date="2015-06-04", expiry="2015-08-28").json()["ladders"]) == 2
    after = api("products/OGBL/calendar/", year=2015).json()["expiries"]
    new = [(each["expiry"], each["week"], each["first_listed"]) for each in after if each not in before]
    assert ("2015-08-21", 3, "2015-07-20") in new
    assert min(first_listed for _expiry, week, first_listed in new if week) >= "2015-06-03"
    feed = client.get("/api/v1/products/OGBL/calendar/?year=2015&format=ics").text
    assert "OGBL-2015-09@" in feed and "OGBL-2015-09-W4@" in feed


def test_a_move_shows_from_its_announcement_and_a_second_keeps_the_first(api):
    def expiries(day):
        found = api("products/OGBL/expiries/", date=day).json()["expiries"]
        return {(each["contract_month"], each["week"]): (each["expiry"], each["first_listed"]) for each in found}

    def move(to, announced_on):
        publish(about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date=to, announced_on=announced_on))

    before = expiries("2015-07-31")
    move("2015-08-28", "2015-08-01")
    move("2015-08-27", "2015-08-10")
    assert expiries("2015-07-31") == before
    assert [expiries(day)["2015-09", None][0] for day in ("2015-08-07", "2015-08-10")] == ["2015-08-28", "2015-08-27"]
    assert expiries("2015-08-03")["2015-09", 3] == ("2015-08-21", "2015-08-03")
    assert expiries("2015-08-03")["2015-09", 4] == before["2015-09", 4]
    assert expiries("2015-08-03")["2015-10", 3] == before["2015-10", 3]


def test_moving_a_future_expiry_corrects_nothing_even_if_it_waits_a_day(db, monkeypatch):
    month = Month.of(snapshot.today()).quarter_month + 3
    exchange = snapshot.current().exchange
    new_day = exchange.before(exchange.on_or_before(month.fridays[2]))
    request = submit(about_expiry(kinds.OVERRIDES, "AXA", str(month), last_trading_date=str(new_day)))
    next_day = exchange.after(snapshot.today())
    assert Review(request).changes[0].after["announced_on"] == str(next_day)
    for day, expected in ((next_day, None), (next_day + timedelta(days=1), next_day)):
        monkeypatch.setattr(timezone, "localdate", lambda moment=None, day=day: day)
        assert Review(request).corrects_from == expected


def test_a_move_cannot_be_announced_after_the_expiry(db):
    late = about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-27", announced_on="2015-08-24")
    with pytest.raises(Conflict, match="ends on 2015-08-21, before this is announced"):
        publish(late)


def test_a_day_that_is_closed_after_its_run_keeps_its_series(axa, api, client):
    publish(holiday("EUREX", "2015-06-03"))
    answer = api("series/", listed_on="2015-06-03").json()
    assert (answer["listed_on"], len(answer["results"])) == ("2015-06-03", 98)
    assert "LEPO" in client.get("/series/?date=2015-06-03").text
    assert api("series/", listed_on="2015-06-06").json()["listed_on"] == "2015-06-08"


def test_a_product_with_series_keeps_its_family(axa):
    bond = {name: record(kinds.PRODUCTS, "OGBS")[name] for name in ("cycle", "future", "close_of_trading")}
    with pytest.raises(Conflict, match="another family"):
        publish(edit(kinds.PRODUCTS, "AXA", **bond, tick_size="1", tick_value="1", price_decimals=2))


def test_a_closure_moves_no_expiry_to_before_its_announcement(ogbl, listed, api):
    """With Monday closed, one exchange day follows the last Friday, and the rule would give 19 June."""
    publish(holiday("EUREX", "2015-06-29", announced_on="2015-06-23"))
    assert "2015-06-26" in listed("OGBL", "2015-06-23")
    assert api("products/OGBL/expiries/", date="2015-06-23").json()["expiries"][0]["expiry"] == "2015-06-26"


def test_series_follow_their_expiry_when_its_date_moves(load, run, api):
    load("2015-06-02,OGBS,111,2015-09")
    run("2015-06-03", "OGBS")
    publish(about_expiry(kinds.OVERRIDES, "OGBS", "2015-09", last_trading_date="2015-08-27"))
    rows = api("products/OGBS/series/", date="2015-06-03", expiry="2015-08-27").json()["results"]
    assert ([row["expiry"] for row in rows], run("2015-06-03", "OGBS").added) == (["2015-08-27"] * 9, 0)
