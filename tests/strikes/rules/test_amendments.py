"""Products that change from a date."""

import pytest

from refdata.changes.checks.validation import describe, problems
from refdata.changes.content import Review
from refdata.errors import Incomplete
from refdata.records import kinds, state
from tests.staff import SOON, amendment, convert, draft, edit, new_product, publish, submit

pytestmark = pytest.mark.django_db


def test_a_longer_cycle_adds_its_expiries_on_the_day(expiries):
    before = expiries("AKE", "2015-12-30", "expiry", "first_listed")
    publish(amendment("AKE", "2016-01-04", cycle="EQUITY-60"))
    assert expiries("AKE", "2015-12-30", "expiry", "first_listed") == before and before[-1][0] == "2017-12-15"
    after = expiries("AKE", "2016-01-04", "expiry", "first_listed")
    assert after[:8] == before
    assert after[8:] == [(day, "2016-01-04") for day in ("2018-06-15", "2018-12-21", "2019-12-20", "2020-12-18")]


def test_a_shorter_cycle_only_stops_adding(expiries):
    publish(amendment("AKE", "2016-01-04", cycle="EQUITY-12"))
    assert expiries("AKE", "2016-06-20")[5:] == ["2017-06-16", "2017-12-15"]


def test_the_old_groups_conversions_count_until_the_move_and_the_new_ones_after_it(expiries, client):
    publish(
        amendment("AKE", "2015-06-01", group="IT11"),
        convert("1/15", day="2015-07-01", groups=["FR12"], reaches_existing=True),
        convert("2/15", "STEP-050", day="2015-08-01", groups=["IT11"]),
    )
    found = expiries("AKE", "2015-08-24", "expiry", "model")
    assert found[:3] == [("2015-09-18", "HOME-MARKET"), ("2015-10-15", "STANDARD"), ("2015-11-19", "STEP-050")]
    assert "since the move to group IT11" in client.get("/products/AKE/?date=2015-07-20").text


def test_a_products_own_conversion_beats_its_move(expiries):
    publish(amendment("AKE", "2015-06-01", group="DE11"), convert(day="2015-06-01", products=["AKE"]))
    assert ("2015-10-16", "SPANISH") in expiries("AKE", "2015-07-20", "expiry", "model")


def test_an_amendment_on_the_first_day_leaves_nothing_of_the_old_terms(expiries):
    publish(new_product("NEW", cycle="EQUITY-60", listed_from="2015-06-06"))
    publish(amendment("NEW", "2015-06-08", cycle="EQUITY-12"))
    assert len(expiries("NEW", "2015-06-08")) == 6


def test_attributes_are_those_of_the_day_and_former_names_are_found(api, client, expiries, signed_in):
    publish(
        amendment("AXA", "2016-01-04", name="Globex", underlying_isin="DE0007164600", group="DE11"),
        amendment("AXA", "2017-01-02", name="Initech"),
        amendment("OGBL", "2015-06-10", close_of_trading="17:30", tick_size="0.005"),
    )
    days = ("2015-12-30", "2016-01-04", "2017-01-02")
    assert [api("products/AXA/", date=day).json()["name"] for day in days] == ["AXA", "Globex", "Initech"]
    assert [api("products/", date=day, cash_market="XETR").json()["count"] for day in days] == [0, 1, 1]
    assert [each["name"] for each in api("products/", search="globex").json()["results"]] == ["Initech"]
    assert api("products/", search="FR0000120628").json()["count"] == 1
    assert api("products/OGBL/").json()["ticks_per_point"] == "200"
    closes = [expiries("OGBL", day, "closes_at")[0][0] for day in ("2015-06-09", "2015-06-10")]
    assert closes == ["2015-06-12T17:15:00+02:00", "2015-06-12T17:30:00+02:00"]
    assert "Globex" in client.get("/?q=axa&date=2016-06-01&group=DE11").text
    page = client.get("/products/AXA/?date=2016-06-01").text
    assert "<small>Globex</small>" in page and page.count(">coming<") == 1
    listed = signed_in("auditor").get("/admin/refdata/product/?q=globex&group__code__exact=DE11")
    assert [(each.code, each.name_now) for each in listed.context["cl"].result_list] == [("AXA", "Initech")]


def test_a_series_keeps_the_size_with_which_it_was_listed(command, file, api):
    publish(amendment("AXA", "2015-06-04", contract_size="100"), amendment("AXA", "2015-06-05", contract_size="10"))
    command("load_prices", file("date,product,price\n2015-06-02,AXA,23\n2015-06-03,AXA,23.5\n2015-06-04,AXA,24"))
    command("list_series", "--date", "2015-06-03", "--through", "2015-06-05", "--product", "AXA")
    rows = api("products/AXA/series/", date="2015-06-05", expiry="2015-07-17").json()["results"]
    assert [row["contract_size"] for row in rows[-3:]] == [None, "100", "10"]


def test_a_run_off_lists_no_new_expiry_and_the_others_go_on(expiries, command, file, client):
    publish(edit(kinds.PRODUCTS, "AKE", no_new_expiries_from="2015-06-22"))
    assert [len(expiries("AKE", day)) for day in ("2015-06-19", "2015-06-22", "2016-12-16", "2016-12-19")] == [
        8,
        7,
        1,
        0,
    ]
    command("load_prices", file("date,product,price\n2016-12-15,AKE,90"))
    assert ": 0 strikes added" in command("list_series", "--date", "2016-12-19", "--product", "AKE")
    assert "10 strikes added" in command("list_series", "--date", "2016-12-16", "--product", "AKE")
    assert "No new expiries are listed from 2015-06-22" in client.get("/products/AKE/?date=2018-01-02").text


def test_only_a_past_date_makes_an_amendment_a_correction():
    submit(amendment("AKE", SOON, cycle="EQUITY-60"), edit(kinds.PRODUCTS, "AXA", no_new_expiries_from=SOON))
    with pytest.raises(Incomplete, match="from 2016-01-04 on"):
        submit(amendment("AKE", "2016-01-04", name="Other"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (lambda: [amendment("NEW", "2019-12-31", name="x")], "listed only from 2020-01-02"),
        (lambda: [amendment("NEW", "2030-01-02", name="x")], "retired on 2030-01-02"),
        (lambda: [amendment("NEW", "2022-01-03", cycle="BOND")], "another family"),
        (lambda: [amendment("NEW", "2022-01-03")], "at least one value"),
        (lambda: [edit(kinds.PRODUCTS, "NEW", retired_on="2024-01-02")], "delete amendment NEW-2025-01-02 too"),
        (lambda: [edit(kinds.GROUPS, "DE11", retired_on="2025-01-01")], "DE11 is retired"),
        (lambda: [edit(kinds.GROUPS, "IT11", retired_on="2029-01-01")], "IT11 is retired"),
    ],
)
def test_impossible_amendments(changes, message):
    publish(new_product("NEW", listed_from="2020-01-02", retired_on="2030-01-02"))
    publish(amendment("NEW", "2025-01-02", group="IT11"))
    assert message in describe(problems(state.current(), changes())[0])
    assert problems(state.current(), [edit(kinds.GROUPS, "DE11", retired_on="2025-01-02")]) == []


def test_a_bond_option_cannot_join_a_group(db):
    assert "cannot join one" in Review(draft(amendment("OGBL", SOON, group="FR12"))).problems[0]
