"""Strikes that members ask for, and when the run lists them."""

import pytest

from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from tests.staff import about_expiry, approve, delete, draft, edit, publish, submit
from tests.strikes.market import added


def test_extra_strikes_wait_for_their_day(axa, run):
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="40.0", from_date="2015-06-05"))
    assert [run(day, "AXA").added for day in ("2015-06-04", "2015-06-05", "2015-06-08")] == [0, 1, 0]


def test_extra_strikes_for_an_ended_expiry_are_refused(load, run):
    request = about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-06", strikes="40")
    with pytest.raises(Conflict, match="ended on 2015-06-19"):
        publish(request)
    load("2015-06-17,AXA,23", "2015-06-18,AXA,23")
    run("2015-06-18", "AXA")
    publish(request)
    run("2015-06-19", "AXA")
    with pytest.raises(Conflict, match="ended on 2015-06-19"):
        publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-06", strikes="40 41"))
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-06", source="A note can still be added."))
    publish(delete(kinds.EXTRA_STRIKES, "AXA-2015-06"))


def test_extra_strikes_reach_an_expiry_outside_the_rules_and_others_say_that_they_wait(axa, run):
    publish(edit(kinds.PRODUCTS, "AXA", cycle="EQUITY-12", retired_on="2030-01-02"))
    outside = about_expiry(kinds.EXTRA_STRIKES, "AXA", "2018-12", strikes="40")
    waiting = about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-10", strikes="40")
    assert Review(draft(outside, waiting)).series_impact.warnings == [
        "Request for extra strikes AXA-2015-10: the expiry is first listed on 2015-07-20, "
        "and its strikes wait until then."
    ]
    publish(outside, waiting)
    assert [run("2015-06-04", "AXA").added for _ in range(2)] == [1, 0]
    with pytest.raises(Conflict, match="listed only before 2030-01-02"):
        publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2030-03", strikes="40", from_date="2030-01-02"))


def test_requested_strikes_are_listed_inside_the_ten_days_once_approved(load, run):
    load("2015-06-19,OGBS,111,2015-09", "2015-06-22,OGBS,111.1,2015-09")
    assert len(added(run("2015-06-22", "OGBS"), "2015-06-26")) == 9  # A first ladder is always listed.
    request = submit(about_expiry(kinds.EXTRA_STRIKES, "OGBS", "2015-07", strikes="111 112"))
    waiting = run("2015-06-23", "OGBS")
    assert (added(waiting, "2015-06-26"), waiting.notes.get(why="close_to_expiry").detail) == ({}, "111.5")
    approve(request)
    assert added(run("2015-06-23", "OGBS"), "2015-06-26") == {"112": "request"}
