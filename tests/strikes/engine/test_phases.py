"""Rules that change from a date: what is listed keeps its terms, and what is new follows the new rule."""

from dataclasses import replace

import pytest

from strikes.engine.days.months import Month
from strikes.engine.expiring.phases import Phase, changing
from tests.strikes.engine.plain_rules import MONTHS_12, MONTHS_24, MONTHS_60, bond, calendar, changed, day, equity

JULY = Month(2015, 7)
SEPTEMBER = Month(2015, 9)


def ends(rules, asked):
    return [str(expiry.last_trading_day) for expiry in rules.on(day(asked))]


def test_a_longer_cycle_adds_its_expiries_on_the_first_exchange_day():
    rules = changed(equity(MONTHS_24), "2016-01-02", cycle=MONTHS_60)
    assert ends(rules, "2015-12-30")[7:] == ["2017-12-15"]
    added = [expiry for expiry in rules.on(day("2016-01-04")) if expiry.first_listed == day("2016-01-04")]
    assert [str(expiry.last_trading_day) for expiry in added] == [
        "2018-06-15",
        "2018-12-21",
        "2019-12-20",
        "2020-12-18",
    ]
    assert rules.change_days == [day("2016-01-04")]


def test_a_shorter_cycle_only_stops_adding():
    rules = changed(equity(MONTHS_24), "2016-01-04", cycle=MONTHS_12)
    assert ends(rules, "2016-06-20")[5:] == ["2017-06-16", "2017-12-15"]


@pytest.mark.parametrize("change_day", ["2015-06-18", "2015-06-19", "2015-06-22", "2015-07-01", "2015-08-03"])
@pytest.mark.parametrize("cycles", [(MONTHS_12, MONTHS_24), (MONTHS_24, MONTHS_12)], ids=["longer", "shorter"])
def test_an_expiry_lives_from_the_first_day_on_which_the_cycle_in_force_has_it(change_day, cycles):
    before, after = (equity(cycle, listed_from=day("2015-04-01")) for cycle in cycles)
    rules = changing(before, [Phase(day(change_day), after)])
    seen = {}
    for asked in calendar().open_days(day("2015-04-01"), day("2015-10-01")):
        in_force = before if asked < day(change_day) else after
        for expiry in in_force.on(asked):
            seen.setdefault(expiry.contract_month, (expiry.last_trading_day, asked))
        live = sorted(dates for dates in seen.values() if dates[0] >= asked)
        assert [(expiry.last_trading_day, expiry.first_listed) for expiry in rules.on(asked)] == live
    for month, dates in seen.items():
        expiry = rules.expiry(month)
        assert (expiry.last_trading_day, expiry.first_listed) == dates
    assert rules.expiry(Month(2015, 3)) is None


@pytest.mark.parametrize("announced", ["2015-04-21", "2015-06-03", "2015-07-17"])
def test_an_override_holds_from_its_announcement(announced):
    rules = changed(equity(), announced, overrides={(JULY, None): day("2015-08-05")})
    day_before = calendar().before(day(announced))
    assert rules.end_of_listed((JULY, None), day_before) == day("2015-07-17")
    assert rules.end_of_listed((JULY, None), day(announced)) == day("2015-08-05")
    assert rules.last_day(JULY, None).day == day("2015-08-05")
    assert ends(rules, "2015-08-05")[0] == "2015-08-05"
    versions = [(str(start), str(each.last_trading_day)) for start, each in rules.versions(rules.expiry(JULY))]
    assert versions == [("2015-04-20", "2015-07-17"), (announced, "2015-08-05")]


def test_an_expiry_that_has_ended_keeps_its_date():
    rules = changed(equity(), "2015-07-20", days_early=1)
    assert rules.end_of_listed((JULY, None), day("2015-09-01")) == day("2015-07-17")
    assert rules.expiry(JULY).last_trading_day == day("2015-07-17")


def test_a_postponed_expiry_can_be_moved_again_in_the_next_month():
    first = equity(overrides={(JULY, None): day("2015-08-05")})
    rules = changed(first, "2015-08-04", overrides={(JULY, None): day("2015-08-06")})
    assert rules.expiry(JULY).last_trading_day == day("2015-08-06")


def test_a_bond_expiry_that_ended_before_its_month_keeps_its_date():
    first = bond(overrides={(JULY, None): day("2015-06-10")})
    rules = changed(first, "2015-06-15", overrides={})
    assert rules.end_of_listed((JULY, None), day("2015-07-01")) == day("2015-06-10")


def test_a_listed_weekly_stays_when_the_monthly_moves_onto_its_day():
    first = bond(weeklies_from=day("2015-04-20"))
    rules = changed(first, "2015-06-03", overrides={(JULY, None): day("2015-06-19")})
    on_that_day = [each.key for each in rules.on(day("2015-06-04")) if each.last_trading_day == day("2015-06-19")]
    assert on_that_day == [(JULY, None), (JULY, 3)]
    assert rules.known_on(day("2015-06-04")).last_day(JULY, 3).day == day("2015-06-19")


def test_a_lepo_is_kept_once_listed_and_never_back_dated():
    fewer = changed(equity(lepo_expiries=2), "2015-06-03", lepo_expiries=1)
    assert fewer.expiry(SEPTEMBER).lepo_from == day("2015-03-23")
    more = changed(equity(lepo_expiries=1), "2015-06-03", lepo_expiries=2)
    assert more.expiry(SEPTEMBER).lepo_from == day("2015-06-03")
    assert more.expiry(Month(2015, 12)).lepo_from == day("2015-06-22")
    assert more.expiry(JULY).lepo_from is None


def test_a_lepo_that_was_due_on_the_day_of_the_change_follows_the_new_rule():
    rules = changed(equity(lepo_expiries=2), "2015-06-22", lepo_expiries=1)
    assert rules.expiry(Month(2015, 12)).lepo_from == day("2015-09-21")


def test_each_phase_is_in_force_from_its_day_and_the_last_gives_the_fields():
    first = equity()
    later = [
        Phase(day("2015-06-03"), replace(first, cycle=MONTHS_24)),
        Phase(day("2015-09-02"), replace(first, cycle=MONTHS_60)),
    ]
    rules = changing(first, later)
    days = ["2015-06-02", "2015-06-03", "2015-09-01", "2015-09-02"]
    assert [rules.in_force(day(each)).cycle for each in days] == [MONTHS_12, MONTHS_24, MONTHS_24, MONTHS_60]
    assert [len(ends(rules, each)) for each in days] == [6, 8, 8, 12]
    assert rules.cycle == MONTHS_60


def test_an_expiry_that_was_due_on_the_day_of_a_shorter_cycle_waits_for_that_cycle():
    rules = changed(equity(MONTHS_24), "2015-06-22", cycle=MONTHS_12)
    assert rules.expiry(Month(2017, 6)).first_listed == day("2016-06-20")


def test_weeklies_that_were_to_begin_on_the_day_they_are_called_off_are_never_listed():
    rules = changed(bond(weeklies_from=day("2015-06-03")), "2015-06-03", weeklies_from=None)
    assert rules.expiry(JULY, 1) is None


def test_a_long_expiry_outlives_a_change_to_a_short_cycle_by_years():
    rules = changed(equity(MONTHS_60), "2016-01-04", cycle=MONTHS_12)
    short = equity(MONTHS_12)
    assert ends(rules, "2019-11-18") == [*ends(short, "2019-11-18"), "2020-12-18"]
    for year in range(2021, 2025):
        assert rules.on(day(f"{year}-02-15")) == short.on(day(f"{year}-02-15"))
