"""Weeklies on shares and indexes, cycles with a last trading day of their own, and shares in pence."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from strikes.rules import snapshot
from tests.staff import SOON, about_expiry, amendment, draft, edit, holiday, new_product, publish, record

pytestmark = pytest.mark.django_db


def cycle(code, **values):
    return edit(kinds.CYCLES, code, **record(kinds.CYCLES, "EQUITY-60") | {"code": code} | values)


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


@pytest.mark.parametrize(
    ("ends_on", "june", "december"), [("day_after", "06-22", "12-27"), ("day_before", "06-18", "12-20")]
)
def test_a_cycle_with_its_own_day(api, ends_on, june, december):
    publish(cycle("OWN", ends_on=ends_on), new_product("IDX", group=None, cycle="OWN", starting_model="STEP-050"))
    days = [each["expiry"] for each in api("products/IDX/expiries/", date="2015-06-03").json()["expiries"]]
    assert (days[0], days[-2]) == (f"2015-{june}", f"2018-{december}")
    for change in (edit(kinds.PRODUCTS, "AXA", cycle="OWN"), amendment("IDX", SOON, group="DE11")):
        assert "only for products without a group" in Review(draft(change)).problems[0]


def test_a_term_keeps_naming_the_cycle_that_had_it_first(command, file):
    publish(cycle("A-60", lepo_expiries=0), cycle("B-72", max_term_months=72), cycle("C-72", max_term_months=72))
    header = "product,name,group,max_term_months\n"
    assert "EQUITY-60" in command(
        "import_data", "products", file(f"{header}NEW,,DE11,60"), "--user", "maker", "--dry-run"
    )
    with pytest.raises(Exception, match="B-72, C-72 all have this maximum term"):
        command("import_data", "products", file(f"{header}NEW,,DE11,72"), "--user", "maker")


def test_a_share_in_pence_has_whole_strikes_and_a_lepo_of_one(api, command, file):
    terms = [{"strikes_each_side": 4, "bands": [{"lower": "0", "interval": "20"}]}]
    share = new_product("BP", group=None, starting_model="PENCE", currency="GBX", strike_decimals=0)
    publish(edit(kinds.STRIKE_MODELS, "PENCE", terms=terms), share)
    command("load_prices", file("date,product,price\n2015-06-02,BP,513.5"))
    command("list_series", "--date", "2015-06-03", "--product", "BP")
    rows = api("products/BP/series/", date="2015-06-03", expiry="2015-06-19").json()["results"]
    assert [row["strike"] for row in rows] == ["1", *map(str, range(440, 601, 20))]
    assert snapshot.current().rules("BP").on(date(2015, 6, 3))[0].lepo == Decimal(1)
