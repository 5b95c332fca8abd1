"""Loading the chains that an exchange has listed already."""

import pytest
from django.core.management.base import CommandError

from refdata.files.errors import BadFile
from strikes.chains.loading import load_series
from strikes.models import Series
from strikes.rules import snapshot
from tests.strikes.market import added

pytestmark = pytest.mark.django_db
CHAINS = "date,product,expiry,strikes,underlying_price\n"


def chains(strikes):
    return f"date,product,expiry,strikes\n2015-06-03,AXA,2015-07-17,{strikes}\n".encode()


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


def test_a_load_counts_the_strikes_that_were_listed_already():
    load_series(snapshot.current(), chains("22 23"), by="test")
    imported = load_series(snapshot.current(), chains("22 23 24"), by="test")
    assert (imported.added, imported.known) == (1, 2)


def test_a_strike_may_be_ten_million():
    assert load_series(snapshot.current(), chains("10000000"), by="test").added == 1
    assert Series.objects.get().strike == 10_000_000


@pytest.mark.parametrize("strike", ["0", "10000001", "22.00001"])
def test_an_impossible_strike_stops_the_file(strike):
    with pytest.raises(BadFile, match="Row 2, column strike"):
        load_series(snapshot.current(), chains(strike), by="test")


def test_only_strikes_beyond_three_times_or_a_third_of_the_price_are_far(load):
    load("2015-06-02,AXA,24")
    imported = load_series(snapshot.current(), chains("7.8 8 72 74"), by="test")
    assert imported.warnings == ["AXA 2015-07-17: far from the price of 24.00: 7.80 74.00"]


def test_a_loaded_lepo_is_no_first_ladder(load, run):
    load_series(snapshot.current(), b"date,product,expiry,strikes\n2015-06-03,AXA,2015-09-18,0.01\n", by="test")
    load("2015-06-02,AXA,23")
    added = run("2015-06-03", "AXA").series.filter(chain__contract_month="2015-09")
    assert {series.reason for series in added} == {"new_expiry"}


def test_a_file_may_give_some_strikes_singly_and_some_as_a_list():
    content = b"date,product,expiry,strike,strikes\n2015-06-03,AXA,2015-07-17,22,\n2015-06-03,AXA,2015-07-17,,23 24\n"
    assert load_series(snapshot.current(), content, by="test").added == 3


def test_with_a_second_person_loads_only_start_products(axa, settings, command, file):
    settings.STRIKEBOOK_SECOND_PERSON = True
    rows = ["2015-06-03,AXA,2015-07-17,40,", "2015-06-03,BNP,2015-07-17,56,", "2015-06-04,BNP,2015-07-17,58,"]
    with pytest.raises(CommandError, match="have series already, and were skipped: AXA"):
        command("load_series", file(CHAINS + rows[0]))
    assert "2 strikes added" in command("load_series", file(CHAINS + "\n".join(rows)))
    assert set(Series.objects.filter(reason="imported").values_list("chain__product", flat=True)) == {"BNP"}


def test_loaded_chains_are_not_back_dated(axa, run, command, file):
    run("2015-06-05", "AXA")
    with pytest.raises(CommandError, match="nothing is back-dated: AXA"):
        command("load_series", file(f"{CHAINS}2015-06-04,AXA,2015-07-17,40,"))
    assert "0 strikes added" in command("load_series", file(f"{CHAINS}2015-06-04,AXA,2015-07-17,23,"))
    assert "1 strikes added" in command("load_series", file(f"{CHAINS}2015-06-05,AXA,2015-07-17,40,"))
    assert "1 strikes added" in command("load_series", file(f"{CHAINS}2014-06-04,AXA,2014-07-18,20,"))
    assert run("2015-06-04", "AXA").notes.get().why == "later_day_listed"
