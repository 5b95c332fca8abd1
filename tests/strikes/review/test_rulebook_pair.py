"""A rulebook that shares its work with another gives the answers of one that stands alone."""

from datetime import date

import pytest

from refdata.records import kinds, state
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.rules.rulebook import Rulebook
from tests.staff import edit, holiday, rename, weekly_cycle

pytestmark = pytest.mark.django_db

DAY = date(2015, 6, 3)
CHANGES = {
    "cycle": lambda axa: edit(kinds.CYCLES, axa["cycle"], monthly=2),
    "weekly cycle": lambda axa: weekly_cycle(axa["cycle"], "wednesday"),
    "group": lambda axa: edit(kinds.GROUPS, axa["group"], days_before_third_friday=1),
    "calendar": lambda axa: holiday("EUREX", "2015-06-19"),
}


def expiries(book):
    return book.rules("AXA").expiries.on(DAY)


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_to_what_expiries_follow_from_is_seen(name):
    before = state.current()
    after = state.overlay(before, [CHANGES[name](before[kinds.PRODUCTS]["AXA"])])
    old = Rulebook(before)
    were = expiries(old)
    assert expiries(Rulebook(after, like=old)) == expiries(Rulebook(after)) != were


def test_a_change_to_anything_else_works_out_no_expiry_again():
    before = state.current()
    old = Rulebook(before)
    shared = old.rules("AXA").expiries.shared
    new = Rulebook(state.overlay(before, [rename("One")]), like=old)
    assert new.rules("AXA").expiries.shared is shared


def test_the_old_rulebook_serves_an_equal_state_but_not_one_in_another_order():
    before = state.current()
    old, _new = old_and_new(before, before)
    assert old_and_new(state.overlay(before, []), before)[0] is old
    reordered = before | {kinds.CYCLES: dict(reversed(before[kinds.CYCLES].items()))}
    assert old_and_new(reordered, before)[0] is not old
