"""A product that rounds the size first, with Shanghai's dividend of 2016: 0.053 on a close of 2.460."""

from decimal import Decimal

import pytest

from refdata.changes.content import Review
from refdata.records import kinds, state
from strikes import review
from strikes.models import Series, SettlementPrice
from strikes.proposing.withdrawals import of_price
from tests.staff import corporate_action, draft, edit, new_product, publish


@pytest.fixture
def dividend(load, run):
    values = {"listed_from": "2015-06-01", "strike_decimals": 3, "contract_size": "10000", "rounding": "size_first"}
    publish(new_product("ETF", **values))
    load("2015-06-02,ETF,2.46", "2015-06-03,ETF,2.46")
    run("2015-06-03", "ETF")
    return corporate_action("ETF", "2015-06-04", special_dividend="0.053", size_decimals=0)


def test_the_review_and_the_pages_say_how_it_is_rounded(dividend, run, signed_in, api):
    request = draft(dividend)
    assert Review(request).warnings == []
    client = signed_in("maker")
    assert "The contract size comes first" in client.get(f"/admin/refdata/changerequest/{request.pk}/change/").text
    publish(dividend)
    run("2015-06-04", "ETF")
    adjusted = Series.objects.filter(version=1, is_lepo=False).first()
    assert adjusted.contract_size == 10220
    at_exactly = Series.objects.filter(listed_on="2015-06-04", version=0, is_lepo=False, price=Decimal("2.407"))
    assert set(of_price(SettlementPrice.objects.get(date="2015-06-03")).series) == set(at_exactly) != set()

    notice = f"/notices/{state.latest().number}/"
    publish(edit(kinds.PRODUCTS, "ETF", rounding=""))
    assert "The size was rounded first" in client.get(f"/series/{adjusted.pk}/").text
    assert "multiplied by old size / new size" in client.get(notice).text
    assert "Strikes are multiplied by R" not in client.get(notice).text
    assert api("products/ETF/ladders/", date="2015-06-04").json()["ladders"][0]["price"] == "2.407"


def test_an_action_is_applied_with_the_rounding_that_its_checker_saw(dividend):
    def outline(before):
        after = state.overlay(before, [dividend])
        return review.outline(before, after, review.effects(before, after))

    by_r = edit(kinds.PRODUCTS, "ETF", rounding="")
    assert outline(state.current()) != outline(state.overlay(state.current(), [by_r]))
    publish(dividend)
    [problem] = review.problems(state.overlay(state.current(), [by_r]), [by_r])
    assert problem.path == ("rounding",)
