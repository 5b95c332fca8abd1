"""Terms by place and by days, layers, reaches, and the order of rounding."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strikes.engine.adjustments import Contract, SpecialDividend
from strikes.engine.days.months import Month
from strikes.engine.differences import first_ladder_difference
from strikes.engine.errors import RuleError
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.plans import HoldReason
from strikes.engine.planning.prices import SHARE, Prices, Quote
from strikes.engine.planning.records import CorporateAction
from strikes.engine.planning.rehearsing import rehearse
from strikes.engine.planning.series import ListReason
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import ModelTimeline
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import Reach, StrikeModel, Term
from strikes.engine.strike_models.scopes import By, Scope
from tests.strikes.engine.plain_rules import calendar, day, equity

JULY = (Month(2015, 7), None)
TWO_BANDS = Grid((Band(D(0), D(5000), D(50)), Band(D(5000), None, D(100))))


def term(interval, each_side=1, **values):
    return Term(None, each_side, Grid((Band(D(0), None, D(interval)),)), **values)


def product(*, prior=(), layers=(), last=None, **values):
    model = StrikeModel("M", (last or term(10),), tuple(prior), tuple(layers))
    return ProductRules(equity(**values), ModelTimeline(model))


def july(rules, on, price=100):
    (live,) = [live for live in rules.on(day(on)) if live.expiry.key == JULY]
    return list(live.required(D(price)).ladder.strikes)


@given(price=st.decimals(1, 9000, places=2), percent=st.decimals("0.1", 60, places=1), is_inward=st.booleans())
def test_a_reach_is_what_a_walk_over_the_grid_gives(price, percent, is_inward):
    every = [*range(50, 5001, 50), *range(5100, 20000, 100)]
    low, high = price * (100 - percent) / 100, price * (100 + percent) / 100
    if not is_inward:
        low = max((strike for strike in every if strike <= low), default=0)
        high = min(strike for strike in every if strike >= high)
    found = Term(None, 0, TWO_BANDS, reach=Reach(percent, is_inward)).layer(price)
    assert list(found) == [strike for strike in every if low <= strike <= high]


def test_a_limit_on_a_strike_is_the_last_of_either_kind_of_reach():
    for is_inward in (False, True):
        assert term(5, reach=Reach(D(10), is_inward)).ladder(D(100)).strikes == (90, 95, 100, 105, 110)


def test_a_term_whose_reach_holds_no_strike_has_the_nearest():
    assert term(10, reach=Reach(D(1), is_inward=True)).ladder(D(104)).strikes == (100,)


def test_a_reach_of_thousands_of_strikes_is_refused_and_holds_the_expiry_back():
    rules = product(last=term("0.01", reach=Reach(D(10))))
    with pytest.raises(RuleError, match="a reach of 10% gives 2001 strikes"):
        july(rules, "2015-06-04")
    prices = Prices(accepted={SHARE: [Quote(day("2015-06-03"), D(100))]})
    plan = plan_day(rules, ProductState(), prices, day("2015-06-04"))
    assert not list(plan.new_standard_series())
    assert {held.reason for held in plan.held_back} == {HoldReason.UNANSWERABLE}


@pytest.mark.parametrize(
    ("scope", "eve", "first_day"),
    [
        (Scope(By.FIRST_MONTHLIES, 1), "2015-06-19", "2015-06-22"),
        (Scope(By.FIRST_MONTHLIES, 2), "2015-05-15", "2015-05-18"),
        (Scope(By.DAYS, 7), "2015-07-08", "2015-07-09"),
        (Scope(By.DAYS_BEFORE_RULE, 7), "2015-07-09", "2015-07-10"),
        (Scope(By.EXCHANGE_DAYS, 5), "2015-07-07", "2015-07-08"),
    ],
)
def test_a_term_begins_on_its_day_for_answers_reviews_and_rehearsals(scope, eve, first_day):
    exchange = calendar("2015-07-13", "2015-07-17")  # So July ends on Thursday the 16th.
    rules = product(prior=[term(5, scope=scope)], exchange=exchange)
    assert (july(rules, eve), july(rules, first_day)) == ([90, 100, 110], [95, 100, 105])
    assert day(first_day) in rules.turning_points(rules.expiries.expiry(*JULY))
    prices = Prices(accepted={SHARE: [Quote(day("2015-04-30"), D(100))]}, max_age=None)
    finer = set()
    for rehearsed in rehearse(rules, ProductState(), prices, day("2015-05-04"), day("2015-07-16")):
        for series in rehearsed.plan.new_standard_series():
            if series.expiry == JULY and series.reason is ListReason.FINER_TERM:
                finer.add((series.listed_on, series.contract.strike))
    assert finer == {(day(first_day), 95), (day(first_day), 105)}


def test_a_weekly_has_its_own_term_or_else_the_front_monthlys():
    front = term(5, scope=Scope(By.FIRST_MONTHLIES, 1))
    own = term(1, scope=Scope(By.WEEKLIES))
    for prior, expected in (([front], front), ([own, front], own)):
        rules = product(prior=prior, weeklies_from=day("2015-01-01"))
        assert {live.term for live in rules.on(day("2015-06-03")) if live.expiry.week} == {expected}


def test_a_layer_adds_its_strikes_and_can_have_the_one_at_the_money():
    rules = product(layers=[term(5, 0), term(50, first_day_only=True)])
    assert july(rules, "2015-04-20", 104) == [50, 90, 100, 105, 110, 150]
    assert july(rules, "2015-04-21", 104) == [90, 100, 105, 110]
    live = rules.on(day("2015-04-21"))[2]
    assert [live.required(D(price)).ladder.atm for price in ("102.4", "102.5")] == [100, 105]
    assert rules.off_grid([D(105), D(107)], live, day("2015-04-21")) == [107]


def test_a_new_layer_is_a_difference_from_its_first_day():
    old = product(listed_from=day("2015-06-01"))
    new = product(layers=[term(5, scope=Scope(By.DAYS, 3))], listed_from=day("2015-06-01"))
    assert first_ladder_difference(old, new) == day("2015-06-16")


def test_rounding_the_size_first_gives_the_strike_that_was_listed():
    """A fund's dividend of 0.053 at a close of 2.460 made contracts of 10,220 units."""
    action = CorporateAction("A", "P", date(2016, 11, 29), date(2016, 11, 28), SpecialDividend(D("0.053")), None, 3, 0)
    old = Contract(D("2.050"), 0, D(10000))
    size_first = replace(action, rounds_size_first=True)
    assert size_first.adjustment(D("2.460")).apply(old) == Contract(D("2.006"), 1, D(10220))
    later = replace(action, terms=SpecialDividend(D("0.054")))
    old = Contract(D("3.000"), 0, D(10000))
    assert later.adjustment(D("2.966")).apply(old).strike == D("2.945")
    assert replace(later, rounds_size_first=True).adjustment(D("2.966")).apply(old).strike == D("2.946")


def test_with_the_size_first_a_dividend_comes_off_the_price_exactly():
    action = CorporateAction("A", "P", date(2016, 11, 29), date(2016, 11, 28), SpecialDividend(D("0.05")), None, 3, 0)
    r = action.adjustment(D("29.925")).r
    assert action.ex_price(D("29.925"), r) != D("29.875")
    assert replace(action, rounds_size_first=True).ex_price(D("29.925"), r) == D("29.875")
