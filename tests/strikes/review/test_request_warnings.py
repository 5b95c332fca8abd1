"""The warnings on a request for extra strikes that looks like a slip. AXA is at 23, and was run for 2015-06-03."""

import pytest

from refdata.records import kinds, state
from strikes import review
from tests.staff import about_expiry, corporate_action, delete, publish, withdrawal

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("axa")]


def warnings(*changes):
    before = state.current()
    return review.likely_mistakes(before, state.overlay(before, changes), changes)


def extra(strikes, from_date=None, month="2015-07"):
    return about_expiry(kinds.EXTRA_STRIKES, "AXA", month, strikes=strikes, from_date=from_date)


def split(day="2015-06-10"):
    return corporate_action("AXA", day, shares_before="1", shares_after="4")


def test_strikes_beyond_a_third_or_three_times_the_price_are_far():
    assert warnings(extra("7.8 68")) == []
    (found,) = warnings(extra("7.6 30 70"))
    assert found.endswith("far from the price of 23.00 EUR: 7.60 70.00.")


def test_the_price_is_on_the_terms_of_the_day_of_listing():
    assert warnings(split(), extra("30", "2015-06-09")) == []
    assert warnings(split(), extra("7", "2015-06-10")) == []
    (found,) = warnings(split(), extra("23", "2015-06-10"))
    assert found.endswith("far from the price of 5.75 EUR: 23.00.")


def test_a_bond_option_is_held_against_its_future(ogbl):
    (found,) = warnings(about_expiry(kinds.EXTRA_STRIKES, "OGBL", "2015-09", strikes="16 160"))
    assert found.endswith("far from the price of 150.00: 16.00.")


def test_strikes_that_are_listed_already():
    (found,) = warnings(extra("23 30"))
    assert found.endswith("already listed: 23.00.")


def test_what_a_request_has_had_listed_is_not_questioned_when_it_grows(run):
    publish(extra("30 80"))
    run("2015-06-04", "AXA")
    assert warnings(extra("30 32 80")) == []


def test_a_strike_that_will_be_withdrawn_can_be_asked_for_from_a_later_day():
    publish(withdrawal("AXA", "2015-06-05", contract_month="2015-07", strikes="23"))
    (found,) = warnings(extra("23 24", "2015-06-08"))
    assert found.endswith("already listed: 24.00.")


def test_no_date_while_an_ex_date_is_coming():
    (found,) = warnings(split(), extra("30"))
    assert "ex-date on 2015-06-10" in found
    publish(split())
    assert warnings(extra("30")) == [found]
    assert warnings(extra("30"), delete(kinds.CORPORATE_ACTIONS, "AXA-2015-06-10")) == []


def test_an_ex_date_that_has_been_run_or_follows_the_expiry_does_not_count(run):
    assert warnings(split("2015-07-20"), extra("30")) == []
    publish(corporate_action("AXA", "2015-06-04", special_dividend="1"))
    run("2015-06-04", "AXA")
    assert warnings(extra("30")) == []


def test_a_new_action_while_an_undated_request_waits(run):
    publish(extra("30"))
    (found,) = warnings(split())
    assert "AXA-2015-07" in found and "ex-date" in found
    run("2015-06-04", "AXA")
    assert warnings(split()) == []
