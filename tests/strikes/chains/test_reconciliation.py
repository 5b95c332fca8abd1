"""Holding an exchange's chains against the rules."""

import json

import pytest
from django.core.management.base import CommandError

from strikes.models import Run, Series
from tests.staff import convert, publish

CHAINS = "date,product,expiry,strikes,underlying_price\n"


@pytest.mark.parametrize(("rows", "message"), [("", "no rows"), ("2015-06-03,AXA.,2015-06-19,23,23", "column product")])
def test_an_empty_or_garbled_chains_file_is_no_clean_result(command, file, rows, message):
    with pytest.raises(CommandError, match=message):
        command("reconcile", file(CHAINS + rows))


def test_reconciliation_finds_each_kind_of_difference(command, file):
    lines = [
        "2015-06-03,OGBM,2015-06-26,128 128.25 128.5 128.75 129 129.25 129.5 129.75 130 130.1,129",
        "2015-06-03,OGBM,2015-07-24,128 128.25 128.5 128.75 129 129.25 129.5 129.75,129",
        "2015-06-03,OGBM,2015-08-27,129,129",
        "2015-06-03,OGBM,2015-11-20,129,",
        "2015-06-03,NOPE,2015-06-19,1,1",
    ]
    report = json.loads(command("reconcile", path := file(CHAINS + "\n".join(lines)), "--format", "json"))
    assert [(f["kind"], f["expiry"], f["strikes"]) for f in report["findings"]] == [
        ("missing_strikes", "2015-07-24", ["130.00"]),
        ("off_grid", "2015-06-26", ["130.10"]),
        ("missing_expiry", "2015-08-21", []),
        ("unexpected_expiry", "2015-08-27", []),
        ("no_price", "2015-11-20", []),
    ]
    assert (report["complete_chains"], report["known_chains"], report["unknown_products"]) == (1, 4, ["NOPE"])
    assert not Run.objects.exists()
    with pytest.raises(CommandError, match="differ"):
        command("reconcile", path, "--strict")


def test_a_strike_from_an_earlier_terms_grid_is_not_stray(command, file):
    """8.80 is on the grid that the expiry had before its conversion; 8.90 never was on one."""
    publish(convert(day="2015-06-01", model="STEP-050", products=["AXA"], reaches_existing=True))
    report = json.loads(
        command("reconcile", file(f"{CHAINS}2015-06-03,AXA,2015-12-18,0.01 8.8 8.9 9.5,9"), "--format", "json")
    )
    assert [f["strikes"] for f in report["findings"] if f["kind"] == "off_grid"] == [["8.90"]]


def test_the_real_chains(command, outside, signed_in):
    path = outside("data/eurex-chains-2015-06-03.csv")
    assert command("reconcile", path).endswith("783 of 805 known chains are complete.\n")
    with path.open("rb") as upload:
        assert "783 of 805" in signed_in("auditor").post("/admin/strikes/series/reconcile/", {"file": upload}).text
    command("load_series", path)
    assert Series.objects.values("chain").distinct().count() == 805
