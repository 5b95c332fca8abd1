"""What the daily run lists and why, and what it holds back."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management.base import CommandError
from django.db import IntegrityError

from refdata.records import kinds
from strikes.engine.errors import RuleError
from strikes.models import Chain, Run, Series
from strikes.rules import snapshot
from strikes.run.daily_run import run_days
from tests.staff import about_expiry, convert, corporate_action, edit, publish
from tests.strikes.market import added

pytestmark = pytest.mark.django_db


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


def test_a_conversion_that_reaches_existing_expiries_and_a_retirement(load, run):
    load("2015-06-02,AXA,23", "2015-06-03,AXA,23")
    run("2015-06-03", "AXA")
    publish(
        convert(day="2015-06-04", products=["AXA"], reaches_existing=True),
        edit(kinds.PRODUCTS, "BNP", retired_on="2015-06-04"),
    )
    converted = run("2015-06-04", "AXA", "BNP")
    assert (added(converted, "2019-12-20"), converted.problems) == (dict.fromkeys(["21", "23", "25"], "conversion"), 0)


def test_an_earlier_day_gets_nothing_even_if_the_later_run_added_nothing(axa, load, run, command):
    assert run("2015-06-04", "AXA").added == 0
    load("2015-06-02,AXA,26", "2015-06-02,BNP,55")
    out = command("list_series", "--date", "2015-06-03", "--product", "AXA", "--product", "BNP")
    assert "held back: AXA: A later day has been run already" in out
    assert Series.objects.filter(chain__product="AXA").count() == Series.objects.filter(chain__product="BNP").count()


def test_a_product_that_was_held_back_can_catch_up(axa, load, run):
    assert run("2015-06-04", "AXA", "BNP").problems == 1
    load("2015-06-02,BNP,55")
    assert run("2015-06-03", "BNP").added == 98


def test_a_range_of_days_may_end_on_the_next_exchange_day_and_no_later(monkeypatch):
    monkeypatch.setattr("strikes.run.daily_run.today", lambda: date(2015, 6, 5))
    assert run_days(snapshot.current(), date(2015, 6, 5), date(2015, 6, 8)) == [date(2015, 6, 5), date(2015, 6, 8)]
    with pytest.raises(RuleError, match="next exchange day"):
        run_days(snapshot.current(), date(2015, 6, 4), date(2015, 6, 9))


def test_in_a_finer_term_a_strike_that_the_coarser_one_needs_too_is_a_price_move(load, run):
    """September is within three months from 2015-06-18. At 26.20 the coarser ladder has 30 too."""
    load("2015-06-16,AXA,23", "2015-06-17,AXA,26.2")
    run("2015-06-17", "AXA")
    added = Series.objects.filter(run=run("2015-06-18", "AXA"), chain__contract_month="2015-09")
    assert dict(added.values_list("strike", "reason")) == {
        Decimal("23.5"): "finer_term",
        Decimal("24.5"): "finer_term",
        Decimal("27"): "finer_term",
        Decimal("29"): "finer_term",
        Decimal("30"): "price_move",
    }


def test_a_move_after_the_step_into_a_finer_term_is_a_price_move(load, run):
    load("2015-06-16,AXA,23", "2015-06-17,AXA,23", "2015-06-18,AXA,21.5")
    run("2015-06-17", "AXA")
    run("2015-06-18", "AXA")
    added = Series.objects.filter(run=run("2015-06-19", "AXA"), chain__contract_month="2015-09")
    assert dict(added.values_list("strike", "reason")) == {Decimal("19.5"): "price_move", Decimal("20.5"): "price_move"}


def test_a_chain_records_its_finer_term_even_if_that_needs_no_new_strike(load, run):
    load("2015-06-16,AXA,23", "2015-06-17,AXA,23")
    run("2015-06-17", "AXA")
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-09", strikes="21.5 22.5 23.5 24.5"))
    run("2015-06-17", "AXA")
    assert not run("2015-06-18", "AXA").series.filter(chain__contract_month="2015-09").exists()
    assert Chain.objects.get(product="AXA", contract_month="2015-09").term_months == 3
