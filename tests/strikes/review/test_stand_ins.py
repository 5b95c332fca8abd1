"""Comparing long-listed products once gives what comparing each by itself gives."""

from datetime import date, timedelta

import pytest

from refdata.records import kinds, state
from strikes import review
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.comparing.stand_ins import StandIns
from tests.staff import amendment, convert, edit, holiday, moved, new_product, rename

pytestmark = pytest.mark.django_db

#: From before the calendar to after the changes, with the days around the listing of an expiry that they move.
LISTED = [date(1999, 1, 4) + timedelta(days=290 * step) for step in range(25)]
LISTED += [date(2015, 9, day) for day in (18, 19, 21, 22)] + [date(2016, 3, 1), date(2016, 9, 16), date(2016, 9, 19)]
CHANGES = {
    "announced closure": lambda: [holiday("EUREX", "2016-09-16", announced_on="2016-03-01")],
    "closure on the day itself": lambda: [holiday("EUREX", "2016-09-16", announced_on="2016-09-16")],
    "closure before its expiry is listed": lambda: [holiday("EUREX", "2016-10-21", announced_on="2016-03-01")],
    "closure in the calendar's first years": lambda: [holiday("EUREX", f"{first_year() + 1}-06-15")],
    "closure without an announcement": lambda: [holiday("EUREX", "2016-09-16")],
    "conversion of new expiries": lambda: [convert(day="2016-03-05", groups=["DE11"])],
    "conversion of all expiries": lambda: [convert(day="2016-03-01", groups=["DE11"], reaches_existing=True)],
    "overrides": lambda: [moved(code(day), "2016-09", "2016-09-14", "2016-03-01") for day in LISTED],
    "amendments": lambda: [amendment(code(day), "2016-03-01", cycle="EQUITY-24") for day in LISTED],
    "another first model": lambda: [edit(kinds.GROUPS, "DE11", starting_model="SPANISH")],
    "a name": lambda: [rename("Other")],
}


def first_year():
    return state.current()[kinds.CALENDARS]["EUREX"]["first_year"]


def code(day):
    return f"P{day:%y%m%d}"


@pytest.fixture
def before():
    return state.overlay(state.current(), [new_product(code(day), listed_from=str(day)) for day in LISTED])


@pytest.mark.parametrize("name", CHANGES)
def test_the_effects_and_the_outline_are_those_of_each_product(before, monkeypatch, name):
    after = state.overlay(before, CHANGES[name]())
    effects = review.effects(before, after)
    outline = review.outline(before, after, effects)
    monkeypatch.setattr(StandIns, "profiles", lambda self, code: (self.old.profile(code), self.new.profile(code)))
    assert review.effects(before, after) == effects
    assert review.outline(before, after, effects) == outline


def test_products_whose_first_expiries_have_ended_share_one_comparison(before):
    """The cycle reaches twelve months ahead, so on 2016-03-01 nothing is left from 2014."""
    stand_ins = StandIns(*old_and_new(before, state.overlay(before, CHANGES["announced closure"]())))
    assert len({stand_ins.profiles(code(day)) for day in LISTED if day.year <= 2014}) == 1
    young = [day for day in LISTED if day >= date(2015, 9, 1)]
    assert len({stand_ins.profiles(code(day)) for day in young}) == len(young)


def test_the_steps_of_one_request_share_its_rulebook_and_no_other_request_does(before):
    _old, new = old_and_new(before, state.overlay(before, [rename("One")]))
    assert old_and_new(before, state.overlay(before, [rename("One")]))[1] is new
    assert old_and_new(before, state.overlay(before, [rename("Two")]))[1].products["AXA"]["name"] == "Two"


def test_a_listing_date_counts_while_an_expiry_from_before_it_lives(before):
    """Only products from before the first conversion still have expiries on the old model for the second to reach."""
    before = state.overlay(before, [convert("1/98", day="2015-09-01", groups=["DE11"])])
    after = state.overlay(before, [convert(day="2016-03-01", groups=["DE11"], reaches_existing=True)])
    affected = {product for effect in review.effects(before, after) for product in effect.products}
    assert [day for day in LISTED if code(day) in affected] == [day for day in LISTED if day < date(2015, 9, 1)]
