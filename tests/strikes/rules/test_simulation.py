"""Changing rules against a market that is simulated day by day, with none of the product's code."""

import random
from datetime import date, timedelta

import exchange_calendars
import pytest

from refdata.records import kinds, state
from strikes import review
from strikes.rules.rulebook import Rulebook
from tests.staff import amendment, edit, record

FIRST, LAST = date(2013, 1, 2), date(2019, 12, 31)
SESSIONS = set(exchange_calendars.get_calendar("XEUR", start="2012-01-01", end="2026-12-31").sessions.date)
CYCLES = {"EQUITY-12": (3, 3, 0, 0), "EQUITY-24": (3, 3, 2, 0), "EQUITY-60": (3, 3, 4, 2)}
#: Each group's days before the third Friday, and its model in these years.
GROUPS = {"DE11": (0, "STANDARD"), "IT11": (1, "STANDARD"), "FR11": (0, "HOME-MARKET"), "ES11": (0, "SPANISH")}
MONTHS = [(year, month) for year in range(2013, 2027) for month in range(1, 13)]


def third_friday(year, month):
    return next(day for number in range(15, 22) if (day := date(year, month, number)).weekday() == 4)


def last_day(month, days_early, closed):
    day = third_friday(*month) - timedelta(days=days_early)
    while day not in SESSIONS or day in closed:
        day -= timedelta(days=1)
    return day


def in_cycle(cycle, months_to_come):
    left, found = iter(months_to_come), []
    for count, step in zip(CYCLES[cycle], (1, 3, 6, 12), strict=True):
        found += [next(month for month in left if month[1] % step == 0) for _ in range(count)]
    return found


def simulate(listed_from, terms, closures, run_off):
    """Each open day's expiries. `terms` has a cycle and group from each day on, and `closures` their announcements."""
    born, answers = {}, {}
    for day in sorted(day for day in SESSIONS - closures.keys() if listed_from <= day <= LAST):
        cycle, group = terms[max(start for start in terms if start <= day)]
        closed = {closure for closure, announced in closures.items() if announced <= day}

        def end(month, group=group, closed=closed):
            return last_day(month, GROUPS[born[month][1] if month in born else group][0], closed)

        to_come = (
            month
            for month in MONTHS
            if month > (day.year, day.month) or (month == (day.year, day.month) and end(month) >= day)
        )
        for month in in_cycle(cycle, to_come) if day < run_off else ():
            born.setdefault(month, (day, group))
        live = [month for month in born if month >= (day.year, day.month) and end(month) >= day]
        answers[day] = sorted((end(month), born[month][0], GROUPS[born[month][1]][1]) for month in live)
    return answers


def story(seed):
    rng = random.Random(seed)

    def some_day(first, last):
        month = rng.choice([month for month in MONTHS if first < date(*month, 1) < last])
        return third_friday(*month) + timedelta(days=rng.choice([-12, -1, 0, 0, 1, 3]))

    listed_from = some_day(FIRST, date(2014, 1, 1))
    terms = {}
    for day in (listed_from, *(some_day(date(2014, 2, 1), date(2018, 1, 1)) for _ in range(4))):
        terms[day] = (rng.choice(list(CYCLES)), rng.choice(list(GROUPS)))
    closures = {}
    for day in (some_day(date(2014, 2, 1), LAST) for _ in range(3)):
        if day in SESSIONS:
            closures[day] = day - timedelta(days=rng.choice([9, 40, 400]))
    return listed_from, terms, closures, some_day(date(2017, 1, 1), LAST) if seed % 2 else date.max


def as_changes(listed_from, terms, closures, run_off):
    cycle, group = terms[listed_from]
    dates = {"listed_from": str(listed_from), "no_new_expiries_from": None if run_off == date.max else str(run_off)}
    added = [{"date": str(day), "announced_on": str(announced)} for day, announced in closures.items()]
    yield edit(kinds.PRODUCTS, "SIM", cycle=cycle, group=group, **dates)
    yield edit(kinds.CALENDARS, "EUREX", holidays=record(kinds.CALENDARS, "EUREX")["holidays"] + added)
    for day, (cycle, group) in terms.items():
        if day != listed_from:
            yield amendment("SIM", str(day), cycle=cycle, group=group)


@pytest.mark.parametrize("seed", range(12))
def test_every_day_of_a_products_life(db, seed):
    told = story(seed)
    changes = list(as_changes(*told))
    after = state.overlay(state.current(), changes)
    rules = Rulebook(after).rules("SIM")
    expected = simulate(*told)
    ends = {}
    for day, expiries in expected.items():
        live = rules.on(day)
        assert [(each.expiry.last_trading_day, each.expiry.first_listed, each.model.code) for each in live] == expiries
        ends |= {each.expiry.key: each.expiry for each in live if each.expiry.last_trading_day == day}
    assert [rules.expiries.expiry(*key) for key in ends] == list(ends.values())

    listed_from, terms, closures, run_off = told
    dropped = list(terms)[-1]
    without = simulate(listed_from, {day: terms[day] for day in terms if day != dropped}, closures, run_off)
    first = next((day for day in expected if expected[day] != without[day]), None)
    effects = review.effects(state.overlay(after, changes[-1:], undo=True), after)
    found = [effect.ladders_from for effect in effects if effect.action == "changed" and effect.ladders_from]
    assert [day for day in found if day <= LAST] == ([first] if first else [])
