"""The edges of what the run and the loads accept, and what they report."""

from datetime import date
from decimal import Decimal

import pytest

from refdata.changes.content import changes_of
from refdata.errors import Conflict
from refdata.files.errors import BadFile
from refdata.records import kinds
from strikes.chains.chain_files import read_chains
from strikes.chains.loading import load_series
from strikes.engine.errors import RuleError
from strikes.models import Chain, Series, SettlementPrice
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying, held_prices
from strikes.proposing import withdrawals
from strikes.rules import snapshot
from strikes.run.daily_run import run_days
from strikes.run.extra_strikes import Request
from strikes.series.chain_store import OpenChain
from tests.staff import about_expiry, approve, edit, new_product, publish, submit, user, withdrawal

pytestmark = pytest.mark.django_db


def price(day, value, product="AXA"):
    return storing.NewPrice(date(2015, 6, day), Underlying(product), Decimal(value))


def chains(strikes):
    return f"date,product,expiry,strikes\n2015-06-03,AXA,2015-07-17,{strikes}\n".encode()


def test_a_range_of_days_may_end_on_the_next_exchange_day_and_no_later(monkeypatch):
    monkeypatch.setattr("strikes.run.daily_run.today", lambda: date(2015, 6, 5))
    assert run_days(snapshot.current(), date(2015, 6, 5), date(2015, 6, 8)) == [date(2015, 6, 5), date(2015, 6, 8)]
    with pytest.raises(RuleError, match="next exchange day"):
        run_days(snapshot.current(), date(2015, 6, 4), date(2015, 6, 9))


@pytest.mark.parametrize(("from_day", "wanted"), [(3, ["41"]), (4, ["41"]), (5, ["40", "41"])])
def test_only_a_request_from_a_later_day_beats_a_withdrawal(from_day, wanted):
    request = Request(date(2015, 6, from_day), ["40", "41"])
    assert request.still_wanted({"40": date(2015, 6, 4)}) == wanted


@pytest.mark.parametrize(("value", "is_held"), [("14.99", True), ("15", False), ("25", False), ("25.01", True)])
def test_a_price_is_held_when_it_moves_by_more_than_a_quarter(value, is_held):
    loaded = storing.store([price(1, "20"), price(2, value)], by="test")
    assert loaded.held == ([price(2, value)] if is_held else [])


def test_loading_again_changes_nothing_for_hundreds_of_products():
    codes = [f"P{number:03}" for number in range(501)]
    publish(*map(new_product, codes))
    day_prices = [price(2, "20", code) for code in codes]
    storing.store(day_prices, by="test")
    assert storing.store(day_prices, by="test").counts == {"unchanged": 501}


def test_a_load_counts_the_strikes_that_were_listed_already():
    load_series(snapshot.current(), chains("22 23"), by="test")
    imported = load_series(snapshot.current(), chains("22 23 24"), by="test")
    assert (imported.added, imported.known) == (1, 2)


def test_a_strike_may_be_ten_million():
    _chains, table = read_chains(chains("10000000"))
    table.raise_faults()


def test_in_a_finer_term_a_strike_that_the_coarser_one_needs_too_is_a_price_move(load, run):
    """September is within three months from 2015-06-18. At 26.20 the coarser ladder has 30 too."""
    load("2015-06-16,AXA,23", "2015-06-17,AXA,26.2")
    run("2015-06-17", "AXA")
    added = Series.objects.filter(run=run("2015-06-18", "AXA"), chain__contract_month="2015-09")
    assert dict(added.values_list("strike", "reason")) == {
        Decimal("23.5"): "finer_term",
        Decimal("24.5"): "finer_term",
        Decimal("27"): "finer_term",
        Decimal("29"): "finer_term",
        Decimal("30"): "price_move",
    }


def test_a_move_after_the_step_into_a_finer_term_is_a_price_move(load, run):
    load("2015-06-16,AXA,23", "2015-06-17,AXA,23", "2015-06-18,AXA,21.5")
    run("2015-06-17", "AXA")
    run("2015-06-18", "AXA")
    added = Series.objects.filter(run=run("2015-06-19", "AXA"), chain__contract_month="2015-09")
    assert dict(added.values_list("strike", "reason")) == {Decimal("19.5"): "price_move", Decimal("20.5"): "price_move"}


def test_series_end_on_the_very_day_of_their_products_retirement(axa, run):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-05"))
    assert [run(day, "AXA").ends.count() for day in ("2015-06-04", "2015-06-05")] == [0, 98]


def test_a_wrong_futures_price_concerns_all_three_months_on_that_future(ogbl):
    september = SettlementPrice.objects.get(date="2015-06-02", underlying_month="2015-09")
    months = withdrawals.of_price(september).series.values_list("chain__contract_month", flat=True)
    assert set(months) == {"2015-07", "2015-08", "2015-09"}


def test_only_a_chain_that_loses_its_last_strike_is_as_good_as_new():
    chain = OpenChain(strikes={"22", "23"}, model="STANDARD")
    chain.remove("22")
    assert chain.model == "STANDARD"
    chain.remove("23")
    assert chain.model == ""


def test_a_request_must_be_reviewed_again_when_it_has_come_to_end_other_series(axa):
    request = submit(withdrawal("AXA", "2015-07-20", strikes="21.5"), correction="To test")
    publish(about_expiry(kinds.OVERRIDES, "AXA", "2015-07", last_trading_date="2015-07-24"))
    with pytest.raises(Conflict, match="Review its impact again"):
        approve(request)


def test_a_run_after_the_day_of_retirement_still_ends_the_series(axa, run):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-06"))
    assert run("2015-06-08", "AXA").ends.count() == 98


def test_a_held_correction_stops_the_price_that_it_would_correct(load, run):
    load("2015-06-01,AXA,23", "2015-06-02,AXA,23")
    load("2015-06-02,AXA,230")
    held_back = run("2015-06-03", "AXA")
    assert (held_back.added, held_back.notes.get().why) == (0, "held_price")


def test_a_mistakes_strikes_are_added_to_that_days_withdrawal(axa):
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", week=0, strikes="21"))
    series = Series.objects.filter(chain__contract_month="2015-07", strike=25)
    mistake = withdrawals.Mistake(series=series, title="A title", reason="A reason")
    request = withdrawals.draft_withdrawals(user=user("maker"), mistake=mistake)
    assert [(each.before["strikes"], each.after["strikes"]) for each in changes_of(request)] == [("21", "21 25")]


@pytest.mark.parametrize("strike", ["0", "10000001", "22.00001"])
def test_an_impossible_strike_stops_the_file(strike):
    with pytest.raises(BadFile):
        load_series(snapshot.current(), chains(strike), by="test")


def test_only_strikes_beyond_three_times_or_a_third_of_the_price_are_far(load):
    load("2015-06-02,AXA,24")
    imported = load_series(snapshot.current(), chains("7.8 8 72 74"), by="test")
    assert imported.warnings == ["AXA 2015-07-17: far from the price of 24.00: 7.80 74.00"]


def test_a_loaded_lepo_is_no_first_ladder(load, run):
    load_series(snapshot.current(), b"date,product,expiry,strikes\n2015-06-03,AXA,2015-09-18,0.01\n", by="test")
    load("2015-06-02,AXA,23")
    added = run("2015-06-03", "AXA").series.filter(chain__contract_month="2015-09")
    assert {series.reason for series in added} == {"new_expiry"}


def test_a_withdrawal_of_version_0_ends_ordinary_series(axa, run):
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", version=0))
    assert run("2015-06-04", "AXA").ends.count() == 9


def test_a_mistake_can_be_withdrawn_for_an_expirys_last_day(load, run):
    load("2015-06-17,AXA,23")
    mistake = withdrawals.of_run(run("2015-06-18", "AXA"))
    request = withdrawals.draft_withdrawals(user=user("maker"), mistake=mistake)
    assert ("2015-06", "2015-06-19") in [
        (each.after["contract_month"], each.after["effective_date"]) for each in changes_of(request)
    ]


def test_a_discarded_price_that_is_loaded_again_is_held_again():
    storing.store([price(1, "23"), price(2, "230")], by="test")
    storing.decide([held_prices().get().pk], confirm=False, by="test")
    assert storing.store([price(2, "230")], by="test").counts == {"held": 1}


def test_a_held_price_stops_nothing_once_a_later_one_is_accepted(load, run):
    load("2015-05-29,AXA,23", "2015-06-01,AXA,230", "2015-06-02,AXA,23")
    assert run("2015-06-03", "AXA").added == 98


def test_a_withdrawal_for_a_day_not_yet_run_is_not_drafted_as_a_correction(axa):
    mistake = withdrawals.Mistake(series=Series.objects.filter(strike=25), title="A title", reason="A reason")
    assert withdrawals.draft_withdrawals(user=user("maker"), mistake=mistake).correction_reason == ""


def test_no_series_is_shown_on_the_day_of_retirement_even_before_its_run(axa, api):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-05"))
    assert api("products/AXA/series/", date="2015-06-04").status_code == 200
    assert api("products/AXA/series/", date="2015-06-05").status_code == 400


def test_a_file_may_give_some_strikes_singly_and_some_as_a_list():
    content = b"date,product,expiry,strike,strikes\n2015-06-03,AXA,2015-07-17,22,\n2015-06-03,AXA,2015-07-17,,23 24\n"
    assert load_series(snapshot.current(), content, by="test").added == 3


def test_a_chain_records_its_finer_term_even_if_that_needs_no_new_strike(load, run):
    load("2015-06-16,AXA,23", "2015-06-17,AXA,23")
    run("2015-06-17", "AXA")
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-09", strikes="21.5 22.5 23.5 24.5"))
    run("2015-06-17", "AXA")
    assert not run("2015-06-18", "AXA").series.filter(chain__contract_month="2015-09").exists()
    assert Chain.objects.get(product="AXA", contract_month="2015-09").term_months == 3
