"""The optional updates, each staged as a draft."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management.base import CommandError

from refdata.changes.checks import validation
from refdata.records import kinds, state
from strikes.proposing.updates import UPDATES
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook
from tests.staff import accept, amendment, convert, delete, drafted, edit, holiday, new_product, publish, record

pytestmark = pytest.mark.django_db


def strikes(api, product, day, expiry, price):
    (ladder,) = api(f"products/{product}/ladders/", date=day, expiry=expiry, price=price).json()["ladders"]
    return [Decimal(row["strike"]) for row in ladder["strikes"]]


def test_index_options(command, api):
    assert "index-options" in command("stage_update")
    accept(command("stage_update", "index-options", "--user", "maker"))
    assert strikes(api, "ODAX", "2015-06-03", "2015-06-19", "11420.5") == list(range(11250, 11551, 50))
    assert strikes(api, "ODAX", "2015-06-03", "2017-06-16", "11420.5") == list(range(11000, 11801, 200))
    for product, day, monthlies in (("ODAX", "2022-05-20", 12), ("ODAX", "2022-05-23", 16), ("OESX", "2015-06-03", 17)):
        ladders = api(f"products/{product}/ladders/", date=day, price="3000").json()["ladders"]
        assert sum(not each["week"] for each in ladders) == monthlies
        assert {each["lepo"] for each in ladders} == {None} and any(each["week"] for each in ladders)
    days = ("2020-07-17", "2020-07-20", "2022-01-21", "2022-01-24")
    assert [consecutive_months("OESX", day) for day in days] == [3, 6, 6, 13]
    assert [record(kinds.PRODUCTS, code)["strike_decimals"] for code in ("ODAX", "OESX", "OESB")] == [0, 0, 1]
    assert "No changes" in command("stage_update", "index-options", "--user", "maker")


def consecutive_months(product, day):
    listed = snapshot.current().rules(product).expiries.on(date.fromisoformat(day))
    months = [each.contract_month for each in listed if not each.week]
    return next(count for count, month in enumerate(months) if month != months[0] + count)


def test_index_options_as_first_released_are_corrected_and_keep_what_staff_entered(command, api, file):
    accept(command("stage_update", "index-options", "--user", "maker"))
    publish(
        *(delete(kinds.AMENDMENTS, code) for code in ("ODAX-2022-05-23", "OESX-2020-07-20", "OESX-2022-01-24")),
        *(delete(kinds.CYCLES, code) for code in ("INDEX-120-SIX", "INDEX-120-THIRTEEN")),
        amendment("ODAX", "2022-07-05", cycle="INDEX-60-QUARTERLY"),
        edit(kinds.PRODUCTS, "ODAX", name="DAX 40", strike_decimals=2),
    )
    command("load_prices", file("date,product,price\n2015-06-02,ODAX,11420.5"))
    command("list_series", "--date", "2015-06-03", "--product", "ODAX")
    accept(command("stage_update", "index-options", "--user", "maker"))
    assert sorted(state.current()[kinds.AMENDMENTS]) == ["ODAX-2022-05-23", "OESX-2020-07-20", "OESX-2022-01-24"]
    assert record(kinds.PRODUCTS, "ODAX")["name"] == "DAX 40"
    assert api("products/ODAX/series/", date="2015-06-03").json()["results"][0]["strike"] == "11250"
    assert "No changes" in command("stage_update", "index-options", "--user", "maker")


def test_an_update_changes_the_meaning_of_no_maximum_term(command, file):
    for name in ("index-options", "cffex", "taifex", "eurex-2021"):
        accept(command("stage_update", name, "--user", "maker"))
    header = "product,name,group,max_term_months\n"
    with pytest.raises(CommandError, match="No expiry cycle has a maximum term of 9 months"):
        command("import_data", "products", file(f"{header}AAA,A,DE11,9"), "--user", "maker")
    command("import_data", "products", file(f"{header}AAA,A,DE11,12\nBBB,B,DE11,120"), "--user", "maker")
    assert {code: product["cycle"] for code, product in drafted().items()} == {"AAA": "EQUITY-12", "BBB": "INDEX-120"}
    assert snapshot.current().exchange.code == "EUREX"


def test_the_other_exchanges_fit_an_empty_installation_and_answer_for_years():
    records = {kind: {} for kind in kinds.MODELS}
    for name in ("cffex", "osaka", "shanghai", "taifex"):
        changes = UPDATES[name].changes(Rulebook(records))
        assert validation.problems(records, changes) == []
        records = state.overlay(records, changes)
        assert UPDATES[name].remark(Rulebook(records)) == ""
    book = Rulebook(records)
    monthlies = {"50ETF": 4, "HO": 6, "IO": 6, "MO": 6, "NK225E": 27, "NK225MWE": 3, "TXO": 5}
    for product, count in monthlies.items():
        expiries = book.rules(product).expiries
        for day in (expiries.first_day, date(2032, 6, 1)):
            assert sum(not each.week for each in expiries.on(day)) == count
    assert UPDATES["eurex-2021"].changes(book) == []


def test_staging_again_undoes_nothing_that_staff_entered(command, signed_in):
    accept(command("stage_update", "taifex", "--user", "maker"))
    publish(holiday("XTAI", "2025-08-13", name="Typhoon"), edit(kinds.PRODUCTS, "TXO", name="Taiwan index"))
    assert "No changes" in command("stage_update", "taifex", "--user", "maker")
    page = signed_in("maker").get("/admin/strikes/series/updates/").text
    assert "keep what staff have entered: Calendar XTAI, Product TXO." in page


@pytest.mark.parametrize("names", [("finer-strikes", "eurex-2021"), ("eurex-2021", "finer-strikes")])
def test_the_rules_of_2021_reach_the_shipped_shares_that_have_the_shipped_rules(command, api, names):
    publish(
        new_product("SAP"),
        delete(kinds.PRODUCTS, "ZDC"),
        convert(day="2012-01-02", products=["BNP"]),
        amendment("AKE", "2020-10-19", name="Renamed"),
        amendment("AKE", "2020-11-02", cycle="EQUITY-60"),
    )
    for name in names:
        accept(command("stage_update", name, "--user", "maker"))

    def ladder(product, day):
        """The interval and the count of January 2021's strikes around 40, and whether it has a LEPO."""
        (found,) = api(f"products/{product}/ladders/", date=day, expiry="2021-01-15", price="40").json()["ladders"]
        first, second, *_ = (float(row["strike"]) for row in found["strikes"])
        return second - first, len(found["strikes"]), bool(found["lepo"])

    assert [ladder("AXA", day) for day in ("2020-12-18", "2020-12-21")] == [(0.5, 25, False), (0.5, 25, True)]
    assert [ladder("AKE", day) for day in ("2020-12-18", "2020-12-21")] == [(1, 15, False), (0.5, 15, True)]
    assert [ladder(code, "2020-12-21") for code in ("SAP", "BNP")] == [(0.5, 7, False), (1, 7, True)]
    assert record(kinds.AMENDMENTS, "AKE-2020-10-19")["name"] == "Renamed"
    assert UPDATES["eurex-2021"].left_alone(snapshot.current()) == ["Product BNP"]
    assert [UPDATES[name].changes(snapshot.current()) for name in names] == [[], []]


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
