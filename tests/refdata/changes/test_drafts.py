"""A draft's work: editing it again, and the faults that it is blamed for."""

import pytest

from refdata.changes import drafts
from refdata.changes.checks.validation import introduced
from refdata.changes.content import Review, changes_of
from refdata.records import kinds, state
from refdata.records.documents import Change
from tests.staff import (
    draft,
    new_product,
    rename,
    user,
    withdrawal,
)

pytestmark = pytest.mark.django_db


def test_a_second_edit_of_a_record_replaces_the_first():
    first = rename("One")
    second = Change(kinds.PRODUCTS, "AXA", first.after, rename("Two").after)
    request = drafts.stage(user=user("maker"), draft=draft(first), changes=[second])
    assert changes_of(request) == [rename("Two")]


def test_a_change_is_not_blamed_for_the_drafts_earlier_faults():
    faulty = state.overlay(state.current(), [new_product("ONE", group="XX99")])
    assert introduced(faulty, [rename("AXA SA")]) == []
    assert [problem.code for problem in introduced(faulty, [new_product("TWO", group="XX98")])] == ["TWO"]


def test_only_a_request_without_faults_is_sound():
    assert Review(draft(rename("AXA SA"))).is_sound
    assert not Review(draft(new_product("NEW", group="XX99"))).is_sound


def test_a_request_with_faults_has_no_impact_on_series():
    change = withdrawal("NOSUCH", "2015-06-04")
    impact = Review(draft(change)).series_impact
    assert (impact.effects, impact.warnings) == ([], [])


def test_an_edit_that_is_taken_back_leaves_no_item():
    change = rename("AXA SA")
    mine = drafts.stage(
        user=user("maker"), draft=draft(change), changes=[Change("products", "AXA", change.after, change.before)]
    )
    assert changes_of(mine) == []
