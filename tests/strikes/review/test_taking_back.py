"""Reverting a request whose records a run has applied."""

import pytest

from refdata.changes import decisions, reverting
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from tests.staff import approve, corporate_action, publish, rename, reversal, right_action, user, withdrawal
from tests.strikes.wrong_actions import EX_DATE, SPLIT, WRONG, apply_wrong_action, close_at, list_share, run_on


@pytest.fixture(autouse=True)
def share(db):
    list_share()


def reverted(revision):
    """The draft's records by their codes. It has no problems."""
    review = Review(reverting.revert(user=user("maker"), request=revision.request).draft)
    assert review.problems == []
    return {change.code: change.after for change in review.changes}


def test_an_applied_action_is_reversed_from_the_next_run_and_the_rest_goes_back():
    coming = corporate_action("BNP", "2015-07-01", **SPLIT)
    revision = publish(corporate_action("AXA", EX_DATE, **SPLIT), coming, rename("Another", "AIR"))
    close_at(4, "50")
    run_on(4)
    run_on(5)
    found = reverted(revision)
    assert found.keys() == {"AIR", "BNP-2015-07-01", f"{WRONG}-2015-06-08"}
    assert found["BNP-2015-07-01"] is None
    assert found[f"{WRONG}-2015-06-08"]["reason"] == "The adjustment was made in error."


def test_the_draft_is_no_correction_and_a_second_revert_is_refused():
    revision = apply_wrong_action()
    draft = reverting.revert(user=user("maker"), request=revision.request).draft
    approve(decisions.submit(user=user("maker"), request=draft))
    with pytest.raises(Conflict, match="A reversal takes it back already"):
        reverted(revision)


def test_an_applied_edit_gives_way_to_the_earlier_terms():
    publish(corporate_action("AXA", EX_DATE, r_factor="0.8"))
    found = reverted(apply_wrong_action(r_factor="0.98"))
    assert found.keys() == {f"{WRONG}-2015-06-05", f"{WRONG}-2"}
    assert found[f"{WRONG}-2"]["r_factor"] == "0.8"


def test_an_edit_that_left_the_terms_alone_reverses_nothing():
    publish(corporate_action("AXA", EX_DATE, **SPLIT))
    with pytest.raises(Conflict, match="has applied it"):
        reverted(apply_wrong_action(source="A circular"))


def test_a_reversal_is_deleted_until_it_is_applied_and_then_left_out(signed_in):
    apply_wrong_action()
    revision = publish(reversal("AXA", EX_DATE, "2015-06-05"), right_action("AXA", EX_DATE, r_factor="0.8"))
    assert reverted(revision) == {f"{WRONG}-2": None, f"{WRONG}-2015-06-05": None}
    run_on(5)
    assert reverted(revision).keys() == {f"{WRONG}-2015-06-08"}
    page = signed_in("maker").post(f"/admin/refdata/changerequest/{revision.request.pk}/revert/", follow=True)
    assert any("The run of 2015-06-05 has applied it" in str(message) for message in page.context["messages"])


def test_an_applied_withdrawal_is_refused():
    change = withdrawal("AXA", "2015-06-04", contract_month="2015-07")
    revision = publish(change)
    run_on(4)
    with pytest.raises(Conflict, match=f"{kinds.title(change.kind, change.code)}: The run of 2015-06-04 has applied"):
        reverted(revision)
