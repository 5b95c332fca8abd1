"""The `daily` command, and what it tells the operator."""

import re
from contextlib import suppress
from datetime import timedelta
from io import StringIO
from unittest.mock import Mock

import pytest
from django.core.management import call_command
from django.core.management.base import CommandError
from django.db import OperationalError
from knox.models import AuthToken

from refdata.models import LedgerEntry
from refdata.records import kinds
from strikes.prices import storing
from strikes.rules import snapshot
from tests.staff import edit, publish, user

pytestmark = pytest.mark.django_db


def test_daily_goes_on_after_a_failed_step_and_then_fails(command, file):
    AuthToken.objects.create(user=user("maker"), expiry=timedelta(days=-1))
    with pytest.raises(CommandError, match=r"These steps failed: load_prices, list_series\.$"):
        command("daily", "--prices", "no-such-file.csv", "--date", "2015-06-03")
    assert not AuthToken.objects.exists()
    rows = []
    for code, product in snapshot.current().products.items():
        rows += [f"2015-06-02,{code},50,{month}" for month in (("2015-09", "2015-12") if product["future"] else [""])]
    output = command(
        "daily", "--prices", file("\n".join(["date,product,price,underlying_month", *rows])), "--date", "2015-06-03"
    )
    assert "strikes added" in output and "History is whole" in output


def test_a_run_names_the_products_that_it_leaves_a_day_out_for(command, file):
    def warnings(*args):
        said = StringIO()
        with suppress(CommandError):  # The other products have no prices.
            call_command(*args, stdout=StringIO(), stderr=said)
        return re.findall(r"no run from (\S+) on for (.*?)\.", said.getvalue())

    lines = [f"2015-06-{day:02},{code},23" for day in (4, 5, 8, 9, 10) for code in ("ACR", "AXA", "BNP")]
    command("load_prices", file("\n".join(["date,product,price", *lines])))
    assert warnings("daily", "--date", "2015-06-05") + warnings("daily", "--date", "2015-06-08") == []
    assert warnings("list_series", "--date", "2015-06-09", "--product", "AXA") == []
    assert warnings("list_series", "--date", "2015-06-10", "--product", "BNP") == [("2015-06-09", "BNP")]
    publish(edit(kinds.PRODUCTS, "BNP", retired_on="2015-06-11"))
    assert warnings("daily", "--date", "2015-06-12") == [("2015-06-09", "ACR"), ("2015-06-10", "AXA")]


def test_daily_names_the_ledgers_anchor():
    said = StringIO()
    with pytest.raises(CommandError):
        call_command("daily", "--date", "2015-06-03", stdout=said, stderr=StringIO())
    assert LedgerEntry.objects.first().digest in said.getvalue()


@pytest.mark.parametrize("error", [OperationalError("The disk is full."), ZeroDivisionError("The disk is full.")])
def test_daily_runs_and_verifies_after_any_error_in_its_first_step(file, monkeypatch, error):
    monkeypatch.setattr(storing, "store", Mock(side_effect=error))
    said = StringIO()
    prices = file("date,product,price\n2015-06-02,AXA,23")
    with pytest.raises(CommandError, match="These steps failed: load_prices"):
        call_command("daily", "--prices", prices, "--date", "2015-06-03", stdout=said, stderr=said)
    for part in ("The disk is full.", "2015-06-03: 0 strikes added", LedgerEntry.objects.first().digest):
        assert part in said.getvalue()
