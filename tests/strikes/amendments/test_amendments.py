"""Products that change from a date."""

import pytest

from refdata.changes import reverting
from refdata.changes.checks.validation import describe, problems
from refdata.changes.content import Review, changes_of
from refdata.errors import Incomplete
from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.records import kinds, state
from strikes.rules import snapshot
from strikes.run.daily_run import list_series, run_days
from tests.staff import SOON, amendment, convert, draft, edit, holiday, new_product, publish, record, submit, user

pytestmark = pytest.mark.django_db


@pytest.fixture
def expiries(api):
    def of(product, day, *names):
        found = api(f"products/{product}/expiries/", date=day).json()["expiries"]
        return [tuple(each[name] for name in names) if names else each["expiry"] for each in found]

    return of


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


def test_exports_keep_the_first_listing_and_todays_list_does_not_rewrite_it(command):
    publish(amendment("AXA", "2016-01-04", name="Globex"))
    assert "Globex" not in command("export_data", "products")
    found = plan_import(FILES["products"], b"product,name\nAXA,Globex", state.current())
    assert found.changes == [] and "by amendment already" in found.remarks[0]


@pytest.mark.parametrize(
    ("row", "cycle"),
    [("AXA,EQUITY-60,24", "EQUITY-24"), ("AXA,EQUITY-12,60", "EQUITY-12"), ("AXA,EQUITY-12,12", "EQUITY-12")],
)
def test_whichever_of_cycle_and_term_was_edited_counts(row, cycle):
    text = f"product,cycle,max_term_months\n{row}"
    assert plan_import(FILES["products"], text.encode(), state.current()).changes[0].after["cycle"] == cycle
    with pytest.raises(BadFile, match="EQUITY-12 has a maximum term of 12"):
        plan_import(FILES["products"], b"product,cycle,max_term_months\nAXA,EQUITY-12,24", state.current())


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


def test_two_on_one_day_are_refused():
    text = f"product,effective_date,name\nAXA,{SOON},One\nAXA,{SOON},Two"
    with pytest.raises(BadFile, match="in row 2 already"):
        plan_import(FILES["amendments"], text.encode(), state.current())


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


def test_reverting_takes_back_only_its_own_values_of_a_shared_amendment(db):
    first = publish(amendment("BNP", SOON, name="New")).request
    publish(amendment("BNP", SOON, contract_size="10"))
    (change,) = changes_of(reverting.revert(user=user("maker"), request=first).draft)
    assert (change.after["name"], change.after["contract_size"]) == ("", "10")


def test_a_bond_option_cannot_join_a_group(db):
    assert "cannot join one" in Review(draft(amendment("OGBL", SOON, group="FR12"))).problems[0]
