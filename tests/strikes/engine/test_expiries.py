"""Which expiries a product has on a day, and when each of them ends."""

from dataclasses import replace
from datetime import date, timedelta

import exchange_calendars
import holidays
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.cycles import Cycle

day = date.fromisoformat


def last_days(rules, asked):
    return " ".join(str(expiry.last_trading_day) for expiry in rules.on(day(asked)))


def test_the_eurex_calendar_agrees_with_exchange_calendars(book):
    sessions = exchange_calendars.get_calendar("XEUR", start="2008-01-01", end="2035-12-31").sessions
    assert list(book.calendar("EUREX").open_days(date(2008, 1, 1), date(2035, 12, 31))) == list(sessions.date)


def test_us_holidays_are_the_federal_ones_as_observed(book):
    observed = {holiday for holiday in holidays.US(years=range(2000, 2061)) if holiday.weekday() < 5}
    assert book.calendar("US-FEDERAL").holidays == observed


@pytest.mark.parametrize("asked", ["1999-12-30", "2061-01-03", "2058-01-02", "2000-01-03"])
def test_a_question_that_needs_an_unstored_year_is_refused(book, asked):
    with pytest.raises(RuleError, match="2000 to 2060"):
        book.rules("AXA").on(day(asked))


def test_the_three_equity_cycles(book):
    rules = book.rules("AXA").expiries
    twelve = "2015-06-19 2015-07-17 2015-08-21 2015-09-18 2015-12-18 2016-03-18"
    assert last_days(replace(rules, cycle=Cycle(3, 3)), "2015-06-03") == twelve
    assert last_days(book.rules("AKE").expiries, "2015-06-03") == f"{twelve} 2016-06-17 2016-12-16"
    assert (
        last_days(rules, "2015-06-03") == f"{twelve} 2016-06-17 2016-12-16 2017-06-16 2017-12-15 2018-12-21 2019-12-20"
    )


@pytest.mark.parametrize(
    ("month", "days_early", "expected"),
    [
        ("2025-04", 0, "2025-04-17"),
        ("2025-04", 1, "2025-04-17"),
        ("2015-06", 1, "2015-06-18"),
        ("2008-03", 0, "2008-03-20"),
    ],
)
def test_equity_last_trading_days(book, month, days_early, expected):
    rules = replace(book.rules("AXA").expiries, days_early=days_early)
    assert rules.expiry(Month.parse(month)).last_trading_day == day(expected)


def test_an_expiry_is_listed_through_its_last_day_and_its_successor_from_the_next(book):
    rules = book.rules("AKE").expiries
    assert last_days(rules, "2010-01-15").startswith("2010-01-15 2010-02-19 2010-03-19 2010-06-18")
    assert last_days(rules, "2010-01-18").startswith("2010-02-19 2010-03-19 2010-04-16 2010-06-18")


@pytest.mark.parametrize(
    ("month", "expected", "future"),
    [
        ("2015-07", "2015-06-26", "2015-09"),
        ("2015-08", "2015-07-24", "2015-09"),
        ("2015-09", "2015-08-21", "2015-09"),
        ("2015-12", "2015-11-20", "2015-12"),
        ("2016-01", "2015-12-23", "2016-03"),
        ("2016-06", "2016-05-26", "2016-06"),
        ("2020-01", "2019-12-20", "2020-03"),  # Only the 30th follows Friday the 27th.
        ("2019-01", "2018-12-21", "2019-03"),
    ],
)
def test_bond_monthly_expiries(book, month, expected, future):
    expiry = book.rules("OGBS").expiries.expiry(Month.parse(month))
    assert (expiry.last_trading_day, str(expiry.underlying_month)) == (day(expected), future)


def test_no_monthly_ends_between_christmas_and_new_year(book):
    """Eurex's own holidays never let this step act, so the exchange here is open on 30 and 31 December."""
    rules = book.rules("OGBS").expiries
    open_all_year = replace(rules.exchange, holidays=frozenset())
    rules = replace(rules, exchange=open_all_year, joint=open_all_year)
    assert rules.expiry(Month(2020, 1)).last_trading_day == date(2019, 12, 20)


def test_weeklies_on_a_real_day(book):
    found = {
        e.week: (str(e.last_trading_day), str(e.contract_month))
        for e in book.rules("OGBL").expiries.on(day("2015-06-03"))
    }
    assert [found[week] for week in range(1, 6)] == [
        ("2015-06-05", "2015-07"),
        ("2015-06-12", "2015-07"),
        ("2015-06-19", "2015-07"),
        ("2015-08-28", "2015-09"),
        ("2015-07-31", "2015-08"),
    ]


@pytest.mark.parametrize(
    ("contract_month", "week", "expected"),
    [
        ("2016-02", 1, "2016-01-04"),
        ("2015-08", 1, "2015-07-02"),
        ("2015-07", 4, None),  # The monthly's day.
        ("2017-01", 5, None),  # 30 December.
        ("2015-07", 5, None),  # June has four Fridays.
        ("2015-05", 3, None),  # Before weeklies began.
    ],
)
def test_weeklies_around_holidays(book, contract_month, week, expected):
    expiry = book.rules("OGBL").expiries.expiry(Month.parse(contract_month), week)
    assert (expiry and str(expiry.last_trading_day)) == expected


def test_weeklies_begin_on_their_date(book):
    rules = book.rules("OGBL").expiries
    assert not any(expiry.week for expiry in rules.on(day("2015-04-17")))
    assert {e.first_listed for e in rules.on(day("2015-04-20")) if e.week} == {day("2015-04-20")}


def test_trading_closes_at_frankfurt_time_in_summer_and_winter(book):
    closes = [book.rules("OGBM").expiries.expiry(Month(2015, month)).closes_at.isoformat() for month in (9, 12)]
    assert closes == ["2015-08-21T17:15:00+02:00", "2015-11-20T17:15:00+01:00"]


def test_an_override_moves_the_end_and_the_successors_start(book):
    rules = replace(book.rules("OGBS").expiries, overrides={(Month(2015, 7), None): day("2015-07-01")})
    assert last_days(rules, "2015-07-01").startswith("2015-07-01 2015-07-24")
    assert rules.expiry(Month(2015, 10)).first_listed == day("2015-07-02")


def test_a_product_has_expiries_only_while_it_is_listed(book):
    rules = replace(book.rules("AXA").expiries, listed_from=day("2012-05-05"), retired_on=day("2013-01-02"))
    assert {expiry.first_listed for expiry in rules.on(day("2012-05-07"))} == {day("2012-05-07")}
    for asked in ("2012-05-04", "2013-01-02"):
        with pytest.raises(RuleError, match="listed only"):
            rules.on(day(asked))


@given(
    product=st.sampled_from(["AXA", "AKE", "OGBL", "OGBS"]),
    cycle=st.none() | st.builds(Cycle, st.integers(1, 4), st.integers(0, 4), st.integers(0, 3), st.integers(0, 2)),
    asked=st.dates(date(2008, 1, 1), date(2050, 1, 1)),
    ahead=st.integers(1, 60) | st.integers(1, 1900),
)
def test_an_expiry_is_listed_from_its_first_day_until_it_ends(book, product, cycle, asked, ahead):
    rules = book.rules(product).expiries
    rules = replace(rules, cycle=cycle or rules.cycle)
    asked, later = (rules.exchange.on_or_after(d) for d in (asked, asked + timedelta(days=ahead)))
    listed, listed_later = rules.on(asked), rules.on(later)
    assert len({expiry.last_trading_day for expiry in listed}) == len(listed)
    for expiry in listed:
        assert expiry.first_listed <= asked <= expiry.last_trading_day
        assert rules.exchange.is_open(expiry.last_trading_day)
        assert (expiry in listed_later) == (later <= expiry.last_trading_day)
    for expiry in listed_later:
        assert (expiry in listed) == (expiry.first_listed <= asked)
