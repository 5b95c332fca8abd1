"""A rehearsal plans forward at the last price, and passes over the days on which nothing can happen."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from strikes.engine.adjustments import SpecialDividend
from strikes.engine.days.months import Month
from strikes.engine.planning.rehearsing import rehearse
from tests.strikes.engine.plain_rules import calendar
from tests.strikes.engine.planning.in_memory import (
    JULY,
    JUNE,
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


def rehearsed(product, first, last):
    days = rehearse(product.rules, product.state, replace(product.prices, max_age=None), first, last)
    return {each.plan.day: each.plan for each in days}


def test_only_the_first_day_and_eventful_days_are_planned():
    assert list(rehearsed(listed(), june(4), june(30))) == [june(4), june(18), june(22)]


def test_a_finer_term_comes_a_day_later_after_a_short_month():
    """Three months from 29 February is 29 May."""
    may = (Month(2016, 5), None)
    product = Product(share(overrides={may: date(2016, 5, 31)}))
    product.run(date(2016, 2, 24), "100")
    plans = rehearsed(product, date(2016, 2, 25), date(2016, 3, 4))
    assert new(plans[date(2016, 3, 1)], may) == {"finer_term": "97 99 101 103"}


def test_a_withdrawal_after_a_split_ends_what_is_listed_by_then():
    product = listed()
    product.approve(action(june(11)), withdrawal(june(13)))
    plans = rehearsed(product, june(4), june(13))
    assert (steps(plans[june(11)]), steps(plans[june(15)])) == ([("action", 42, 42)], [("withdrawal", 84, 0)])


def test_the_last_price_stands_in_for_each_closing_price_times_the_r_before_it():
    product = listed()
    product.approve(action(june(9)), action(june(11), SpecialDividend(Decimal(10)), "dividend"))
    plan = rehearsed(product, june(4), june(11))[june(11)]
    assert (plan.steps[0].closing_price, plan.steps[0].adjustment.r) == (50, Decimal("0.8"))
    assert new(plan, JUNE) == {"after_action": "37 38 39 40 41 42 43"}


def test_without_any_price_it_can_only_tell_that_versions_rise():
    product = Product()
    product.request(JULY, "120")
    product.approve(action(june(9), SpecialDividend(Decimal(10))))
    (step,) = rehearsed(product, june(4), june(9))[june(9)].steps
    assert (step.adjustment, [each.contract.version for each in step.listed]) == (None, [1])


def test_it_stops_where_the_calendar_does():
    plans = rehearsed(listed(share(exchange=calendar(last_year=2016))), june(4), date(2018, 1, 1))
    assert max(plans).year == 2016
    assert is_empty(plans[max(plans)])


def test_from_a_day_that_is_past_it_goes_on_with_the_last_day_run():
    product = listed()
    product.approve(withdrawal(june(9), "100"))
    product.run(june(9))
    assert new(rehearsed(product, june(4), june(12))[june(9)], JUNE) == {"relisted": "100"}
