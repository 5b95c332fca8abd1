"""Which products a change affects, and from which day."""

from datetime import date

import pytest

from refdata.records import kinds, state
from strikes import review
from strikes.rules.rulebook import Rulebook
from tests.staff import about_expiry, convert, delete, edit, holiday, new_product, record, rename

pytestmark = pytest.mark.django_db


def effects(*changes):
    return review.effects(state.current(), state.overlay(state.current(), changes))


def test_the_shipped_circular_affects_its_products_from_its_three_dates():
    found = review.effects(state.load(state.resolve(2)), state.current())
    assert [(str(e.from_date), str(e.ladders_from), len(e.products)) for e in found] == [
        ("2010-01-12", "2010-01-18", 28),
        ("2010-01-13", "2010-01-18", 27),
        ("2010-01-14", "2010-01-18", 24),
    ]


def test_names_unused_models_and_more_calendar_years_alter_no_answer():
    terms = record(kinds.STRIKE_MODELS, "STANDARD")["terms"]
    assert effects(rename("AXA SA"), edit(kinds.STRIKE_MODELS, "SPANISH", terms=terms)) == []
    assert (
        effects(edit(kinds.CALENDARS, "EUREX", last_year=2062), edit(kinds.CALENDARS, "US-FEDERAL", last_year=2062))
        == []
    )


def test_new_and_deleted_products():
    found = {effect.action: effect for effect in effects(new_product("SAP"), delete(kinds.PRODUCTS, "ZDC"))}
    assert (found["added"].products, found["added"].from_date) == (("SAP",), None)
    assert (found["deleted"].products, found["deleted"].from_date) == (("ZDC",), date(2000, 1, 1))


@pytest.mark.parametrize(
    ("product", "change"),
    [
        ("AXA", lambda: convert(day="2012-03-07", products=["AXA"])),
        ("AXA", lambda: convert(day="2012-03-10", products=["AXA"], reaches_existing=True)),
        ("AKE", lambda: holiday("EUREX", "2013-03-15")),
        ("AKE", lambda: holiday("EUREX", "2013-03-05")),
        ("OGBL", lambda: holiday("US-FEDERAL", "2016-03-11")),
        ("OGBM", lambda: edit(kinds.PRODUCTS, "OGBM", weeklies_from="2014-02-05")),
        ("OGBM", lambda: edit(kinds.PRODUCTS, "OGBM", retired_on="2014-02-05")),
        ("OGBS", lambda: about_expiry(kinds.OVERRIDES, "OGBS", "2015-09", last_trading_date="2015-08-27")),
        ("AKE", lambda: holiday("EUREX", "2013-03-18")),
        ("OGBL", lambda: holiday("EUREX", "2016-08-26")),
        (
            "OGBL",
            lambda: about_expiry(
                kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-28", announced_on="2015-06-06"
            ),
        ),
        (
            "AKE",
            lambda: edit(
                kinds.STRIKE_MODELS, "HOME-MARKET", terms=record(kinds.STRIKE_MODELS, "HOME-MARKET")["terms"][::2]
            ),
        ),
    ],
)
def test_the_first_changed_ladder_is_the_one_that_asking_day_by_day_finds(product, change):
    change = change()
    old, new = (Rulebook(s).rules(product) for s in (state.current(), state.overlay(state.current(), [change])))

    def answer(rules, day):
        is_open = rules.expiries.is_listed(day) and rules.expiries.exchange.is_open(day)
        return is_open and [(e.expiry.key, e.expiry.last_trading_day, e.model.code, e.term) for e in rules.on(day)]

    days = old.expiries.exchange.open_days(date(2009, 1, 1), date(2017, 1, 1))
    expected = next(day for day in days if answer(old, day) != answer(new, day))
    assert [effect.ladders_from for effect in effects(change) if product in effect.products] == [expected]
