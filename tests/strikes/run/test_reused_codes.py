"""A retired code that serves another company inherits no request for extra strikes."""

import pytest

from refdata.records import kinds
from tests.staff import about_expiry, edit, publish


def request(strikes, **values):
    return about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-12", strikes=strikes, **values)


def requested(run):
    return [series.strike for series in run.series.filter(reason="request")]


@pytest.mark.parametrize("from_date", [None, "2015-06-03"])
@pytest.mark.parametrize("retirement_is_run", [True, False])
def test_the_new_company_gets_only_what_is_asked_for_anew(axa, run, from_date, retirement_is_run):
    publish(request("40", from_date=from_date), edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-04"))
    if retirement_is_run:
        assert requested(run("2015-06-03", "AXA")) == [40]
        run("2015-06-04", "AXA")
    publish(edit(kinds.PRODUCTS, "AXA", name="Another", listed_from="2015-06-05", retired_on=None))
    assert requested(run("2015-06-05", "AXA")) == []
    publish(request("44", from_date=from_date))
    assert requested(run("2015-06-08", "AXA")) == [44]


def test_a_retirement_that_is_put_off_in_time_leaves_the_request(axa, run):
    publish(request("40"), edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-04"))
    publish(edit(kinds.PRODUCTS, "AXA", retired_on=None))
    assert requested(run("2015-06-04", "AXA")) == [40]
