"""Withdrawals, corporate actions and a retirement are carried out once, and in order."""

from datetime import date
from decimal import Decimal

import pytest

from strikes.engine.adjustments import Contract, SpecialDividend
from strikes.engine.days.months import Month
from tests.strikes.engine.planning.in_memory import (
    JUNE,
    SEPTEMBER,
    Product,
    action,
    is_empty,
    june,
    listed,
    new,
    share,
    steps,
    withdrawal,
)


@pytest.mark.parametrize(
    ("named", "ended"),
    [
        ({}, 70),
        ({"contract_month": Month(2015, 6)}, 28),
        ({"contract_month": Month(2015, 6), "week": 0}, 7),
        ({"contract_month": Month(2015, 6), "week": 2, "strikes": "97 98 120"}, 2),
        ({"strikes": "94"}, 3),
        ({"version": 1}, 0),
    ],
)
def test_a_withdrawal_ends_what_it_names_even_without_a_price(named, ended):
    """Of the four weeklies, three are in June and one is in July."""
    product = listed(share(weeklies_from=june(1)))
    product.approve(withdrawal(june(4), **named))
    assert steps(product.run(june(4))) == [("withdrawal", ended, 0)]


def test_a_withdrawal_waits_for_its_day_and_is_applied_once():
    product = listed()
    product.approve(withdrawal(june(6), "100"))
    assert is_empty(product.run(june(5), "100"))
    assert steps(product.run(june(8), "100")) == [("withdrawal", 6, 0)]
    assert is_empty(product.run(june(9), "100"))


@pytest.mark.parametrize(("day", "overrides", "ended"), [(19, {}, 42), (22, {}, 35), (22, {JUNE: june(22)}, 42)])
def test_a_series_can_be_ended_through_its_last_trading_day(day, overrides, ended):
    product = listed()
    product.rules = share(overrides=overrides)
    product.approve(withdrawal(june(day)))
    assert steps(product.run(june(day))) == [("withdrawal", ended, 0)]


def test_a_split_adjusts_every_series_and_lists_new_standard_ones_at_the_price_times_r():
    product = listed(share(lepo_expiries=2))
    product.approve(action(june(4)))
    plan = product.run(june(4), "100")
    assert steps(plan) == [("action", 44, 44)]
    assert product.strikes(JUNE, version=1) == "0.01 48.5 49 49.5 50 50.5 51 51.5"
    lepo, lowest, *_others = product.contracts(JUNE, version=1)
    assert lepo == Contract(Decimal("0.01"), 1, Decimal("200.0200"), is_lepo=True)  # 100 x 99.99 / 49.99
    assert lowest == Contract(Decimal("48.5"), 1, Decimal(200))
    assert new(plan, JUNE) == {"after_action": "0.01 47 48 49 50 51 52 53"}
    assert new(plan, SEPTEMBER) == {"after_action": "0.01 44 46 48 50 52 54 56"}
    assert is_empty(product.run(june(5), "50"))


def test_a_dividend_takes_its_r_from_the_eve_and_a_later_correction_changes_nothing():
    product = listed()
    product.approve(action(june(4), SpecialDividend(Decimal(20))))
    (step,) = product.run(june(4), "100").steps
    assert (step.adjustment.r, step.closing_price) == (Decimal("0.8"), 100)
    assert product.strikes(JUNE) == "77 78 79 80 81 82 83"
    assert new(product.run(june(4), "105"), JUNE) == {"price_move": "84 85 86 87"}  # 105 x 0.8, and not 105 - 20


def test_a_stated_closing_price_takes_the_place_of_the_stored_one():
    product = listed()
    product.approve(action(june(4), stated_price="120"))
    assert new(product.run(june(4), "100"), JUNE) == {"after_action": "57 58 59 60 61 62 63"}


def test_a_series_without_a_size_is_taken_to_have_the_size_of_the_eve():
    product = Product()
    product.set_records(sizes=((june(4), Decimal(50)), (june(5), Decimal(10))))
    product.run(june(3), "100")
    product.approve(action(june(5)))
    product.run(june(5), "100")
    assert {contract.size for contract in product.contracts(JUNE, version=1)} == {100}
    assert {contract.size for contract in product.contracts(JUNE)} == {10}


def test_a_late_action_leaves_the_series_that_were_listed_from_its_ex_date_on():
    product = listed()
    product.run(june(4), "101")
    product.approve(action(june(4)))
    product.run(june(5), "50")
    assert product.strikes(JUNE, version=1) == "48.5 49 49.5 50 50.5 51 51.5"
    assert product.strikes(JUNE) == "47 48 49 50 51 52 53 104"


def test_an_action_that_finds_no_series_needs_no_closing_price():
    product = Product()
    product.approve(action(june(1), SpecialDividend(Decimal(20))))
    plan = product.run(june(3), "100")
    assert (steps(plan), new(plan, JUNE)) == ([("action", 0, 0)], {"new_expiry": "97 98 99 100 101 102 103"})


@pytest.mark.parametrize(
    ("day", "named", "expected"),
    [
        (4, {"strikes": "100"}, [("withdrawal", 6, 0), ("action", 36, 36)]),
        (4, {"strikes": "50"}, [("withdrawal", 0, 0), ("action", 42, 42)]),
        (5, {"strikes": "100"}, [("withdrawal", 6, 0), ("action", 36, 36)]),
        (5, {"strikes": "50"}, [("action", 42, 42), ("withdrawal", 6, 0)]),
        (5, {"version": 1}, [("action", 42, 42), ("withdrawal", 42, 0)]),
        (8, {"strikes": "100"}, [("action", 42, 42), ("withdrawal", 0, 0)]),
    ],
)
def test_a_withdrawal_on_the_ex_date_comes_first_unless_it_names_nothing_then(day, named, expected):
    product = listed()
    product.settle(june(4), "100")
    product.approve(action(june(5)), withdrawal(june(day), **named))
    assert steps(product.run(june(8), "50")) == expected


def test_one_run_can_adjust_twice_and_then_withdraw_what_it_made():
    product = listed()
    product.settle(june(3), "100")
    product.settle(june(4), "50")
    product.approve(withdrawal(june(8), "16.17"), action(june(5), "0.33333333", "second"), action(june(4)))
    plan = product.run(june(8), "17")
    assert steps(plan) == [("action", 42, 42), ("second", 42, 42), ("withdrawal", 3, 0)]
    ended = plan.steps[2].ended[0]
    assert ended.contract == Contract(Decimal("16.17"), 2, Decimal(600))
    assert ended.adjusted_from in plan.steps[0].listed
    assert (ended.first_of_line.contract.strike, ended.first_listed_on) == (97, june(3))
    assert product.strikes(JUNE, version=2) == "16.33 16.5 16.67 16.83 17 17.17"
    assert product.strikes(JUNE) == "14 15 16 17 18 19 20"


def test_a_retirement_ends_all_that_withdrawals_leave_and_nothing_is_adjusted():
    product = listed(share(retired_on=june(5)))
    product.approve(action(june(5)), withdrawal(june(5), "100"))
    assert is_empty(product.run(june(4), "100"))
    plan = product.run(june(5))
    assert steps(plan) == [("withdrawal", 6, 0), (None, 36, 0)]
    assert (plan.steps[1].reason, plan.held_back, product.state.series) == ("retirement", [], ())
    assert is_empty(product.run(date(2015, 7, 1)))
