"""A draft's work: editing it again, merging it, and the faults that it is blamed for."""

import pytest

from refdata.changes import drafts
from refdata.changes.checks.validation import introduced, problems
from refdata.changes.content import Review, changes_of
from refdata.changes.merging import rebased
from refdata.changes.wording.diff import Diff
from refdata.models import Product
from refdata.records import kinds, state
from refdata.records.documents import Change
from tests.staff import convert, delete, draft, edit, holiday, new_product, publish, record, rename, user, withdrawal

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


@pytest.mark.parametrize(("day", "faults"), [("2030-01-01", []), ("2030-01-02", [("NEW", ("group",))])])
def test_a_product_may_retire_with_its_group_and_no_later(day, faults):
    changes = [edit(kinds.GROUPS, "DE11", retired_on="2030-01-01"), new_product("NEW", retired_on=day)]
    assert [(problem.code, problem.path) for problem in problems(state.current(), changes)] == faults


def test_a_tie_is_shown_on_the_schedule_that_is_being_changed():
    found = problems(state.current(), [convert("1/99", day="2010-01-12", products=["AXA"])])
    assert [problem.code for problem in found] == ["1/99"]


def test_a_term_that_i_edited_stays_mine_when_it_was_deleted_meanwhile():
    short, *others = record(kinds.STRIKE_MODELS, "STANDARD")["terms"]
    mine = edit(kinds.STRIKE_MODELS, "STANDARD", terms=[short | {"strikes_each_side": 9}, *others])
    theirs = edit(kinds.STRIKE_MODELS, "STANDARD", terms=others)
    assert rebased(mine, state.overlay(state.current(), [theirs])).after == mine.after


def test_two_edits_of_one_term_are_merged_field_by_field():
    short, *others = record(kinds.STRIKE_MODELS, "STANDARD")["terms"]
    wider = {"strikes_each_side": 9}
    coarser = {"bands": others[0]["bands"]}
    mine = edit(kinds.STRIKE_MODELS, "STANDARD", terms=[short | wider, *others])
    theirs = edit(kinds.STRIKE_MODELS, "STANDARD", terms=[short | coarser, *others])
    merged = rebased(mine, state.overlay(state.current(), [theirs]))
    assert merged.after["terms"] == [short | wider | coarser, *others]


def test_only_a_request_without_faults_is_sound():
    assert Review(draft(rename("AXA SA"))).is_sound
    assert not Review(draft(new_product("NEW", group="XX99"))).is_sound


def test_every_record_of_an_approval_reaches_the_live_tables():
    publish(new_product("ONE"), new_product("TWO"), delete(kinds.PRODUCTS, "ZDC"))
    live = Product.objects.filter(code__in=["ONE", "TWO", "ZDC"])
    assert set(live.values_list("code", flat=True)) == {"ONE", "TWO"}


def test_the_checker_is_shown_whether_a_nameless_holiday_comes_or_goes():
    added = holiday("EUREX", "2050-06-07")
    removed = Change(kinds.CALENDARS, "EUREX", added.after, added.before)
    assert [(line.before, line.after) for line in Diff(added).lines] == [("", "yes")]
    assert [(line.before, line.after) for line in Diff(removed).lines] == [("yes", "")]


def test_a_holiday_that_is_given_twice_is_refused_once():
    found = problems(state.current(), [holiday("EUREX", "2015-12-24")])
    assert [problem.message for problem in found] == ["2015-12-24 is given twice."]


def test_the_checker_is_shown_both_the_groups_and_the_products_of_a_conversion():
    lines = Diff(convert(groups=["FR12"], products=["AXA"])).lines
    assert {"FR12", "AXA"} <= {line.after for line in lines}


def test_a_deletion_is_brought_up_to_date_with_the_approved_record():
    renamed = rename("Renamed", "ZDC")
    found = rebased(delete(kinds.PRODUCTS, "ZDC"), state.overlay(state.current(), [renamed]))
    assert found == Change(kinds.PRODUCTS, "ZDC", renamed.after, None)


def test_an_approved_request_is_shown_against_the_revision_before_it():
    revision = publish(rename("AXA SA"))
    assert Review(revision.request).version.number == revision.number - 1


def test_a_request_with_faults_has_no_impact_on_series():
    change = withdrawal("NOSUCH", "2015-06-04")
    impact = Review(draft(change)).series_impact
    assert (impact.effects, impact.warnings) == ([], [])
