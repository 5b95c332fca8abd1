"""Day rules and weekly cycles, against dates that exchanges used and against a count made day by day."""

from calendar import FRIDAY, MONDAY, THURSDAY, WEDNESDAY
from dataclasses import replace
from datetime import date, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from strikes.engine.days.months import Month
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.day_rules import LAST, DayRule, Move, Roll
from strikes.engine.expiring.weeklies import WeeklyCycle
from tests.strikes.engine.plain_rules import calendar, changed, day, equity

FORWARD = Move(roll=Roll.FORWARD)
A_DAY_EARLIER = Move(shift=-1)


def closed(first, last):
    return [str(day(first) + timedelta(days=n)) for n in range((day(last) - day(first)).days + 1)]


def weeklies(rules, on):
    return [str(expiry.last_trading_day) for expiry in rules.on(day(on)) if expiry.week]


def with_weeklies(rule, *cycles, holidays=()):
    exchange = calendar(*holidays, last_year=2035)
    return equity(exchange=exchange, day_rule=rule, weekly_cycles=cycles, weeklies_from=date.min)


def one_wednesday(*holidays):
    cycle = WeeklyCycle(weekday=WEDNESDAY, count=1, monthly_counts=True, successor_on_last_day=True, move=FORWARD)
    return with_weeklies(DayRule(nth=3, weekday=WEDNESDAY, move=FORWARD), cycle, holidays=holidays)


def minis(*holidays):
    cycles = [WeeklyCycle(weekday=weekday, count=4, move=A_DAY_EARLIER) for weekday in (WEDNESDAY, FRIDAY)]
    return with_weeklies(DayRule(nth=2, move=A_DAY_EARLIER), *cycles, holidays=holidays)


@pytest.mark.parametrize(
    ("rule", "holidays", "month", "expected"),
    [
        (DayRule(nth=4, weekday=WEDNESDAY, move=FORWARD), [], "2015-03", "2015-03-25"),
        (DayRule(nth=4, weekday=WEDNESDAY, move=FORWARD), closed("2023-01-23", "2023-01-27"), "2023-01", "2023-01-30"),
        (DayRule(nth=2, move=A_DAY_EARLIER), ["2023-08-11"], "2023-08", "2023-08-09"),
        (DayRule(nth=LAST, weekday=THURSDAY), [], "2024-02", "2024-02-29"),
        (DayRule(nth=LAST, weekday=None, move=A_DAY_EARLIER), ["2024-03-29"], "2024-03", "2024-03-27"),
        (DayRule(nth=1, weekday=MONDAY, move=Move(roll=Roll.BACK_IN_MONTH)), ["2024-01-01"], "2024-01", "2024-01-02"),
    ],
)
def test_a_rule_picks_rolls_and_moves(rule, holidays, month, expected):
    rules = equity(exchange=calendar(*holidays), day_rule=rule)
    assert rules.expiry(Month.parse(month)).last_trading_day == day(expected)


def test_a_day_that_some_months_lack_is_no_rule():
    with pytest.raises(ValueError, match="every month"):
        DayRule(nth=5)


def test_a_monthly_that_rolls_into_the_next_month_stays_the_front():
    exchange = calendar(*closed("2009-01-26", "2009-01-30"))
    rules = equity(exchange=exchange, day_rule=DayRule(nth=4, weekday=WEDNESDAY, move=FORWARD))
    assert rules.on(day("2009-02-02"))[0].contract_month == Month(2009, 1)
    assert rules.on(day("2009-02-03"))[0].contract_month == Month(2009, 2)


def test_a_cycle_can_be_counted_from_a_later_month():
    rule = DayRule(nth=4, weekday=WEDNESDAY)
    rules = equity(Cycle(2, 2), day_rule=rule, listed_from=day("2015-02-09"), first_month=Month(2015, 3))
    for on in ("2015-02-09", "2015-02-26"):
        listed = [(expiry.contract_month.month, expiry.first_listed) for expiry in rules.on(day(on))]
        assert listed == [(month, day("2015-02-09")) for month in (3, 4, 6, 9)]
    assert rules.expiry(Month(2015, 2)) is None


def test_a_monthly_that_counts_leaves_its_week_without_a_weekly():
    rules = one_wednesday()
    assert weeklies(rules, "2019-01-02") == ["2019-01-02", "2019-01-09"]
    assert weeklies(rules, "2019-01-09") == ["2019-01-09"]
    assert weeklies(rules, "2019-01-15") == []
    assert weeklies(rules, "2019-01-16") == ["2019-01-23"]


def test_a_weekly_that_a_closure_merges_with_its_first_day_never_comes():
    rules = one_wednesday(*closed("2020-01-21", "2020-01-29"))
    assert weeklies(rules, "2020-01-30") == ["2020-01-30", "2020-02-05"]
    assert rules.on(day("2020-01-30"))[0].week == 4


def test_a_wednesday_that_ends_with_a_friday_is_passed_over():
    rules = minis("2026-04-29", "2026-05-04", "2026-05-05", "2026-05-06")
    listed = {expiry.rule_day: expiry for expiry in rules.on(day("2026-04-08")) if expiry.weekday == WEDNESDAY}
    assert list(listed) == [day("2026-04-15"), day("2026-04-22"), day("2026-04-29"), day("2026-05-13")]
    assert listed[day("2026-04-29")].last_trading_day == day("2026-04-27")
    assert listed[day("2026-05-13")].first_listed == day("2026-04-08")


def test_two_weeklies_with_one_last_day_are_listed_as_the_later_weekdays():
    rules = minis("2026-12-31", "2027-01-01")
    (ending,) = [expiry for expiry in rules.on(day("2026-12-29")) if expiry.last_trading_day == day("2026-12-29")]
    assert (ending.rule_day, ending.key) == (day("2027-01-01"), (Month(2027, 1), 1))


def test_listed_expiries_keep_their_rule_when_the_cycle_gets_another():
    rules = changed(one_wednesday(), "2019-01-07", day_rule=DayRule(nth=LAST), weekly_cycles=(), weeklies_from=None)
    ends = [str(expiry.last_trading_day) for expiry in rules.on(day("2019-01-08"))]
    assert ends[:3] == ["2019-01-09", "2019-01-16", "2019-02-20"]
    assert [str(expiry.last_trading_day) for expiry in rules.on(day("2019-01-17"))][:3] == [
        "2019-02-20",
        "2019-03-20",
        "2019-04-26",
    ]


def test_the_front_monthly_has_a_lepo_from_the_day_after_its_predecessor():
    rules = equity(lepo_expiries=2, front_lepo=True)
    assert rules.expiry(Month(2021, 1)).lepo_from == day("2020-12-21")
    assert rules.expiry(Month(2021, 3)).lepo_from == day("2020-09-21")


def test_a_calendar_has_weekend_sessions_and_dates_its_closing_times():
    exchange = replace(calendar(), weekend_sessions=frozenset([day("2018-12-22")]), zone=ZoneInfo("Asia/Taipei"))
    rules = equity(exchange=exchange, close_of_trading=time(13, 30))
    assert rules.expiry(Month(2019, 3)).closes_at.isoformat() == "2019-03-15T13:30:00+08:00"
    assert rules.on(day("2018-12-22"))[2].contract_month == Month(2019, 3)
    assert rules.expiry(Month(2019, 12)).first_listed == day("2018-12-22")


@pytest.mark.parametrize("seed", range(15))
def test_an_expiry_is_listed_on_exactly_the_days_from_its_first_to_its_last(seed):
    random = Random(seed)
    shift = random.randint(-2, 2)
    cycles = []
    for weekday in random.sample(range(5), random.randint(1, 3)):
        counts, on_last_day = random.choices([False, True], k=2)
        move = Move(roll=random.choice(list(Roll)), shift=shift)
        cycle = WeeklyCycle(weekday=weekday, count=random.randint(1, 5), move=move)
        cycles.append(replace(cycle, monthly_counts=counts, successor_on_last_day=on_last_day))
    move = Move(roll=random.choice(list(Roll)), shift=random.randint(-2, 2))
    rule = DayRule(nth=random.choice([1, 2, 3, 4, LAST]), weekday=random.randrange(5), move=move)
    start = day("2020-01-20") + timedelta(days=random.randrange(50))
    end = start + timedelta(days=random.randrange(12))
    rules = with_weeklies(rule, *cycles, holidays=closed(str(start), str(end)))
    every = list(rules.between(Month(2019, 12), Month(2021, 6)))
    for on in rules.exchange.open_days(day("2020-01-15"), day("2020-03-31")):
        listed = rules.on(on)
        assert set(listed) == {expiry for expiry in every if expiry.first_listed <= on <= expiry.last_trading_day}
        assert len({expiry.last_trading_day for expiry in listed}) == len(listed)
