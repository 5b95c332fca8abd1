"""The optional updates, each staged as a draft."""

from decimal import Decimal

import pytest

from tests.staff import accept, convert, new_product, publish

pytestmark = pytest.mark.django_db


def strikes(api, product, day, expiry, price):
    (ladder,) = api(f"products/{product}/ladders/", date=day, expiry=expiry, price=price).json()["ladders"]
    return [Decimal(row["strike"]) for row in ladder["strikes"]]


def test_index_options(command, api):
    assert "index-options" in command("stage_update")
    accept(command("stage_update", "index-options", "--user", "maker"))
    assert strikes(api, "ODAX", "2015-06-03", "2015-06-19", "11420.5") == list(range(11250, 11551, 50))
    assert strikes(api, "ODAX", "2015-06-03", "2017-06-16", "11420.5") == list(range(11000, 11801, 200))
    for product, day, monthlies in (("ODAX", "2020-10-30", 12), ("ODAX", "2022-07-05", 16), ("OESX", "2015-06-03", 17)):
        ladders = api(f"products/{product}/ladders/", date=day, price="3000").json()["ladders"]
        assert sum(not each["week"] for each in ladders) == monthlies
        assert {each["lepo"] for each in ladders} == {None} and any(each["week"] for each in ladders)
    assert "No changes" in command("stage_update", "index-options", "--user", "maker")


def test_finer_strikes_reach_what_is_on_the_two_models_and_nothing_else(command, api):
    publish(
        new_product("SAP"),
        new_product("OWN", group=None, starting_model="STANDARD"),
        convert(day="2012-01-02", products=["BNP"]),
    )
    accept(command("stage_update", "finer-strikes", "--user", "maker"))

    def step(product, day, expiry="2019-06-21"):
        first, second, *_ = strikes(api, product, day, expiry, "40")
        return float(second - first)

    assert [step(code, "2019-05-08") for code in ("SAP", "OWN", "AXA", "BNP")] == [1, 1, 1, 1]
    assert [step(code, "2019-05-09") for code in ("SAP", "OWN", "AXA", "BNP")] == [0.5, 0.5, 0.5, 1]
    assert step("SAP", "2019-05-09", "2019-12-20") == 2
    assert "nothing to change" in command("stage_update")
    publish(new_product("LATE", group=None, starting_model="STANDARD"))
    accept(command("stage_update", "finer-strikes", "--user", "maker"))
    assert [step(code, "2019-05-09") for code in ("OWN", "LATE")] == [0.5, 0.5]
