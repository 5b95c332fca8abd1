"""Each expiry gets what its ladder and its request lack, and each new strike has its reason."""

from datetime import date
from decimal import Decimal

import pytest

from strikes.engine.days.months import Month
from strikes.engine.planning.plans import HoldReason
from strikes.engine.planning.series import EndReason, ListReason
from strikes.engine.strike_models.conversions import Conversion
from strikes.models import RunNote, Series, SeriesEnd
from tests.strikes.engine.plain_rules import MONTHS_24
from tests.strikes.engine.planning.in_memory import (
    DECEMBER,
    HALVES,
    JULY,
    JUNE,
    SEPTEMBER,
    Product,
    action,
    bond_option,
    is_empty,
    june,
    listed,
    new,
    share,
    withdrawal,
)


@pytest.mark.parametrize(
    ("planned", "stored"), [(ListReason, Series.Reason), (EndReason, SeriesEnd.Reason), (HoldReason, RunNote.Why)]
)
def test_the_planner_has_the_reasons_that_are_stored(planned, stored):
    assert {each.name: each.value for each in planned} == {each.name: each.value for each in stored}


def test_the_first_run_lists_a_ladder_for_each_expiry():
    product = Product()
    plan = product.run(june(3), "100.4")
    assert new(plan, JUNE) == {"new_expiry": "97 98 99 100 101 102 103"}
    assert new(plan, SEPTEMBER) == {"new_expiry": "94 96 98 100 102 104 106"}
    assert len(product.state.series) == 6 * 7
    facts = {(each.contract.size, each.listed_on, each.price_date) for each in product.state.series}
    assert facts == {(100, june(3), june(2))}
    assert (plan.held_back, product.state.last_day) == ([], june(3))


def test_an_unchanged_price_adds_nothing_but_the_day_counts_as_run():
    product = listed()
    assert is_empty(product.run(june(4), "100"))
    assert product.state.last_day == june(4)


def test_a_price_move_takes_nothing_away_and_fills_no_gap():
    product = listed()
    assert new(product.run(june(4), "101.5"), JUNE) == {"price_move": "104 105"}
    assert new(product.run(june(5), "111"), JUNE) == {"price_move": "108 109 110 111 112 113 114"}
    assert product.strikes(JUNE) == "97 98 99 100 101 102 103 104 105 108 109 110 111 112 113 114"


def test_a_price_of_the_day_itself_does_not_count():
    product = listed()
    product.settle(june(4), "120")
    assert is_empty(product.run(june(4), "100"))


def test_a_finer_term_is_the_reason_only_for_what_the_term_before_would_not_need():
    product = listed()
    assert is_empty(product.run(june(17), "100"))
    assert new(product.run(june(18), "106"), SEPTEMBER) == {"finer_term": "103 105 107 109", "price_move": "108"}
    assert new(product.run(june(19), "108"), SEPTEMBER) == {"price_move": "110 111"}


def test_the_day_after_an_expiry_brings_its_successor():
    product = listed()
    product.run(june(19), "100")
    plan = product.run(june(22), "100")
    assert list(plan.chains) == [(Month(2016, 6), None)]
    assert new(plan, (Month(2016, 6), None)) == {"new_expiry": "94 96 98 100 102 104 106"}


@pytest.mark.parametrize(("reaches_existing", "added"), [(True, {"conversion": "98.5 99.5 100.5 101.5"}), (False, {})])
def test_a_conversion_adds_strikes_if_it_reaches_existing_expiries(reaches_existing, added):
    product = listed(share(conversions=[Conversion(june(4), HALVES, reaches_existing)]))
    assert new(product.run(june(4), "100"), JUNE) == added


def test_the_next_two_quarterly_expiries_have_a_lepo():
    product = listed(share(lepo_expiries=2))
    assert [each.expiry for each in product.state.series if each.contract.is_lepo] == [JUNE, SEPTEMBER]
    assert new(product.run(june(22), "100"), DECEMBER) == {"new_expiry": "0.01"}
    assert product.state.chains[DECEMBER].lepos == {Decimal("0.01")}


def test_a_withdrawn_strike_that_the_ladder_needs_is_listed_again():
    product = listed()
    product.approve(withdrawal(june(4), "97 103", contract_month=Month(2015, 6)))
    assert new(product.run(june(4), "101"), JUNE) == {"relisted": "103", "price_move": "104"}
    assert new(product.run(june(5), "99"), JUNE) == {"relisted": "97", "price_move": "96"}


def test_new_series_have_the_size_of_their_day():
    product = listed()
    product.set_records(sizes=((date.min, Decimal(100)), (june(5), Decimal(10))))
    product.run(june(4), "101")
    product.run(june(5), "102")
    assert [(each.strike, each.size) for each in product.contracts(JUNE)[-2:]] == [(104, 100), (105, 10)]


def test_each_bond_expiry_follows_its_own_future():
    product = Product(bond_option())
    product.settle(june(2), "150", "2015-09")
    product.settle(june(2), "140", "2015-12")
    product.run(june(3))
    assert product.strikes(JULY) == "148.5 149 149.5 150 150.5 151 151.5"
    assert product.strikes(DECEMBER) == "138.5 139 139.5 140 140.5 141 141.5"


def test_a_moved_expiry_keeps_its_series_and_takes_its_new_date():
    product = listed()
    product.rules = share(overrides={JUNE: june(22)})
    assert new(product.run(june(22), "100"), JUNE) == {}
    assert product.state.chains[JUNE].expiry_date == june(22)


@pytest.mark.parametrize(("rules", "day"), [(share(), june(6)), (share(listed_from=june(8)), june(5))])
def test_nothing_happens_on_a_day_on_which_the_product_does_not_trade(rules, day):
    product = Product(rules)
    product.settle(june(4), "100")
    plan = product.run(day)
    assert (is_empty(plan), plan.held_back, product.state.last_day) == (True, [], None)


def test_a_request_lists_from_its_day_what_the_chain_lacks():
    product = listed()
    product.request(JULY, "100 104 120", from_date=june(5))
    assert is_empty(product.run(june(4), "100"))
    assert new(product.run(june(5), "101"), JULY) == {"price_move": "104", "request": "120"}


def test_a_request_needs_no_price():
    product = Product()
    product.request(JULY, "120")
    assert new(product.run(june(3)), JULY) == {"request": "120"}
    assert product.state.last_day == june(3)
    assert new(product.run(june(4), "100"), JULY) == {"new_expiry": "97 98 99 100 101 102 103"}


def test_an_expiry_that_the_rules_no_longer_have_gets_only_requested_strikes():
    dropped, never_listed = (Month(2016, 12), None), (Month(2017, 12), None)
    product = listed(share(cycle=MONTHS_24))
    product.rules = share()
    product.request(dropped, "120")
    product.request(never_listed, "120")
    plan = product.run(june(4), "110")
    assert (new(plan, dropped), new(plan, never_listed)) == ({"request": "120"}, {})


def test_an_expiry_that_has_passed_gets_no_requested_strikes():
    product = listed()
    product.request(JUNE, "120")
    assert new(product.run(june(22), "100"), JUNE) == {}


@pytest.mark.parametrize(("from_day", "added"), [(5, {}), (8, {"request": "120"})])
def test_only_a_request_from_a_later_day_brings_back_a_withdrawn_strike(from_day, added):
    product = listed()
    product.request(JULY, "120")
    product.run(june(4), "100")
    product.approve(withdrawal(june(5), "120"))
    assert new(product.run(june(5), "100"), JULY) == {}
    product.request(JULY, "120", from_date=june(from_day))
    assert new(product.run(june(8), "100"), JULY) == added


def test_a_requested_strike_is_adjusted_and_not_listed_again():
    product = listed()
    product.request(JULY, "120")
    product.run(june(4), "100")
    product.approve(action(june(5)))
    plan = product.run(june(5), "100")
    assert product.strikes(JULY, version=1).endswith(" 60")
    assert (list(new(plan, JULY)), plan.held_back) == (["after_action"], [])


def test_a_request_from_the_ex_date_means_the_new_terms():
    product = listed()
    product.request(JULY, "100", from_date=june(4))
    product.approve(action(june(4)))
    assert new(product.run(june(4), "100"), JULY)["request"] == "100"
