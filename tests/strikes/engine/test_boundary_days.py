"""The first and last days of a product, a term, a range of months and the Christmas week; a band's edge."""

from decimal import Decimal

import pytest

from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.last_trading_days import bond_weekly
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import ModelTimeline
from strikes.engine.strike_models.grids import Band, Grid
from tests.strikes.engine.plain_rules import MONTHS_12, MONTHS_60, bond, calendar, changed, day, equity, model

TWO_TERMS = ModelTimeline(model("TWO-TERMS", (3, "0.5"), (None, "2")))


def test_a_product_is_listed_from_its_first_day_and_before_its_retirement():
    rules = equity(listed_from=day("2015-06-03"), retired_on=day("2015-06-10"))
    for asked in ("2015-06-03", "2015-06-09"):
        assert len(rules.on(day(asked))) == 6
    for asked in ("2015-06-02", "2015-06-10"):
        with pytest.raises(RuleError):
            rules.on(day(asked))


def test_a_new_products_next_expiry_follows_the_first_one_to_end():
    rules = equity(listed_from=day("2015-07-01"))
    assert rules.expiry(Month(2015, 9)).first_listed == day("2015-07-01")
    assert rules.expiry(Month(2015, 10)).first_listed == day("2015-07-20")


def test_a_range_of_months_includes_both_ends():
    found = equity().between(Month(2015, 6), Month(2015, 8))
    assert [str(expiry.last_trading_day) for expiry in found] == ["2015-06-19", "2015-07-17", "2015-08-21"]


def test_the_christmas_week_begins_on_the_25th_whatever_the_calendar_says():
    assert bond_weekly(day("2021-12-24"), calendar()).day == day("2021-12-24")
    assert bond_weekly(day("2015-12-25"), calendar()) is None


@pytest.mark.parametrize(("asked", "off_grid"), [("2015-06-17", ["23.25", "23.5"]), ("2015-06-18", ["23.25"])])
def test_a_finer_strike_is_on_the_grid_from_three_months_before_the_end(asked, off_grid):
    rules = ProductRules(equity(), TWO_TERMS)
    september = rules.expiries.expiry(Month(2015, 9))
    strikes = [Decimal("23.25"), Decimal("23.5"), Decimal("24")]
    found = rules.off_grid(strikes, rules.live(september, day(asked)), day(asked))
    assert [str(strike) for strike in found] == off_grid
    assert {term.months for term in rules.terms_so_far(september, day("2015-06-17"))} == {None}
    assert {term.months for term in rules.terms_so_far(september, day("2015-06-18"))} == {None, 3}


def test_an_expiry_stood_on_each_day_as_it_was_announced_by_then():
    expiries = changed(equity(), "2015-06-03", overrides={(Month(2015, 9), None): day("2015-09-25")})
    rules = ProductRules(expiries, TWO_TERMS)
    september = expiries.expiry(Month(2015, 9))
    days = ["2015-06-02", "2015-06-03", "2015-06-04"]
    ends = [str(rules.as_it_stood(september, day(each)).expiry.last_trading_day) for each in days]
    assert ends == ["2015-09-18", "2015-09-25", "2015-09-25"]


def test_a_strike_on_a_band_edge_belongs_to_the_band_below():
    low = Band(lower=Decimal(0), upper=Decimal(5), interval=Decimal("0.1"))
    high = Band(lower=Decimal(5), upper=None, interval=Decimal("0.2"))
    grid = Grid((low, high))
    assert [grid.band_of(Decimal(strike)) for strike in ("0.1", "5", "5.2")] == [low, low, high]


def test_a_cycle_spans_its_maximum_term():
    assert MONTHS_12.span == 12
    assert MONTHS_60.span == 60


def test_a_cycle_may_list_the_next_month_alone():
    assert Cycle(monthly=1).months(Month(2015, 6)) == [Month(2015, 6)]


def test_a_weekly_is_first_listed_after_that_weeks_previous_one():
    """May's week 3, put off from 17 April, is the first weekly of its week and ends in its contract month."""
    rules = bond(weeklies_from=day("2015-05-01"), overrides={(Month(2015, 5), 3): day("2015-05-04")})
    assert rules.expiry(Month(2015, 6), 3).first_listed == day("2015-05-05")
    assert rules.expiry(Month(2015, 7), 3).first_listed == day("2015-05-18")


def test_after_a_short_month_the_finer_term_begins_a_day_later():
    """One month from 28 February is 28 March, so an expiry on the 30th is within a month only from 1 March."""
    timeline = ModelTimeline(model("ONE-MONTH", (1, "0.5"), (None, "2")))
    rules = ProductRules(equity(overrides={(Month(2017, 3), None): day("2017-03-30")}), timeline)
    march = rules.expiries.expiry(Month(2017, 3))
    assert {term.months for term in rules.terms_so_far(march, day("2017-02-28"))} == {None}
    assert {term.months for term in rules.terms_so_far(march, day("2017-03-01"))} == {None, 1}


def test_a_product_that_begins_on_an_expiry_day_has_that_expiry():
    june = equity(listed_from=day("2015-06-19")).expiry(Month(2015, 6))
    assert june.first_listed == june.last_trading_day == day("2015-06-19")
