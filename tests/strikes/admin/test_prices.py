"""The pages on which operators enter, correct and list prices."""

import pytest

pytestmark = pytest.mark.django_db
PRICES = "/admin/strikes/settlementprice/"


def test_one_price_is_corrected_in_a_form(axa, signed_in):
    operator = signed_in("operator")
    data = {"product": "axa", "date": "2015-06-02", "price": "23,5"}
    assert signed_in("maker").post(f"{PRICES}enter/", data).status_code == 403
    for wrong, message in (({"date": "2015-06-06"}, "closed"), ({"price": "1,250"}, "Which price")):
        assert message in operator.post(f"{PRICES}enter/", data | wrong).text
    page = operator.post(f"{PRICES}enter/", data, follow=True)
    assert "1 corrected" in page.text and "Listed from the price of 23.00 (96)" in page.text
    assert operator.post(f"{PRICES}enter/", data | {"price": "235"}).url == f"{PRICES}held/"


def test_the_price_list_counts_and_names_only_what_still_holds(signed_in, command, file):
    for price in ("23", "23.5", "60", "70"):
        command("load_prices", file(f"date,product,price\n2015-06-01,AXA,23\n2015-06-02,AXA,{price}"))
    client = signed_in("operator")
    for status, prices in (("held", [70]), ("superseded", [60, 23]), ("accepted", [23.5, 23])):
        page = client.get(f"/admin/strikes/settlementprice/?status__exact={status}")
        assert [float(row.price) for row in page.context["cl"].result_list] == prices
