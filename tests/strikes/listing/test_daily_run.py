import csv
import json

import pytest
from django.core.management.base import CommandError
from django.db import IntegrityError, connection, transaction

from refdata.audit.verify import verify
from refdata.records import kinds
from strikes.models import Run, Series
from tests.staff import about_expiry, approve, convert, corporate_action, edit, publish, submit

CHAINS = "date,product,expiry,strikes,underlying_price\n"


def added(run, expiry):
    return {f"{s.strike.normalize():f}": s.reason for s in run.series.filter(chain__expiry_date=expiry)}


def test_a_run_records_why_and_is_safe_to_repeat(load, run, api):
    load("2015-06-16,AXA,23.1", "2015-06-17,AXA,24.2")
    first, second = run("2015-06-17", "AXA"), run("2015-06-18", "AXA")
    assert set(first.series.values_list("reason", flat=True)) == {"new_expiry"}
    assert added(second, "2015-07-17") == {"26": "price_move", "27": "price_move"}
    assert added(second, "2015-09-18") == dict.fromkeys(["22.5", "23.5", "24.5", "27"], "finer_term")
    assert run("2015-06-18", "AXA").added == run("2015-06-17", "AXA").added == 0
    lepo = api("products/AXA/series/", date="2015-06-18", expiry="2015-09-18").json()["results"][0]
    expected = {
        "strike": "0.01",
        "lepo": True,
        "put": False,
        "price": "23.10",
        "price_date": "2015-06-16",
        "revision": 3,
    }
    assert expected.items() <= lepo.items()
    with pytest.raises(IntegrityError, match="append-only"):
        Series.objects.all().delete()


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


def test_a_price_that_a_consolidation_makes_too_large_is_held_back(load, run):
    publish(corporate_action("AXA", "2015-06-03", r_factor="100"))
    load("2015-06-02,AXA,900000.5")
    found = run("2015-06-03", "AXA")
    assert (found.added, [(note.why, note.detail) for note in found.notes.all()]) == (
        0,
        [("cannot_adjust", "90000050")],
    )


def test_a_jump_leaves_its_gap(load, run):
    load("2015-06-02,OGBS,111,2015-09", "2015-06-03,OGBS,113,2015-09")
    run("2015-06-03", "OGBS")
    assert min(added(run("2015-06-04", "OGBS"), "2015-08-21")) == "112.6"


def test_missing_and_stale_prices_are_reported_and_the_rest_goes_on(load, command):
    load("2015-06-02,AXA,23", "2015-06-01,BNP,55", "2015-06-02,OGBS,111,2015-09")
    with pytest.raises(CommandError, match="could not be listed"):
        command("list_series", "--date", "2015-06-03")
    notes = {(note.product, str(note.expiry_date), note.why) for note in Run.objects.get().notes.all()}
    assert {("BNP", "None", "stale_price"), ("ACR", "None", "no_price"), ("OGBS", "2015-11-20", "no_price")} <= notes
    assert set(Series.objects.values_list("chain__product", flat=True)) == {"AXA", "OGBS"}


def test_a_dry_run_stores_nothing(load, command):
    load("2015-06-02,AXA,23", "2015-06-03,AXA,23.5")
    out = command("list_series", "--date", "2015-06-03", "--through", "2015-06-04", "--product", "axa", "--dry-run")
    assert "2015-06-04 AXA 2015-06-19 26.00 price_move" in out
    assert not (Series.objects.exists() or Run.objects.exists())


@pytest.mark.parametrize("args", [("--date", "2050-01-03"), ("--date", "2015-06-04", "--through", "2015-06-03")])
def test_days_that_cannot_be_run(command, args):
    with pytest.raises(CommandError, match="exchange day"):
        command("list_series", *args)


def test_nothing_is_back_dated(load, run):
    load("2015-06-02,AXA,20", "2015-06-03,AXA,23")
    run("2015-06-04", "AXA")
    earlier = run("2015-06-03", "AXA")
    assert (earlier.added, earlier.notes.first().why) == (0, "later_day_listed")


def test_requested_strikes_are_listed_inside_the_ten_days_once_approved(load, run):
    load("2015-06-19,OGBS,111,2015-09", "2015-06-22,OGBS,111.1,2015-09")
    assert len(added(run("2015-06-22", "OGBS"), "2015-06-26")) == 9  # A first ladder is always listed.
    request = submit(about_expiry(kinds.EXTRA_STRIKES, "OGBS", "2015-07", strikes="111 112"))
    waiting = run("2015-06-23", "OGBS")
    assert (added(waiting, "2015-06-26"), waiting.notes.get(why="close_to_expiry").detail) == ({}, "111.5")
    approve(request)
    assert added(run("2015-06-23", "OGBS"), "2015-06-26") == {"112": "request"}


def test_series_follow_their_expiry_when_its_date_moves(load, run, api):
    load("2015-06-02,OGBS,111,2015-09")
    run("2015-06-03", "OGBS")
    publish(about_expiry(kinds.OVERRIDES, "OGBS", "2015-09", last_trading_date="2015-08-27"))
    rows = api("products/OGBS/series/", date="2015-06-03", expiry="2015-08-27").json()["results"]
    assert ([row["expiry"] for row in rows], run("2015-06-03", "OGBS").added) == (["2015-08-27"] * 9, 0)


def test_a_conversion_that_reaches_existing_expiries_and_a_retirement(load, run):
    load("2015-06-02,AXA,23", "2015-06-03,AXA,23")
    run("2015-06-03", "AXA")
    publish(
        convert(day="2015-06-04", products=["AXA"], reaches_existing=True),
        edit(kinds.PRODUCTS, "BNP", retired_on="2015-06-04"),
    )
    converted = run("2015-06-04", "AXA", "BNP")
    assert (added(converted, "2019-12-20"), converted.problems) == (dict.fromkeys(["21", "23", "25"], "conversion"), 0)


def test_the_run_carries_on_from_loaded_chains(command, file, load, run):
    path = file(
        f"{CHAINS}2015-06-03,AXA,2015-06-19,0.01 21 21.5 22 22.5 23 23.5 24 24.5 23.33,23\n"
        "2015-06-03,NOPE,2015-06-19,1,1"
    )
    assert "10 strikes added" in command("load_series", path)
    assert "0 strikes added, 10 were listed already" in command("load_series", path)
    assert Series.objects.get(is_lepo=True).reason == "imported"
    load("2015-06-03,AXA,23")
    assert added(run("2015-06-04", "AXA"), "2015-06-19") == {"25": "price_move"}


def test_chains_with_an_unexpected_expiry_load_nothing(command, file):
    with pytest.raises(CommandError, match="Row 3, column expiry"):
        command(
            "load_series",
            file("date,product,expiry,strike\n2015-06-03,AXA,2015-06-19,23\n2015-06-03,AXA,2015-06-20,23"),
        )
    assert not Series.objects.exists()


@pytest.mark.parametrize(("rows", "message"), [("", "no rows"), ("2015-06-03,AXA.,2015-06-19,23,23", "column product")])
def test_an_empty_or_garbled_chains_file_is_no_clean_result(command, file, rows, message):
    with pytest.raises(CommandError, match=message):
        command("reconcile", file(CHAINS + rows))


def test_reading_as_of_a_day_by_cursor_and_as_streamed_csv(load, run, api, client, monkeypatch):
    monkeypatch.setattr("refdata.db.batches.BATCH", 40)
    load("2015-06-02,AXA,23", "2015-06-03,AXA,25")
    first, second = run("2015-06-03", "AXA"), run("2015-06-04", "AXA")
    counts = [
        api("products/AXA/series/", date=day).json()["count"] for day in ("2015-06-02", "2015-06-03", "2015-06-04")
    ]
    assert counts == [0, 6 * 9 + 6 * 7 + 2, first.added + second.added]
    pages = [api("series/", listed_on="2015-06-03", page_size=49).json()]
    pages.append(client.get(pages[0]["next"]).json())
    assert pages[1]["next"] is None
    streamed = b"".join(api("series/", listed_on="2015-06-03", format="csv").streaming_content).decode().splitlines()
    keys = [(row["expiry"], row["strike"]) for page in pages for row in page["results"]]
    assert (len(set(keys)), [(row["expiry"], row["strike"]) for row in csv.DictReader(streamed)]) == (98, keys)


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
