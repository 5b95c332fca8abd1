"""What the store of chains and series holds to."""

import pytest
from django.db import IntegrityError, connection, transaction

from refdata.audit.verify import verify
from refdata.records import kinds
from strikes.models import Series
from strikes.series.chain_store import OpenChain
from tests.staff import corporate_action, edit, publish

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("reference", ["chain_id", "run_id", "adjusted_from_id"])
def test_the_database_refuses_a_series_that_refers_to_nothing(load, run, reference):
    load("2015-06-02,AXA,23")
    copies = list(run("2015-06-03", "AXA").series.all())
    for series in copies:
        series.pk = None
    setattr(copies[-1], reference, 10**9)
    with pytest.raises(IntegrityError), transaction.atomic():
        Series.objects.bulk_create(copies)
        connection.check_constraints()
    Series.objects.bulk_create(copies[:-1])
    connection.check_constraints()


@pytest.mark.parametrize(("price", "r"), [("999999.99999999", "9.99999999"), ("0.00000003", "0.33333333")])
def test_series_at_extreme_prices_are_signed_as_they_are_stored(load, run, price, r):
    publish(corporate_action("AXA", "2015-06-03", r_factor=r), edit(kinds.PRODUCTS, "AXA", contract_size="100.0001"))
    load(f"2015-06-02,AXA,{price}")
    assert run("2015-06-03", "AXA").added > 0
    assert verify().faults == []


def test_only_a_chain_that_loses_its_last_strike_is_as_good_as_new():
    chain = OpenChain(strikes={"22", "23"}, model="STANDARD")
    chain.remove("22")
    assert chain.model == "STANDARD"
    chain.remove("23")
    assert chain.model == ""
