"""A product's retirement ends its series."""

from datetime import date

import pytest

from refdata.changes.content import Review
from refdata.records import kinds
from strikes.models import SeriesEnd
from tests.staff import (
    approve,
    draft,
    edit,
    publish,
    submit,
)
from tests.strikes.market import counts

pytestmark = pytest.mark.django_db


def test_a_retirement_says_what_it_ends_and_the_run_records_that(axa, run, listed, signed_in):
    # By then June's 10 have expired. Finer terms have given September 4 more, and June 2016 another 5.
    assert counts(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-22"))["ended"] == 98 - 10 + 4 + 5
    request = submit(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-05"), correction="Late")
    assert "ends 98 listed series" in signed_in("checker").get(request.get_absolute_url()).text
    impact = signed_in("checker").get(f"/api/v1/change-requests/{request.pk}/").json()["impact"]
    assert impact["series"] == {"ended": 98, "moved": 0, "outside": 0, "adjusted": 0}
    approve(request)
    assert [run(day, "AXA").ends.count() for day in ("2015-06-04", "2015-06-05", "2015-06-05")] == [0, 98, 0]
    assert set(SeriesEnd.objects.values_list("reason", "record", "ended_on")) == {
        ("retirement", "AXA", date(2015, 6, 5))
    }
    assert len(listed("AXA", "2015-06-04")) == 12


def test_putting_off_a_retirement_says_that_ended_series_stay_ended(axa, run):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-04"))
    later = edit(kinds.PRODUCTS, "AXA", retired_on=None)
    assert Review(draft(later)).series_impact.warnings == []
    run("2015-06-04", "AXA")
    assert "has ended 98 series with its retirement" in Review(draft(later)).series_impact.warnings[0]


def test_series_end_on_the_very_day_of_their_products_retirement(axa, run):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-05"))
    assert [run(day, "AXA").ends.count() for day in ("2015-06-04", "2015-06-05")] == [0, 98]


def test_a_run_after_the_day_of_retirement_still_ends_the_series(axa, run):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-06"))
    assert run("2015-06-08", "AXA").ends.count() == 98


def test_no_series_is_shown_on_the_day_of_retirement_even_before_its_run(axa, api):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-05"))
    assert api("products/AXA/series/", date="2015-06-04").status_code == 200
    assert api("products/AXA/series/", date="2015-06-05").status_code == 400


def test_a_series_own_answer_ends_with_the_retirement_before_any_run(axa, api):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-07-01"))
    rows = api("products/AXA/series/", date="2015-06-03").json()["results"]
    june, last = (api(f"series/{row['id']}/").json()["versions"][0] for row in (rows[0], rows[-1]))
    assert (june["ended_on"], last["ended_on"], last["end_reason"]) == (None, "2015-07-01", "retirement")
