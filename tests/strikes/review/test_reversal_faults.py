"""What a request with a reversal may not do."""

import pytest

from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from tests.staff import approve, corporate_action, delete, draft, edit, publish, reversal, right_action, submit
from tests.strikes.wrong_actions import EX_DATE, WRONG, apply_wrong_action, close_at, list_share, run_on


@pytest.fixture(autouse=True)
def wrong_split(db):
    list_share()
    apply_wrong_action()


def problems(*changes):
    return " ".join(Review(draft(*changes)).problems)


def undo(day, ex_date=EX_DATE):
    return reversal("AXA", ex_date, f"2015-06-{day:02}")


def another_action(day):
    return corporate_action("AXA", f"2015-06-{day:02}", r_factor="0.9", closing_price="50")


def test_an_applied_action_is_frozen_and_the_refusal_says_how_to_take_it_back():
    for change in (edit(kinds.CORPORATE_ACTIONS, WRONG, shares_after="3"), delete(kinds.CORPORATE_ACTIONS, WRONG)):
        assert all(words in problems(change) for words in ("has applied it", "add a reversal", "“Revert”"))


def test_a_reversal_needs_an_applied_action_that_no_other_takes_back():
    assert "no corporate action with this ex-date" in problems(undo(5, ex_date="2015-06-03"))
    publish(another_action(10))
    assert "Delete or edit it instead" in problems(undo(11, ex_date="2015-06-10"))
    assert "takes this action back already" in problems(undo(5), undo(8))
    publish(undo(8))
    for day in (5, 9):
        assert f"Reversal {WRONG}-2015-06-08 takes this action back already" in problems(undo(day))


def test_a_further_reversal_needs_the_right_action_applied_and_a_later_day():
    publish(undo(8), right_action("AXA", EX_DATE, r_factor="0.8"))
    assert f"No run has applied action {WRONG}-2" in problems(undo(9))
    run_on(8)
    assert "A further one must be later" in problems(undo(5))
    assert problems(undo(9), right_action("AXA", EX_DATE, sequence=3, r_factor="0.7")) == ""


def test_the_product_must_be_listed_on_the_day_of_the_run():
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-15"))
    assert problems(undo(6)) == problems(undo(12)) == ""
    assert "not listed on 2015-06-15" in problems(undo(13))


def test_an_action_that_was_applied_later_is_taken_back_first():
    publish(another_action(5))
    run_on(5)
    assert "AXA-2015-06-05 was applied after the wrong one" in problems(undo(8))
    assert "latest first" in problems(undo(8), undo(9, ex_date="2015-06-05"))
    assert problems(undo(8, ex_date="2015-06-05")) == ""
    publish(undo(8), undo(8, ex_date="2015-06-05"))
    assert "latest first" in problems(delete(kinds.REVERSALS, "AXA-2015-06-05-2015-06-08"))


def test_a_coming_action_may_not_get_ahead_of_a_reversal():
    waiting = submit(undo(10), correction="To test")
    assert "Date the reversal 2015-06-09 or earlier" in problems(undo(10), another_action(9))
    assert problems(undo(9), another_action(9)) == ""
    publish(another_action(9))
    with pytest.raises(Conflict, match="would be applied first"):
        approve(waiting)


def test_an_action_may_not_be_put_ahead_of_an_approved_reversal():
    publish(undo(10))
    assert f"before reversal {WRONG}-2015-06-10" in problems(another_action(9))
    assert problems(another_action(10)) == ""


def test_the_right_action_needs_the_reversal():
    right = right_action("AXA", EX_DATE, r_factor="0.8")
    assert "needs a reversal first" in problems(right)
    publish(undo(8), right)
    without_reversal = delete(kinds.REVERSALS, f"{WRONG}-2015-06-08")
    assert f"Action {WRONG}-2 waits for this reversal" in problems(without_reversal)
    assert problems(without_reversal, delete(kinds.CORPORATE_ACTIONS, f"{WRONG}-2")) == ""
    assert problems(without_reversal, undo(5)) == problems(without_reversal, undo(9)) == ""


def test_an_applied_reversal_is_frozen_and_hinders_no_later_action():
    publish(undo(5))
    close_at(4, "100")
    run_on(5)
    code = f"{WRONG}-2015-06-05"
    for change in (delete(kinds.REVERSALS, code), edit(kinds.REVERSALS, code, reason="Another")):
        assert "The run of 2015-06-05 has applied it" in problems(change)
    assert problems(another_action(8)) == ""
