"""The first day on which two versions of the rules differ is the one that asking day by day finds."""

from dataclasses import replace
from datetime import date, time, timedelta

import pytest

from strikes.engine.days.months import Month
from strikes.engine.differences import first_ladder_difference, first_model_difference
from strikes.engine.errors import RuleError
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import Conversion, ModelTimeline
from tests.strikes.engine.plain_rules import MONTHS_12, MONTHS_24, bond, calendar, changed, day, equity, model

COARSE = model("COARSE", (3, "1"), (None, "2"))
FINE = model("FINE", (3, "0.5"), (None, "1"))
YEARS = {"first_year": 2012, "last_year": 2019}
LISTED = day("2015-01-07")


def share(*holidays, listed_from=LISTED, **values):
    return equity(exchange=calendar(*holidays, **YEARS), listed_from=listed_from, **values)


def future(*holidays, **values):
    return bond(exchange=calendar(*holidays, **YEARS), listed_from=LISTED, **values)


def product(expiries=None, *conversions, start=COARSE, **values):
    return ProductRules(expiries or share(), ModelTimeline(start, conversions), **values)


def to(target, start, *, existing=False):
    return Conversion(day(start), target, reaches_existing=existing)


def answer(rules, asked):
    if not rules.expiries.is_listed(asked) or not rules.expiries.exchange.is_open(asked):
        return []
    found = []
    for live in rules.on(asked):
        expiry = replace(live.expiry, lepo_from=None)
        found.append((expiry, live.model.code, live.term, live.lepo, rules.strike_decimals))
    return found


def day_by_day(old, new):
    asked = date(2012, 1, 1)
    while asked.year < 2020:
        try:
            was = answer(old, asked)
        except RuleError:
            asked += timedelta(days=1)
            continue
        try:
            if was != answer(new, asked):
                return asked
        except RuleError:
            if was:
                return asked
        asked += timedelta(days=1)
    return None


def moved(month, end, week=None):
    return {(Month.parse(month), week): day(end)}


def short_term_edited(listed_from, **values):
    """Two versions of a model that differ only in their shortest term, which the first day does not reach."""
    expiries = share(listed_from=day(listed_from), **values)
    old = product(expiries, start=model("M", (1, "1"), (None, "2")))
    new = product(expiries, start=model("M", (1, "0.5"), (None, "2")))
    return old, new


SHORTENED = {"start": "2015-03-02", "cycle": MONTHS_12}
WEEKLIES = {"weeklies_from": day("2015-02-04")}
PAIRS = {
    "decimals": (product(), product(strike_decimals=3)),
    "starting model": (product(), product(start=FINE)),
    "same terms, other model": (product(), product(start=replace(COARSE, code="OTHER"))),
    "shortest term": short_term_edited("2015-01-19"),
    "shortest term after a short month": short_term_edited("2017-02-20", overrides=moved("2017-03", "2017-03-30")),
    "conversion": (product(), product(None, to(FINE, "2015-06-03"))),
    "conversion before listing": (product(), product(None, to(FINE, "2014-06-03"))),
    "conversion back": (
        product(None, to(FINE, "2015-03-03")),
        product(None, to(FINE, "2015-03-03"), to(COARSE, "2015-06-03")),
    ),
    "conversion of existing expiries": (
        product(None, to(FINE, "2015-06-03")),
        product(None, to(FINE, "2015-06-03", existing=True)),
    ),
    "existing expiries follow later": (
        product(None, to(FINE, "2015-03-03")),
        product(None, to(FINE, "2015-03-03"), to(FINE, "2015-06-03", existing=True)),
    ),
    "listed later": (product(), product(share(listed_from=day("2015-02-04")))),
    "retired": (product(), product(share(retired_on=day("2015-06-06")))),
    "retired later": (product(share(retired_on=day("2015-06-03"))), product(share(retired_on=day("2015-09-02")))),
    "cycle": (product(), product(share(cycle=MONTHS_24))),
    "longer cycle from a day": (product(), product(changed(share(), "2015-06-03", cycle=MONTHS_24))),
    "shorter cycle from a day": (
        product(share(cycle=MONTHS_24)),
        product(changed(share(cycle=MONTHS_24), **SHORTENED)),
    ),
    "a day early": (product(), product(share(days_early=1))),
    "more LEPOs": (product(share(lepo_expiries=1)), product(share(lepo_expiries=2))),
    "fewer LEPOs from a day": (
        product(share(lepo_expiries=2)),
        product(changed(share(lepo_expiries=2), "2015-04-01", lepo_expiries=1)),
    ),
    "close of trading": (product(future(close_of_trading=time(17, 15))), product(future(close_of_trading=time(17)))),
    "holiday": (product(), product(share("2015-06-03"))),
    "holiday after a closed Saturday": (product(), product(share("2015-06-06", "2015-06-10"))),
    "override of an expiry of an earlier cycle": (
        product(changed(share(cycle=MONTHS_24), **SHORTENED)),
        product(changed(share(cycle=MONTHS_24), overrides=moved("2016-12", "2016-12-09"), **SHORTENED)),
    ),
    "holiday on an expiry": (product(), product(share("2016-06-17"))),
    "holiday on a bond expiry": (product(future()), product(future("2016-01-22"))),
    "holiday on a quarterly bond expiry": (product(future()), product(future("2016-08-26"))),
    "holiday on a weekly": (product(future(**WEEKLIES)), product(future("2016-03-11", **WEEKLIES))),
    "holiday in the last year": (product(), product(share("2019-01-18"))),
    "holiday on an expiry of an earlier cycle": (
        product(changed(share(cycle=MONTHS_24), **SHORTENED)),
        product(changed(share("2016-12-16", cycle=MONTHS_24), **SHORTENED)),
    ),
    "override": (product(), product(share(overrides=moved("2016-06", "2016-06-24")))),
    "override of a weekly": (
        product(future(**WEEKLIES)),
        product(future(overrides=moved("2016-04", "2016-03-10", 2), **WEEKLIES)),
    ),
    "weeklies": (product(future()), product(future(**WEEKLIES))),
    "calendar ends sooner": (
        product(),
        product(equity(exchange=calendar(first_year=2012, last_year=2016), listed_from=LISTED)),
    ),
    "calendar begins later": (
        product(),
        product(equity(exchange=calendar(first_year=2016, last_year=2019), listed_from=LISTED)),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_the_first_difference_is_the_one_that_asking_day_by_day_finds(name):
    old, new = PAIRS[name]
    expected = day_by_day(old, new)
    assert expected is not None
    assert first_ladder_difference(old, new) == expected


@pytest.mark.parametrize("name", [name for name in PAIRS if not name.startswith("calendar")])
def test_taking_a_change_back_is_found_too(name):
    new, old = PAIRS[name]
    expected = day_by_day(old, new)
    assert expected is not None
    assert first_ladder_difference(old, new) == expected


@pytest.mark.parametrize(
    "new",
    [
        product(),
        product(None, to(COARSE, "2015-06-03")),
        product(share("2015-06-06")),
        product(share("2014-06-04")),
        product(share(overrides=moved("2016-06", "2016-06-17"))),
        product(equity(exchange=calendar(first_year=2010, last_year=2022), listed_from=LISTED)),
    ],
    ids=["same", "same model", "closed Saturday", "holiday before listing", "override to the usual day", "more years"],
)
def test_changes_that_alter_no_answer(new):
    assert first_ladder_difference(product(), new) is None


@pytest.mark.parametrize("order", [1, -1])
def test_products_that_share_verdicts_each_get_their_own_day(order):
    verdicts = {}
    for listed_from in ["2013-01-07", "2015-06-03", "2015-06-10", "2015-06-22", "2015-08-05"][::order]:
        expiries = share(listed_from=day(listed_from))
        old = product(expiries)
        new = product(expiries, to(FINE, "2015-06-03"))
        assert first_ladder_difference(old, new, verdicts) == day_by_day(old, new)


def test_the_model_differs_from_the_first_conversion_that_only_one_side_has():
    old = product(None, to(FINE, "2015-03-03"))
    new = product(None, to(FINE, "2015-03-03"), to(COARSE, "2015-06-03"), to(FINE, "2015-09-02"))
    assert first_model_difference(old, new) == day("2015-06-03")
    assert first_model_difference(old, old) is None
