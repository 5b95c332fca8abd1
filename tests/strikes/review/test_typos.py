"""Slips that are valid data: the wrong company, the wrong group, a ratio the wrong way round."""

import pytest

from refdata.changes import drafts
from refdata.changes.content import Review
from tests.staff import SOON, amendment, corporate_action, draft, edit, new_product, publish, user

pytestmark = pytest.mark.django_db


def warnings(title, *changes):
    request = drafts.describe(user=user("maker"), draft=draft(*changes), title=title)
    return " ".join(Review(request).warnings)


def split(product, before, after):
    return corporate_action(product, SOON, shares_before=str(before), shares_after=str(after))


@pytest.mark.parametrize(
    ("title", "is_doubtful"),
    [
        ("Societe Generale’s share split", True),
        ("SGE splits 1 into 2", True),
        ("Share split of SGM, as Société Générale announced", False),
        ("A share split", False),
    ],
)
def test_a_title_that_names_another_company(title, is_doubtful):
    found = warnings(title, split("SGM", 1, 2))
    assert ("The title names SGE Société Générale, but the request changes SGM" in found) == is_doubtful


def test_a_title_may_give_the_new_name():
    assert "The title" not in warnings("Fusion: now BNP Paribas", amendment("SGE", SOON, name="BNP Paribas"))


@pytest.mark.parametrize(
    ("title", "price", "ratio", "said"),
    [
        ("AXA", 72, (3, 1), "rises from 72.00 EUR to 216.00 EUR"),
        ("AXA", 2, (1, 10), "falls from 2.00 EUR to 0.20 EUR"),
        ("AXA share split", 2, (3, 1), "speaks of a split, but the shares become fewer: 3 into 1"),
        ("AXA reverse split", 72, (1, 3), "speaks of a consolidation"),
        ("AXA share split", 72, (1, 3), None),
        ("AXA reverse split", 2, (10, 1), None),
        ("AXA consolidates", 72, (12, 11), None),
    ],
)
def test_a_ratio_the_wrong_way_round(load, title, price, ratio, said):
    load(f"2015-06-02,AXA,{price}")
    found = warnings(title, split("AXA", *ratio))
    if said:
        assert said in found
    else:
        assert "wrong way" not in found and "The title" not in found


@pytest.mark.parametrize(("group", "size", "count"), [("BE11", "1000", 2), ("BE11", "100", 1), ("FR12", "100", 0)])
def test_a_new_product_that_is_unlike_its_group(group, size, count):
    publish(*(edit("products", code, contract_size="100") for code in ("UNC", "AKE")))
    values = {"name": "Amundi", "underlying_isin": "FR0004125920", "listed_from": SOON, "contract_size": size}
    found = warnings("A new product", new_product("ANI", group=group, **values))
    assert found.count("ANI Amundi") == count
    assert ("Such shares are in FR11, FR12" in found) == (group == "BE11")
