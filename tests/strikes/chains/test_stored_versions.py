"""A chains file of the day before an ex-date, once a run has applied the action."""

import pytest

from refdata.files.errors import BadFile
from strikes.chains.loading import load_series
from strikes.chains.reconciliation import Kind, reconcile
from strikes.models import Series
from strikes.rules import snapshot
from tests.staff import corporate_action, publish

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def split(axa, run):
    """July's nine strikes from 21 to 25 are halved on 2015-06-04."""
    publish(corporate_action("AXA", "2015-06-04", shares_before="1", shares_after="2"))
    run("2015-06-04", "AXA")


def july(day, strikes, version):
    return f"date,product,expiry,strikes,version\n{day},AXA,2015-07-17,{strikes},{version}".encode()


def test_adjusted_series_are_reconciled_from_their_ex_date():
    def differing(day):
        report = reconcile(snapshot.current(), july(day, "21 23 25", 0))
        return [len(finding.strikes) for finding in report.findings if finding.kind == Kind.ADJUSTED_DIFFER]

    assert differing("2015-06-03") == []
    assert differing("2015-06-04") == [9]


def test_a_load_neither_repeats_nor_back_dates_them():
    before = Series.objects.count()
    assert load_series(snapshot.current(), july("2015-06-03", "10.75", 1), by="anna").added == 0
    with pytest.raises(BadFile, match="nothing is back-dated"):
        load_series(snapshot.current(), july("2015-06-03", "13.37", 1), by="anna")
    assert Series.objects.count() == before
