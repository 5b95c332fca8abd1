"""A price that moves too far is held until an operator decides on it."""

from decimal import Decimal

import pytest

from strikes.models import SettlementPrice
from strikes.prices import storing
from strikes.prices.stored_prices import held_prices
from tests.strikes.market import price

pytestmark = pytest.mark.django_db
PRICES = "/admin/strikes/settlementprice/"


@pytest.mark.parametrize(("value", "is_held"), [("14.99", True), ("15", False), ("25", False), ("25.01", True)])
def test_a_price_is_held_when_it_moves_by_more_than_a_quarter(value, is_held):
    loaded = storing.store([price(1, "20"), price(2, value)], by="test")
    assert loaded.held == ([price(2, value)] if is_held else [])


def test_a_held_correction_stops_the_price_that_it_would_correct(load, run):
    load("2015-06-01,AXA,23", "2015-06-02,AXA,23")
    load("2015-06-02,AXA,230")
    held_back = run("2015-06-03", "AXA")
    assert (held_back.added, held_back.notes.get().why) == (0, "held_price")


def test_a_discarded_price_that_is_loaded_again_is_held_again():
    storing.store([price(1, "23"), price(2, "230")], by="test")
    storing.decide([held_prices().get().pk], confirm=False, by="test")
    assert storing.store([price(2, "230")], by="test").counts == {"held": 1}


def test_a_held_price_stops_nothing_once_a_later_one_is_accepted(load, run):
    load("2015-05-29,AXA,23", "2015-06-01,AXA,230", "2015-06-02,AXA,23")
    assert run("2015-06-03", "AXA").added == 98


def test_a_held_price_needs_a_second_person_and_a_reason(signed_in, settings, load):
    settings.STRIKEBOOK_SECOND_PERSON = True
    load("2015-06-01,AXA,23")
    signed_in("operator").post(f"{PRICES}enter/", {"product": "AXA", "date": "2015-06-02", "price": "46"})
    data = {"price": held_prices().get().pk, "confirm": "", "reason": "A takeover bid"}
    assert "another operator must confirm" in signed_in("operator").post(f"{PRICES}held/decide/", data).text
    assert "Say why" in signed_in("admin").post(f"{PRICES}held/decide/", data | {"reason": " "}).text
    assert held_prices().exists()
    signed_in("admin").post(f"{PRICES}held/decide/", data)
    newest = SettlementPrice.objects.first()
    assert (newest.status, newest.recorded_by, newest.reason) == ("accepted", "admin", "A takeover bid")


def test_the_loader_can_discard_a_held_price_alone(signed_in, settings, load):
    settings.STRIKEBOOK_SECOND_PERSON = True
    load("2015-06-01,AXA,23")
    signed_in("operator").post(f"{PRICES}enter/", {"product": "AXA", "date": "2015-06-02", "price": "46"})
    signed_in("operator").post(f"{PRICES}held/decide/", {"price": held_prices().get().pk, "discard": ""})
    assert SettlementPrice.objects.first().status == "discarded"


def test_the_right_price_replaces_a_held_one_and_the_limit_is_a_setting(load, settings):
    settings.STRIKEBOOK_PRICE_MOVE_LIMIT = Decimal("0.1")
    assert "1 held" in load("2015-06-01,AXA,20", "2015-06-02,AXA,22.01")
    assert "0 held" in load("2015-06-02,AXA,22")
    assert not held_prices().exists()
