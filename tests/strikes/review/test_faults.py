"""The faults that only the rules can see."""

import pytest

from refdata.changes.checks.validation import problems
from refdata.records import kinds, state
from tests.staff import about_expiry, edit, new_product, rename

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: new_product("NEW", strike_decimals=1), "need 2 decimals"),
        (
            lambda: edit(kinds.STRIKE_MODELS, "HOME-MARKET", retired_on="2030-01-01"),
            "Retire or move what uses it by then. (ACR, AFR,",
        ),
        (lambda: about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-22"), "closed"),
        (lambda: about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-10-22"), "21 days at most"),
        (lambda: about_expiry(kinds.OVERRIDES, "OGBL", "2015-07", 1, last_trading_date="2015-06-12"), "another expiry"),
        (lambda: about_expiry(kinds.OVERRIDES, "AXA", "2015-09", 1, last_trading_date="2015-08-20"), "no such weekly"),
        (lambda: about_expiry(kinds.OVERRIDES, "AXA", "2099-09", last_trading_date="2099-09-18"), "2000 to 2060"),
        (lambda: about_expiry(kinds.EXTRA_STRIKES, "OGBL", "2015-09", strikes="150 150.25"), "life: 150.25."),
        (lambda: about_expiry(kinds.EXTRA_STRIKES, "OGBS", "2015-09", 2, strikes="150"), "no such expiry"),
    ],
)
def test_faults_that_only_the_rules_can_see(change, message):
    assert message in problems(state.current(), [change()])[0].message


@pytest.mark.parametrize(("day", "refused"), [("2010-01-14", True), ("2014-12-19", True), ("2014-12-20", False)])
def test_a_model_can_be_retired_once_its_last_expiry_has_ended(day, refused):
    found = problems(state.current(), [edit(kinds.STRIKE_MODELS, "STANDARD", retired_on=day)])
    assert ["on this model until 2014-12-19" in problem.message for problem in found] == [True] * refused


def test_a_model_that_an_earlier_version_let_retire_too_soon_blocks_nothing():
    accepted = state.overlay(state.current(), [edit(kinds.STRIKE_MODELS, "STANDARD", retired_on="2010-01-14")])
    assert problems(accepted, [rename("AXA SA")]) == []
