"""Drafting the withdrawal of what a wrong price or run has listed."""

from decimal import Decimal

import pytest

from refdata.changes import decisions
from refdata.changes.content import Review, changes_of
from refdata.models import ChangeRequest
from strikes.models import Run, Series, SettlementPrice
from strikes.prices.stored_prices import held_prices
from strikes.proposing import withdrawals
from tests.staff import approve, publish, user, withdrawal

pytestmark = pytest.mark.django_db


@pytest.fixture
def wrong_price(load, run, signed_in):
    load("2015-06-02,AXA,30.25", "2015-06-03,AXA,302.5")
    run("2015-06-03", "AXA")
    data = {"price": held_prices().get().pk, "confirm": ""}
    signed_in("operator").post("/admin/strikes/settlementprice/held/decide/", data)
    assert run("2015-06-04", "AXA").added == 96
    load("2015-06-03,AXA,30.25", "2015-06-04,AXA,30.25")
    return SettlementPrice.objects.filter(price=Decimal("302.5"), status="accepted").get()


def test_a_wrong_futures_price_concerns_all_three_months_on_that_future(ogbl):
    september = SettlementPrice.objects.get(date="2015-06-02", underlying_month="2015-09")
    months = withdrawals.of_price(september).series.values_list("chain__contract_month", flat=True)
    assert set(months) == {"2015-07", "2015-08", "2015-09"}


def test_a_mistakes_strikes_are_added_to_that_days_withdrawal(axa):
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", week=0, strikes="21"))
    series = Series.objects.filter(chain__contract_month="2015-07", strike=25)
    mistake = withdrawals.Mistake(series=series, title="A title", reason="A reason")
    request = withdrawals.draft_withdrawals(user=user("maker"), mistake=mistake)
    assert [(each.before["strikes"], each.after["strikes"]) for each in changes_of(request)] == [("21", "21 25")]


def test_a_mistake_can_be_withdrawn_for_an_expirys_last_day(load, run):
    load("2015-06-17,AXA,23")
    mistake = withdrawals.of_run(run("2015-06-18", "AXA"))
    request = withdrawals.draft_withdrawals(user=user("maker"), mistake=mistake)
    assert ("2015-06", "2015-06-19") in [
        (each.after["contract_month"], each.after["effective_date"]) for each in changes_of(request)
    ]


def test_a_withdrawal_for_a_day_not_yet_run_is_not_drafted_as_a_correction(axa):
    mistake = withdrawals.Mistake(series=Series.objects.filter(strike=25), title="A title", reason="A reason")
    assert withdrawals.draft_withdrawals(user=user("maker"), mistake=mistake).correction_reason == ""


@pytest.mark.parametrize("start", ["price", "run"])
def test_one_click_drafts_the_withdrawal_of_a_mistake(wrong_price, signed_in, run, listed, start):
    page = f"settlementprice/{wrong_price.pk}" if start == "price" else f"run/{Run.objects.first().pk}"
    url = f"/admin/strikes/{page}/withdraw/"
    assert url in signed_in("maker").get(f"/admin/strikes/{page}/change/").text
    assert signed_in("operator").post(url).status_code == 403
    assert "ends 96 listed series" in signed_in("maker").post(url, follow=True).text
    approve(decisions.submit(user=user("maker"), request=ChangeRequest.objects.first()))
    assert "Nothing is left to withdraw" in signed_in("maker").post(url, follow=True).text
    assert run("2015-06-05", "AXA").added == 0
    assert listed("AXA", "2015-06-05") == listed("AXA", "2015-06-03") != listed("AXA", "2015-06-04")


def test_a_futures_price_leaves_the_other_futures_series(ogbl, signed_in):
    price = SettlementPrice.objects.get(underlying_month="2015-12", date="2015-06-02")
    signed_in("maker").post(f"/admin/strikes/settlementprice/{price.pk}/withdraw/")
    assert [change.code for change in Review(ChangeRequest.objects.first()).changes] == ["OGBL-2015-06-04-2015-12-W0"]
