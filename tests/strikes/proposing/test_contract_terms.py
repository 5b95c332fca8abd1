"""The update `contract-terms`, and the terms that the other updates bring."""

import csv

import pytest

from refdata.records import kinds, state
from strikes.proposing.updates import UPDATES
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook
from tests.staff import accept, amendment, delete, edit, publish, record

pytestmark = pytest.mark.django_db
TERMS = ("contract_size", "exercise_style", "settlement", "underlying_kind", "venue")


def terms(product):
    return tuple(product[name] for name in TERMS)


def with_updates(*names, records=None):
    records = records or state.current()
    for name in names:
        records = state.overlay(records, UPDATES[name].changes(Rulebook(records)))
    return records


def test_the_terms_hold_on_every_day(command, api):
    accept(command("stage_update", "contract-terms", "--user", "maker"))
    assert terms(api("products/AXA/", date="2008-01-02").json()) == ("100", "american", "physical", "share", "XEUR")
    assert terms(record(kinds.PRODUCTS, "OOAT")) == ("1", "american", "physical", "future", "XEUR")
    assert "ODAX" not in state.current()[kinds.PRODUCTS]
    assert "No changes" in command("stage_update", "contract-terms", "--user", "maker")


def test_the_terms_are_those_of_the_real_contracts(outside):
    products = with_updates("index-options", "contract-terms")[kinds.PRODUCTS]
    words = {"AMER": "american", "EURO": "european", "PHYS": "physical", "CASH": "cash"}
    words |= {"S": "share", "I": "index", "F": "future"}
    seen = set()
    with outside("data/markets/eurex-2021-contracts.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            code = "OGBL" if row["product"] == "OGB3" else row["product"]
            if code in products and " SI " in row["name"] and row["version"] == "0":
                real = (row["multiplier"], words[row["exercise"]], words[row["delivery"]], words[row["cfi"][3]], "XEUR")
                assert terms(products[code]) == real
                seen.add(code)
    assert len(seen) == 17


def test_the_order_of_the_updates_does_not_matter():
    others = ("index-options", "finer-strikes", "eurex-2021")
    first = with_updates("contract-terms", *others)
    assert first == with_updates(*others, "contract-terms")
    assert [first[kinds.PRODUCTS][code]["contract_size"] for code in ("ODAX", "OESX", "OESB")] == ["5", "10", "50"]
    assert [UPDATES[name].changes(Rulebook(first)) for name in ("contract-terms", *others)] == [[]] * 4


@pytest.mark.parametrize("name", ["contract-terms", "index-options"])
def test_index_options_that_were_taken_without_terms_get_them(name):
    records = with_updates("index-options")
    whole = records[kinds.PRODUCTS]["OESX"]
    empty = dict.fromkeys((*TERMS, "weekly_code"), "") | {"contract_size": None, "weekly_code_until": None}
    records[kinds.PRODUCTS]["OESX"] = whole | empty
    assert with_updates(name, records=records)[kinds.PRODUCTS]["OESX"] == whole


def test_what_staff_entered_stays_and_is_named():
    publish(
        edit(kinds.PRODUCTS, "AXA", contract_size="10"),
        edit(kinds.PRODUCTS, "BNP", contract_size="100"),
        edit(kinds.PRODUCTS, "CAR", venue="XPAR"),
        edit(kinds.PRODUCTS, "LYO", contract_size="50"),
        edit(kinds.PRODUCTS, "OGBL", weekly_code="OGB"),
        amendment("SGE", "2024-01-02", contract_size="10"),
        delete(kinds.PRODUCTS, "ZDC"),
    )
    products = with_updates("contract-terms")[kinds.PRODUCTS]
    assert terms(products["AXA"]) == ("10", "american", "physical", "share", "XEUR")
    assert terms(products["CAR"]) == (None, "", "", "", "XPAR")
    assert (products["LYO"]["contract_size"], products["OGBL"]["weekly_code_until"]) == ("50", None)
    assert "ZDC" not in products
    named = UPDATES["contract-terms"].left_alone(snapshot.current())
    assert named == ["Product AXA", "Product CAR", "Product LYO", "Product OGBL", "Product SGE"]


def test_other_exchanges_have_their_own_terms_and_names():
    products = with_updates("shanghai", "cffex", "taifex", "osaka")[kinds.PRODUCTS]
    assert terms(products["50ETF"]) == ("10000", "european", "physical", "index", "XSHG")
    assert products["IO"]["name_pattern"] == "{product}{yymm}-{side}-{strike}"
    for code, venue in {"IO": "CCFX", "MO": "CCFX", "HO": "CCFX", "TXO": "XTAF", "NK225E": "XOSE"}.items():
        assert terms(products[code])[1:] == ("european", "cash", "index", venue)
        assert products[code]["name_pattern"]
