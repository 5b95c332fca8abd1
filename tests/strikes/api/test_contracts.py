"""Calls and puts as a consumer fetches them, looks them up and follows them."""

import csv
from datetime import date

import pytest

from refdata.records import kinds
from strikes.models import Series
from strikes.rules import snapshot
from tests.staff import amendment, corporate_action, cycle, edit, moved, publish, record, reversal, withdrawal
from tests.strikes import wrong_actions

DAY = "2015-06-03"
ISIN = "DE000C5ZLB75"
NAME = "AXA SI 20150619 PS AM C 23.00 0"
TERMS = {"exercise_style": "american", "settlement": "physical", "underlying_kind": "share"}


@pytest.fixture
def find(api):
    return lambda date=DAY, **params: api("contracts/", date=date, **params).json()["results"]


@pytest.fixture
def give_isin(command, file):
    """To AXA's June call with this strike."""
    header = "date,product,expiry,strike,side,isin"
    return lambda strike: command("load_series", file(f"{header}\n{DAY},AXA,2015-06-19,{strike},call,{ISIN}"))


@pytest.fixture
def call(axa, give_isin):
    """The id of the contract that has the name and the ISIN."""
    publish(edit(kinds.PRODUCTS, "AXA", contract_size="100", **TERMS))
    give_isin(23)
    return f"{Series.objects.get(chain__contract_month='2015-06', strike=23).pk}-C"


def ids(rows):
    return [row["id"] for row in rows]


def test_a_series_is_a_call_and_a_put_and_a_lepo_is_a_call(call, find, api):
    rows = find()
    assert len(set(ids(rows))) == len(rows) == 2 * 96 + 2
    lepos = [row for row in rows if row["lepo"]]
    assert [row["side"] for row in lepos] == ["call", "call"]
    assert api(f"contracts/{lepos[0]['series']}-P/", date=DAY).status_code == 404
    keys = ("name", "cfi", "isin", "contract_size", "original_strike", "first_listed")
    assert [[row[key] for key in keys] for row in find(product="axa", expiry="2015-06-19", strike="23.0")] == [
        [NAME, "OCASPS", ISIN, "100", "23.00", DAY],
        ["AXA SI 20150619 PS AM P 23.00 0", "OPASPS", None, "100", "23.00", DAY],
    ]
    assert len(find(side="PUT")) == 96


def test_what_is_not_known_is_null(axa, find):
    publish(amendment("AXA", "2015-06-04", contract_size="10"))
    row = find(date="2015-06-05")[0]
    assert {row[key] for key in ("name", "cfi", "isin", "contract_size", *TERMS)} == {None}
    assert find(name=NAME) == []


def test_pages_come_from_one_moment_and_can_end_between_a_call_and_its_put(axa, api, client, find, give_isin, run):
    whole = find(date="2015-06-04")
    page = api("contracts/", date="2015-06-04", page_size=7).json()
    give_isin(23)
    publish(corporate_action("AXA", "2015-06-04", r_factor="0.5"), edit(kinds.PRODUCTS, "AXA", **TERMS))
    run("2015-06-04", "AXA")
    assert client.get(f"{page['next']}&product=SGE").json().keys() == {"cursor"}
    rows = page["results"]
    while page["next"]:
        page = client.get(page["next"]).json()
        rows += page["results"]
    assert rows == whole


def test_the_csv_is_whole_and_a_name_is_no_formula(call, api, find):
    publish(edit(kinds.PRODUCTS, "AXA", name_pattern="={product} {expiry} {side} {strike}"))
    lines = list(csv.DictReader(api("contracts/", date=DAY, format="csv", page_size=1).text.splitlines()))
    assert ids(lines) == ids(find())
    line = next(line for line in lines if line["id"] == call)
    assert (line["name"], line["lepo"], line["week"]) == ("'=AXA 20150619 C 23.00", "false", "")


def test_a_name_or_an_isin_finds_its_contract_and_no_other(call, find):
    for name in (NAME, " axa si  20150619 ps am c 23 0", NAME.replace("23.00", "023.0000")):
        assert ids(find(name=name)) == [call]
    assert ids(find(isin=ISIN.lower())) == [call]
    for right, wrong in (("PS", "CS"), ("AM", "EU"), ("0619", "0618"), ("0619", "0231"), (".00", ".00001")):
        assert find(name=NAME.replace(right, wrong)) == []
    for name in ("", "AXA", "{side}", NAME[:-1] + "1", "Z" + NAME, NAME * 100):
        assert find(name=name) == []
    assert find(isin=ISIN, side="put") == find(isin=ISIN, product="SGE") == find(isin="FR0000120628") == []
    assert find(isin=ISIN, date="2015-06-22") == []


def test_a_closed_day_is_answered_for_the_next_open_one_even_if_nothing_fits(api):
    for params in ({"isin": ISIN}, {"name": "nonsense"}):
        assert api("contracts/", date="2015-06-06", **params).json()["date"] == "2015-06-08"


def test_a_moved_expiry_renames_its_contracts_from_the_announcement(call, find):
    publish(moved("AXA", "2015-06", "2015-06-18", announced_on="2015-06-10"))
    assert ids(find(date="2015-06-09", name=NAME)) == [call]
    assert find(date="2015-06-10", name=NAME) == []
    assert ids(find(date="2015-06-10", name=NAME.replace("0619", "0618"))) == [call]


def test_a_weekly_answers_to_its_own_code_and_to_its_products(ogbl, find):
    publish(edit(kinds.PRODUCTS, "OGBL", weekly_code="OGB", **TERMS))
    for code in ("OGB2", "OGBL"):
        names = [row["name"] for row in find(name=f"{code} SI 20150612 PS AM P 150 0")]
        assert names == ["OGB2 SI 20150612 PS AM P 150.00 0"]
    assert find(name="OGB3 SI 20150612 PS AM P 150 0") == []
    publish(edit(kinds.PRODUCTS, "OGBL", name_pattern="{product}{strike}{side}{expiry}"))
    assert [row["name"] for row in find(name="ogb2150p20150612")] == ["OGB2150.00P20150612"]
    assert find(name="OGBL SI 20150612 PS AM P 150 0") == []


def test_all_contracts_that_fit_are_given(axa, run, find):
    pattern = "{product}{yymm}-{side}-{strike}"
    publish(edit(kinds.PRODUCTS, "AXA", name_pattern=pattern), corporate_action("AXA", "2015-06-04", r_factor="0.5"))
    run("2015-06-04", "AXA")
    for params in ({"name": "AXA1506-C-11.5"}, {"expiry": "2015-06-19", "strike": "11.5", "side": "call"}):
        assert sorted(row["version"] for row in find(date="2015-06-04", **params)) == [0, 1]


def test_an_id_and_an_isin_outlive_an_adjustment_and_its_reversal(api, find, give_isin, signed_in):
    wrong_actions.list_share()
    give_isin(100)
    (first,) = find(isin=ISIN)
    wrong_actions.apply_wrong_action()
    publish(reversal("AXA", wrong_actions.EX_DATE, "2015-06-05"))
    wrong_actions.run_on(5)
    seen = []
    for day in (DAY, "2015-06-04", "2015-06-05"):
        (row,) = find(date=day, isin=ISIN)
        detail = api(f"contracts/{first['id'].lower()}/", date=day).json()
        assert detail == row | {"status": "live", "ended_on": None, "end_reason": None}
        assert (row["id"], row["original_strike"], row["first_listed"]) == (first["id"], "100.00", DAY)
        seen.append((row["strike"], row["contract_size"]))
    assert seen == [("100.00", "100"), ("50.00", "200"), ("100.00", "100")]
    by_its_series = api(f"contracts/{row['series']}-C/", date="2015-06-05")
    assert (by_its_series.status_code, first["id"] in by_its_series.json()["detail"]) == (404, True)
    assert api(f"contracts/{first['id']}/").json()["series"] == row["series"]
    assert signed_in("checker").get("/admin/search/", {"q": ISIN}).url == f"/series/{row['series']}/"


def test_a_contract_that_is_over_is_given_as_it_last_was(call, api, run):
    def state(contract, day):
        found = api(f"contracts/{contract}/", date=day).json()
        return found["status"], found["ended_on"], found["end_reason"]

    july = f"{Series.objects.get(chain__contract_month='2015-07', strike=23).pk}-P"
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", strikes="23"))
    run("2015-06-04", "AXA")
    assert state(july, DAY) == state(call, "2015-06-19") == ("live", None, None)
    assert state(july, "2015-06-04") == state(july, "2016-01-04") == ("ended", "2015-06-04", "withdrawal")
    assert state(call, "2015-06-22") == ("expired", None, None)
    early = api(f"contracts/{call}/", date="2015-06-02")
    assert (early.status_code, DAY in early.json()["detail"]) == (404, True)
    assert {api(f"contracts/{text}/").status_code for text in ("0-C", "1", "1-X", "9" * 30 + "-C")} == {404}


def test_today_is_the_next_day_of_the_products_own_exchange(call, api, monkeypatch):
    calendar = record(kinds.CALENDARS, record(kinds.CYCLES, "EQUITY-60")["calendar"])
    closed_on_monday = calendar | {"code": "OTHER", "holidays": [*calendar["holidays"], {"date": "2015-06-08"}]}
    publish(
        edit(kinds.CALENDARS, "OTHER", **closed_on_monday),
        cycle("OTHER", calendar="OTHER"),
        edit(kinds.PRODUCTS, "AXA", cycle="OTHER"),
    )
    monkeypatch.setattr(snapshot, "today", lambda: date(2015, 6, 6))
    assert api("contracts/").json()["date"] == "2015-06-08"
    for params in ({"name": NAME}, {"isin": ISIN}, {"product": "AXA"}):
        answer = api("contracts/", **params).json()
        assert (answer["date"], call in ids(answer["results"])) == ("2015-06-09", True)


def test_bad_parameters_are_named(api):
    bad = {"date": "x", "expiry": "2015-02-30", "strike": "1,5", "side": "both", "isin": "DE000C5ZLB76", "cursor": "1"}
    refused = api("contracts/", **bad)
    assert (refused.status_code, refused.json().keys()) == (400, bad.keys())
    assert api("contracts/", product="NOTHING").status_code == 404


def test_the_search_opens_the_series_whose_page_shows_both_contracts(call, signed_in):
    client = signed_in("checker")
    url = f"/series/{call[:-2]}/"
    assert {client.get("/admin/search/", {"q": text.lower()}).url for text in (call, ISIN, NAME)} == {url}
    listed = client.get("/admin/strikes/series/", {"q": ISIN}).context["cl"].result_list
    assert [f"/series/{series.pk}/" for series in listed] == [url]
    page = client.get(url).text
    for text in (call, f"{call[:-2]}-P", NAME, ISIN, "OCASPS", "OPASPS", "American", "Physical"):
        assert text in page
    assert page.count("not known") == 1  # The put's ISIN.
