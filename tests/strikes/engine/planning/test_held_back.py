"""What a run does not list, and what it says about that."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from strikes.engine.adjustments import SpecialDividend
from strikes.engine.days.months import Month
from tests.strikes.engine.plain_rules import calendar
from tests.strikes.engine.planning.in_memory import (
    DECEMBER,
    JULY,
    JUNE,
    PENNY,
    SEPTEMBER,
    Product,
    action,
    bond_option,
    held_back,
    is_empty,
    june,
    listed,
    new,
    share,
    steps,
    withdrawal,
)


def test_without_a_price_a_share_is_named_once_and_does_not_count_as_run():
    product = Product()
    plan = product.run(june(3))
    assert (held_back(plan), is_empty(plan), product.state.last_day) == ([("no_price", "", None)], True, None)


@pytest.mark.parametrize(("max_age", "held"), [(1, [("stale_price", "2015-06-04", None)]), (2, []), (None, [])])
def test_a_price_ages_by_exchange_days(max_age, held):
    product = Product()
    product.settle(june(4), "100")
    product.prices = replace(product.prices, max_age=max_age)
    plan = product.run(june(8))
    assert (held_back(plan), is_empty(plan)) == (held, bool(held))


@pytest.mark.parametrize(("held_on", "held"), [(2, []), (3, [("held_price", "2015-06-03", None)]), (4, [])])
def test_a_held_price_counts_unless_a_later_one_is_accepted_or_it_is_too_new(held_on, held):
    product = Product()
    product.hold(june(held_on))
    plan = product.run(june(4), "100")
    assert (held_back(plan), is_empty(plan)) == (held, bool(held))


def test_a_future_without_a_price_holds_back_only_its_own_expiries():
    product = Product(bond_option())
    product.settle(june(2), "150", "2015-09")
    plan = product.run(june(3))
    assert held_back(plan) == [("no_price", "2015-12", date(2015, 11, 20))]
    assert (SEPTEMBER in plan.chains, DECEMBER in plan.chains, product.state.last_day) == (True, False, june(3))


def test_a_calendar_that_ends_too_soon_cannot_answer():
    product = Product(share(exchange=calendar(last_year=2015)))
    product.settle(june(2), "100")
    plan = product.run(june(3))
    assert ([held.reason for held in plan.held_back], is_empty(plan)) == (["unanswerable"], True)


def test_nothing_is_back_dated():
    product = listed()
    product.run(june(5), "100")
    product.approve(withdrawal(june(4)))
    plan = product.run(june(4), "110")
    assert (held_back(plan), is_empty(plan)) == ([("later_day_listed", "2015-06-05", None)], True)
    assert product.state.last_day == june(5)


def test_a_monthly_bond_expiry_needs_ten_more_days_but_a_weekly_does_not():
    product = listed(bond_option(weeklies_from=june(1)), "150")
    assert new(product.run(june(12), "150.5"), JULY) == {"price_move": "152"}
    plan = product.run(june(15), "151")
    assert (held_back(plan), new(plan, JULY)) == ([("close_to_expiry", "152.5", june(26))], {})
    assert new(plan, (Month(2015, 7), 3)) == {"price_move": "152.5"}


def test_a_first_ladder_and_a_request_come_however_close_the_expiry_is():
    product = Product(bond_option())
    assert list(new(product.run(june(23), "150"), JULY)) == ["new_expiry"]
    product.request(JULY, "160")
    assert new(product.run(june(24), "151"), JULY) == {"request": "160"}
    product.approve(withdrawal(june(25), contract_month=Month(2015, 7)))
    product.run(june(25), "140")
    assert product.strikes(JULY) == "138.5 139 139.5 140 140.5 141 141.5"


def test_an_action_waits_for_the_price_of_its_eve_and_holds_back_what_follows_it():
    product = listed()
    product.approve(action(june(5)), withdrawal(june(8), "100"))
    product.request(JULY, "120")
    plan = product.run(june(8), "50")
    assert (held_back(plan), is_empty(plan)) == ([("no_closing_price", "action, 2015-06-04", None)], True)
    assert product.state.last_day == june(3)
    product.settle(june(4), "100")
    assert steps(product.run(june(8))) == [("action", 42, 42), ("withdrawal", 0, 0)]


@pytest.mark.parametrize(("stated", "held"), [(None, [("no_closing_price", "action, 2015-06-03", None)]), ("100", [])])
def test_a_held_price_of_the_eve_stops_an_action_unless_it_states_its_own(stated, held):
    product = listed()
    product.approve(action(june(4), stated_price=stated))
    product.hold(june(3))
    assert held_back(product.run(june(4), "100")) == held


@pytest.mark.parametrize(
    ("terms", "why"),
    [
        ("0.00001", "The strike 94 would round to zero."),
        (SpecialDividend(Decimal(100)), "The dividends are as large as the share's price, or larger."),
    ],
)
def test_an_action_that_cannot_be_applied_leaves_only_the_steps_before_it(terms, why):
    product = listed(share(lepo_expiries=2))
    wrong = action(june(5), terms)
    product.approve(wrong, withdrawal(june(4), "97"))
    plan = product.run(june(5), "100")
    assert held_back(plan) == [("cannot_adjust", f"action: {why}", None)]
    assert (plan.held_back[0].record, product.state.records.waiting) == (wrong, (wrong,))
    assert (steps(plan), product.strikes(JUNE)) == ([("withdrawal", 3, 0)], "0.01 98 99 100 101 102 103")
    assert product.state.last_day == june(5)


def test_a_price_that_no_series_could_record_lists_nothing():
    product = Product()
    product.approve(action(june(4), "100000"))
    assert held_back(product.run(june(4), "100")) == [("cannot_adjust", "10000000", None)]


@pytest.mark.parametrize(
    ("from_date", "held"),
    [(june(4), [("request_outdated", "120", date(2015, 7, 17))]), (june(5), []), (date.min, [])],
)
def test_a_request_from_before_an_ex_date_is_outdated(from_date, held):
    product = listed()
    product.approve(action(june(5)))
    product.request(JULY, "120", from_date)
    plan = product.run(june(5), "100")
    assert (held_back(plan), "request" in new(plan, JULY)) == (held, not held)


def test_a_ladder_that_reaches_the_lepo_lacks_its_put_until_the_lepo_is_withdrawn():
    product = listed(share(PENNY, lepo_expiries=1), "0.05")
    assert held_back(product.run(june(4), "0.04")) == [("lepo_has_no_put", "0.01", june(19))]
    product.approve(withdrawal(june(5), "0.01", contract_month=Month(2015, 6)))
    plan = product.run(june(5), "0.04")
    assert (plan.held_back, new(plan, JUNE)) == ([], {"relisted": "0.01"})
    assert not any(contract.is_lepo for contract in product.contracts(JUNE))


def test_so_does_a_request_for_the_strike_of_the_lepo():
    product = listed(share(lepo_expiries=1))
    product.request(JUNE, "0.01")
    assert held_back(product.run(june(4), "100")) == [("lepo_has_no_put", "0.01", june(19))]
