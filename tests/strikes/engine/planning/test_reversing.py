"""A reversal ends what a wrong action made, and gives back the earlier strikes, sizes and versions."""

from decimal import Decimal

import pytest

from strikes.engine.days.months import Month
from tests.strikes.engine.planning.in_memory import (
    JULY,
    JUNE,
    PENNY,
    action,
    held_back,
    is_empty,
    june,
    listed,
    new,
    reversal,
    share,
    steps,
    withdrawal,
)

SPLIT = action(june(4))
SECOND = action(june(8), "0.8", "second")


@pytest.fixture
def split():
    """A share at 100 that was split by mistake on Thursday. It has 42 wrong versions and 42 series round 50."""
    product = listed()
    product.approve(SPLIT)
    product.run(june(4), "100")
    return product


@pytest.fixture
def adjusted_twice(split):
    split.approve(SECOND)
    split.run(june(8), "50")
    return split


@pytest.mark.parametrize("day", [4, 5, 12])
def test_the_chains_are_as_they_were_on_the_same_day_or_later(split, day):
    split.approve(reversal(SPLIT, june(day)))
    plan = split.run(june(day), "100")
    assert (steps(plan), list(plan.new_standard_series())) == ([("undo action", 84, 42)], [])
    assert (split.everything(), split.state.chains) == (listed().everything(), listed().state.chains)


def test_a_series_that_comes_back_continues_its_line(split):
    split.approve(reversal(SPLIT, june(5)))
    (step,) = split.run(june(5), "100").steps
    back = step.listed[0]
    assert (step.reason, back.reason, back.listed_on, back.first_listed_on) == (
        "reversal",
        "reversal",
        june(5),
        june(3),
    )
    assert (back.adjusted_from in step.ended, back.adjusted_from.contract.strike) == (True, Decimal("48.5"))
    assert back.original is back.first_of_line


def test_it_waits_for_its_day_but_needs_no_price(split):
    split.approve(reversal(SPLIT, june(8)))
    assert split.run(june(5)).steps == []
    split.run(june(8))
    assert split.everything() == listed().everything()


def test_strikes_from_true_prices_stay_and_one_that_comes_back_displaces_its_double(split):
    assert new(split.run(june(5), "102"), JUNE) == {"price_move": "99 100 101 102 103 104 105"}
    split.approve(reversal(SPLIT, june(8)))
    assert new(split.run(june(8), "103"), JUNE) == {"price_move": "106"}
    assert split.strikes(JUNE) == "97 98 99 100 101 102 103 104 105 106"
    reasons = {each.contract.strike: each.reason for each in split.state.series if each.expiry == JUNE}
    assert (reasons[103], reasons[104]) == ("reversal", "price_move")


def test_a_corrected_price_of_the_eve_was_multiplied_by_the_wrong_r_too(split):
    assert new(split.run(june(4), "104"), JUNE) == {"price_move": "54 55"}
    split.approve(reversal(SPLIT, june(5)))
    split.run(june(5), "100")
    assert split.everything() == listed().everything()


def test_an_expiry_that_began_on_the_ex_date_gets_a_ladder_at_the_true_price():
    product = listed()
    wrong = action(june(22))
    product.approve(wrong)
    product.run(june(22), "100")
    product.approve(reversal(wrong, june(23)))
    product.run(june(23), "100")
    assert product.strikes((Month(2016, 6), None)) == "94 96 98 100 102 104 106"


def test_a_late_action_has_made_nothing_that_was_listed_before_it_was_applied():
    product = listed()
    product.run(june(4), "101")
    product.approve(SPLIT)
    product.run(june(5), "50")
    product.approve(reversal(SPLIT, june(8)))
    product.run(june(8), "100")
    assert product.strikes(JUNE) == "97 98 99 100 101 102 103 104"


def test_requested_strikes_stay_or_come_back():
    product = listed()
    product.request(JUNE, "120")
    product.run(june(3))
    product.approve(SPLIT)
    product.request(JULY, "50 60", from_date=june(4))
    product.run(june(4), "100")
    product.approve(reversal(SPLIT, june(5)))
    plan = product.run(june(5), "100")
    assert (product.strikes(JUNE), new(plan, JUNE)) == ("97 98 99 100 101 102 103 120", {})
    assert (product.strikes(JULY), new(plan, JULY)) == ("50 60 97 98 99 100 101 102 103", {"request": "50"})


@pytest.mark.parametrize(("day", "price"), [(4, "100"), (9, "80")])
def test_the_right_action_can_follow_with_the_same_ex_date(split, day, price):
    right = action(june(4), "0.8", "right", not_before=june(day))
    split.approve(right, reversal(SPLIT, june(day)))
    assert steps(split.run(june(day), price)) == [("undo action", 84, 42), ("right", 42, 42)]
    assert split.strikes(JUNE, version=1) == "77.6 78.4 79.2 80 80.8 81.6 82.4"
    assert {contract.size for contract in split.contracts(JUNE, version=1)} == {125}
    assert split.strikes(JUNE) == "77 78 79 80 81 82 83"

    split.approve(reversal(right, june(10)))
    split.run(june(10), "100")
    assert split.everything() == listed().everything()


def test_the_right_action_waits_for_the_reversal(split):
    split.approve(action(june(4), "0.8", "right", not_before=june(8)), reversal(SPLIT, june(8)))
    assert split.run(june(5), "80").steps == []


def test_two_actions_are_taken_back_latest_first(adjusted_twice):
    adjusted_twice.approve(reversal(SPLIT, june(9)), reversal(SECOND, june(9)))
    assert steps(adjusted_twice.run(june(9), "100")) == [("undo second", 126, 84), ("undo action", 84, 42)]
    assert adjusted_twice.everything() == listed().everything()


def test_taking_back_the_later_action_leaves_the_earlier_one(adjusted_twice):
    adjusted_twice.approve(reversal(SECOND, june(9)))
    adjusted_twice.run(june(9), "50")
    assert adjusted_twice.strikes(JUNE, version=1) == "48.5 49 49.5 50 50.5 51 51.5"
    assert (adjusted_twice.strikes(JUNE), adjusted_twice.strikes(JUNE, version=2)) == ("47 48 49 50 51 52 53", "")


def test_a_later_action_that_stands_blocks_the_reversal(adjusted_twice):
    adjusted_twice.approve(reversal(SPLIT, june(9)))
    plan = adjusted_twice.run(june(9), "100")
    assert (held_back(plan), is_empty(plan)) == ([("cannot_adjust", "undo action: second", None)], True)


def test_a_blocked_reversal_follows_once_the_later_action_is_taken_back_too(adjusted_twice):
    adjusted_twice.approve(reversal(SPLIT, june(9)), action(june(4), "0.8", "right", not_before=june(9)))
    assert adjusted_twice.run(june(9), "80").steps == []
    adjusted_twice.approve(reversal(SECOND, june(10)))
    plan = adjusted_twice.run(june(10), "80")
    assert steps(plan) == [("undo second", 126, 84), ("undo action", 84, 42), ("right", 42, 42)]


def test_a_withdrawn_wrong_version_gives_nothing_back(split):
    split.approve(withdrawal(june(5), "48.5 51.5", version=1), reversal(SPLIT, june(8)))
    plan = split.run(june(8), "101")
    assert steps(plan) == [("withdrawal", 6, 0), ("undo action", 78, 36)]
    assert (split.strikes(JUNE), new(plan, JUNE)) == ("98 99 100 101 102 103 104", {"price_move": "103 104"})


def test_nor_does_one_that_has_expired(split):
    split.approve(reversal(SPLIT, june(22)))
    assert steps(split.run(june(22), "100")) == [("undo action", 70, 35)]


def test_a_withdrawal_on_its_day_can_name_what_comes_back(split):
    split.approve(reversal(SPLIT, june(5)), withdrawal(june(5), "97"))
    assert steps(split.run(june(5))) == [("undo action", 84, 42), ("withdrawal", 3, 0)]


def test_a_lepo_and_strikes_that_collided_come_back_each_as_it_was():
    product = listed(share(PENNY, lepo_expiries=2), "0.06")
    before = (product.everything(), product.state.chains)
    wrong = action(june(4), "0.4")
    product.approve(wrong)
    product.run(june(4), "0.06")
    assert product.strikes(JUNE, version=1) == "0.01 0.01 0.02 0.02 0.02 0.03 0.03 0.04"
    product.approve(reversal(wrong, june(5)))
    product.run(june(5), "0.06")
    assert (product.everything(), product.state.chains) == before
