"""The ladders that the API gives, singly and in batches."""

import csv
import json
from datetime import timedelta

import pytest

from refdata.models import Revision
from refdata.records import kinds
from strikes.api.ladders import MAX_BATCH
from tests.staff import edit, new_product, publish

AXA = "products/AXA/ladders/"
ASKED = {"price": "16.30", "date": "2010-01-18"}


def test_the_documented_answer(api):
    strikes = ["14.50", "15.00", "15.50", "16.00", "16.50", "17.00", "17.50", "18.00", "18.50"]
    calls = ["itm"] * 4 + ["atm"] + ["otm"] * 4
    assert api("products/axa/ladders/", price="16.3", date="2010-01-16", expiry="2010-04-16").json() == {
        "product": "AXA",
        "date": "2010-01-18",
        "revision": 3,
        "ladders": [
            {
                "expiry": "2010-04-16",
                "contract_month": "2010-04",
                "week": None,
                "first_listed": "2010-01-18",
                "underlying_month": None,
                "closes_at": None,
                "model": "HOME-MARKET",
                "term_months": 3,
                "price": "16.30",
                "atm": "16.50",
                "lepo": None,
                "strikes": [
                    {"strike": s, "call": c, "put": p} for s, c, p in zip(strikes, calls, calls[::-1], strict=True)
                ],
            }
        ],
    }


def test_a_bond_options_fields(api):
    first = api("products/OGBL/ladders/", price="150.525", date="2015-06-03").json()["ladders"][0]
    expected = {"week": 1, "underlying_month": "2015-09", "closes_at": "2015-06-05T17:15:00+02:00", "price": "150.525"}
    assert expected.items() <= first.items()


def test_italian_products_expire_on_thursday_and_strikes_have_the_products_decimals(api):
    publish(new_product("ENL5", group="IT11", strike_decimals=4))
    first = api("products/ENL5/ladders/", price="4.3", date="2015-06-03").json()["ladders"][0]
    assert (first["expiry"], first["atm"], first["lepo"]) == ("2015-06-18", "4.4000", "0.0001")


def test_earlier_revisions_by_number_and_by_time(api):
    def model(**version):
        return api(AXA, **ASKED, expiry="2010-04-16", **version).json()["ladders"][0]["model"]

    third = Revision.objects.get(number=3).approved_at
    assert model(revision=2) == model(known_at=(third - timedelta(microseconds=1)).isoformat()) == "STANDARD"
    assert model(revision=3) == model(known_at=third.isoformat().replace("+", " ")) == "HOME-MARKET"


def test_a_revision_answers_the_same_for_ever_and_the_next_request_sees_an_approval(api):
    before = api(AXA, **ASKED)
    publish(edit(kinds.PRODUCTS, "AXA", cycle="EQUITY-12"))
    assert len(api(AXA, **ASKED).json()["ladders"]) == 6
    assert api(AXA, **ASKED, revision=3).content == before.content


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("price", v) for v in ("0", "-1", "NaN", "sNaN", "Infinity", "1e999999", "1e-999999", "9" * 5000, "16,30")),
        *(("price", v) for v in ("", "1000000.01", "0.000000001", "1_0", "١٦", "1\n", "\x00")),
        *(("date", v) for v in ("0001-01-01", "9999-12-31", "2010-02-30", "1999-12-31", "2059-01-02", "20100118", "")),
        *(("expiry", v) for v in ("2010-04-17", "x")),
        *(("revision", v) for v in ("0", "4", "-1", "9" * 30, "²")),
        *(("known_at", v) for v in ("2001-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00", "soon")),
        ("format", "xml"),
        ("price", ["1", "2"]),
    ],
)
def test_bad_input_names_its_parameter(api, name, value):
    response = api(AXA, **ASKED | {name: value})
    assert (response.status_code, list(response.json())) == (400, [name])


def test_errors_say_what_is_allowed(api):
    assert "2010-02-19, 2010-03-19" in api(AXA, **ASKED, expiry="2010-04-17").json()["expiry"][0]
    assert "2000 to 2060" in api(AXA, price="1", date="2061-01-03").json()["date"][0]
    assert set(api(AXA, price="x", date="y", format="csv").json()) == {"price", "date"}
    assert "known_at" in api(AXA, **ASKED, revision=2, known_at="2100-01-01").json()


@pytest.mark.parametrize("path", ["products/NOPE/ladders/", "products/A%00/ladders/", "products/NOPE/", "nope/"])
def test_unknown_codes_and_routes(api, path):
    response = api(path, price="1")
    assert (response.status_code, list(response.json())) == (404, ["detail"])


def test_the_largest_price(api):
    assert api(AXA, price="1000000", date="2015-06-03").json()["ladders"][0]["strikes"][-1]["strike"] == "1000080.00"


def test_a_warm_request_makes_one_query(api, django_assert_num_queries):
    api(AXA, **ASKED)
    with django_assert_num_queries(1):
        assert api("products/BNP/ladders/", price="55", date="2012-03-05").status_code == 200


def test_etags(api, client):
    etag = api(AXA, **ASKED)["ETag"]
    assert client.get(f"/api/v1/{AXA}", ASKED, headers={"If-None-Match": etag}).status_code == 304
    publish(edit(kinds.PRODUCTS, "AXA", cycle="EQUITY-12"))
    assert client.get(f"/api/v1/{AXA}", ASKED, headers={"If-None-Match": etag}).status_code == 200


def test_csv_and_the_command_give_the_same_answer(api, command):
    text = api(AXA, **ASKED, format="csv").content.decode()
    answer = api(AXA, **ASKED).json()
    rows = [(row["expiry"], row["strike"], row["put"]) for row in csv.DictReader(text.splitlines())]
    assert rows == [(each["expiry"], s["strike"], s["put"]) for each in answer["ladders"] for s in each["strikes"]]
    ask = ("ladder", "axa", "--price", "16.30", "--date", "2010-01-18")
    assert command(*ask, "--format", "csv") == text
    assert json.loads(command(*ask, "--format", "json")) == answer
    assert "14.50 15.00 15.50 16.00 [16.50] 17.00" in command(*ask)


def test_expiries_are_the_ladders_without_strikes(api):
    expiries, ladders = api("products/AXA/expiries/", date="2010-01-18").json(), api(AXA, **ASKED).json()
    assert list(expiries["expiries"][0])[-1] == "term_months"
    assert all(e.items() <= each.items() for e, each in zip(expiries["expiries"], ladders["ladders"], strict=True))


def test_the_calculator(api):
    answer = api("strike-models/standard/ladder/", price="67.36", date="2015-06-03", expiry="2016-12-16").json()
    assert (answer["model"], answer["term_months"], answer["atm"]) == ("STANDARD", 24, "68.00")
    assert "expiry" in api("strike-models/STANDARD/ladder/", price="1", date="2015-06-03", expiry="2015-06-02").json()
    assert set(api("strike-models/STANDARD/ladder/").json()) == {"price", "expiry"}


@pytest.fixture
def batch(db, client):
    return lambda body, query="": client.post(f"/api/v1/ladders/{query}", body, "application/json")


def test_a_batch_gives_what_each_get_gives(api, batch):
    answer = batch('{"date": "2010-01-17", "prices": {"axa": "16.30", "OGBL": 120.1}}', "?revision=2").json()
    each = [
        api(f"products/{p}/ladders/", price=v, date="2010-01-17", revision=2).json()
        for p, v in (("AXA", "16.3"), ("OGBL", "120.1"))
    ]
    assert answer == {"date": "2010-01-18", "revision": 2, "results": each}


def test_a_batch_names_every_bad_product(batch):
    response = batch({"prices": {"AXA": "0", "NOPE": "1", "BNP": "1", "bnp": "2", "AIR": None, "ACR": True}})
    assert (response.status_code, set(response.json()["prices"])) == (400, {"AXA", "NOPE", "bnp", "AIR", "ACR"})


@pytest.mark.parametrize(
    "body",
    [
        "[]",
        "{",
        "[" * 100_000,
        '{"prices": {"AXA": NaN}}',
        '{"prices": {"\\ud800": "1"}}',
        {"prices": []},
        {"prices": {}},
    ],
    ids=range(7),
)
def test_a_malformed_batch(batch, body):
    assert batch(body).status_code == 400


def test_batch_and_body_limits(batch):
    assert str(MAX_BATCH) in batch({"prices": dict.fromkeys(map(str, range(MAX_BATCH + 1)), "1")}).json()["prices"][0]
    assert batch({"padding": "x" * 2**21}).status_code == 413


@pytest.mark.parametrize("params", [ASKED, ASKED | {"format": "csv"}, {"price": "x"}, {"date": "2061-01-03"}])
def test_the_api_is_the_same_in_german(api, signed_in, params):
    german = signed_in("maker")
    german.get("/?lang=de")
    response = german.get(f"/api/v1/{AXA}", params | {"lang": "de"}, headers={"Accept-Language": "de"})
    assert response.content == api(AXA, **params).content
