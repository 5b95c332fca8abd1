"""Bringing a draft up to date with what was approved meanwhile."""

from datetime import date

import pytest

from refdata import models
from refdata.changes import decisions, drafts
from refdata.changes.content import changes_of
from refdata.changes.merging import rebased
from refdata.records import kinds, state
from refdata.records.documents import Change
from tests.staff import approve, delete, draft, edit, publish, record, rename, user

pytestmark = pytest.mark.django_db


def test_bringing_up_to_date_keeps_both_sides_work():
    holidays = record(kinds.CALENDARS, "EUREX")["holidays"]

    def close(day):
        return edit(kinds.CALENDARS, "EUREX", holidays=[*holidays, {"date": day}])

    mine = draft(rename("AXA SA"), close("2050-06-07"))
    publish(edit(kinds.PRODUCTS, "AXA", currency="CHF"), close("2050-06-08"))
    drafts.bring_up_to_date(user=user("maker"), draft=mine)
    approve(decisions.submit(user=user("maker"), request=mine, title="T", reason="R"))
    assert (record(kinds.PRODUCTS, "AXA")["name"], record(kinds.PRODUCTS, "AXA")["currency"]) == ("AXA SA", "CHF")
    assert models.Holiday.objects.filter(date__range=(date(2050, 6, 7), date(2050, 6, 8))).count() == 2


@pytest.mark.parametrize(
    ("mine", "theirs", "expected"),
    [
        ({"03": "BNP CAR"}, {"03": "BNP CGE"}, {"03": "BNP CAR CGE"}),
        ({"03": "BNP CAR"}, {"04": "BNP"}, {"03": "CAR", "04": "BNP"}),
        ({"04": "BNP"}, {"03": "BNP CGE"}, {"03": "CGE", "04": "BNP"}),
        ({"03": "BNP", "04": "CAR"}, {"03": "AXA", "04": "CGE"}, {"03": "AXA", "04": "CAR CGE"}),
    ],
)
def test_conversions_are_brought_up_to_date_product_by_product(mine, theirs, expected):
    def schedule(by_month):
        rows = [
            {"effective_date": f"2050-{m}-01", "model": "SPANISH", "products": p.split()} for m, p in by_month.items()
        ]
        return edit(kinds.SCHEDULES, "2/50", conversions=rows)

    publish(schedule({"03": "BNP"}))
    request = draft(schedule(mine))
    publish(schedule(theirs))
    drafts.bring_up_to_date(user=user("maker"), draft=request)
    assert changes_of(request) == [schedule(expected)]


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


def test_a_deletion_is_brought_up_to_date_with_the_approved_record():
    renamed = rename("Renamed", "ZDC")
    found = rebased(delete(kinds.PRODUCTS, "ZDC"), state.overlay(state.current(), [renamed]))
    assert found == Change(kinds.PRODUCTS, "ZDC", renamed.after, None)
