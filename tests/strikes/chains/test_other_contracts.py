"""A chain of another currency or size is not the product's standard one, in a load and in a reconciliation."""

import pytest
from django.core.management.base import CommandError

from strikes.models import Series
from tests.staff import amendment, edit, publish

pytestmark = pytest.mark.django_db
SIZES = "date,product,expiry,strikes,contract_size,version\n"


@pytest.mark.parametrize("name", ["load_series", "reconcile"])
def test_another_currency_is_refused(command, file, name):
    rows = "2015-06-03,ACR,2015-06-19,48,eur\n2015-06-03,ACR,2015-07-17,48,USD\n2015-06-03,NOPE,2015-07-17,48,USD"
    with pytest.raises(CommandError, match=r"^Row 3, column currency: ACR trades in EUR, but this chain is in USD\.$"):
        command(name, file(f"date,product,expiry,strikes,currency\n{rows}"))


def test_another_size_is_no_standard_series(command, file):
    publish(edit("products", "ACR", contract_size="100"), amendment("ACR", "2015-06-01", contract_size="10"))
    rows = ["47 48,105.2632,", "48,100,", "49,10,0", "50,,", "46,105.2632,1"]
    command("load_series", file(SIZES + "\n".join(f"2015-06-03,ACR,2015-07-17,{row}" for row in rows)))
    stored = set(Series.objects.values_list("strike", "version"))
    assert stored == {(48, 0), (49, 0), (50, 0), (46, 1)}
    with pytest.raises(CommandError, match=r"None of the file's rows was read.*ACR 1000\. Rows: 2"):
        command("load_series", file(f"{SIZES}2015-06-03,ACR,2015-07-17,51,1000,"))


def test_another_size_does_not_complete_a_ladder(command, file, load):
    publish(edit("products", "ACR", contract_size="100"))
    load("2015-06-02,ACR,45")
    rows = "2015-06-03,ACR,2015-07-17,41 42 43 44 45 46 48 49,100,\n2015-06-03,ACR,2015-07-17,47,105.2632,"
    assert '"47.00"' in command("reconcile", file(SIZES + rows), "--format", "json")


def test_without_a_size_of_its_own_a_product_takes_no_fraction_beside_whole_ones(command, file):
    command("load_series", file(f"{SIZES}2015-06-03,AXA,2015-07-17,22,100,\n2015-06-03,AXA,2015-07-17,20.9,105.2632,"))
    assert list(Series.objects.values_list("strike", flat=True)) == [22]
