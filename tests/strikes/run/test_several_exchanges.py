"""AXA beside a product whose exchange opens on Saturday 2015-06-06 and is closed from the 8th to the 12th."""

from datetime import UTC, date, datetime

import pytest

from refdata.records import kinds
from strikes.models import LastRun, Series
from strikes.rules import snapshot
from strikes.run.daily_run import run_days
from strikes.run.trading_products import trading_after
from tests.staff import cycle, edit, new_product, publish, withdrawal


@pytest.fixture
def far(axa, load):
    closed = [{"date": f"2015-06-{day:02}"} for day in range(8, 13)]
    closed += [{"date": f"{year}-12-25"} for year in range(2014, 2022)]
    years = {"first_year": 2014, "last_year": 2021}
    publish(
        edit(kinds.CALENDARS, "FAR", name="Far", holidays=closed, open_days=[{"date": "2015-06-06"}], **years),
        cycle("FAR", calendar="FAR", max_term_months=61),
        new_product("FAR", cycle="FAR", listed_from="2015-06-01"),
    )
    load("2015-06-05,FAR,23", "2015-06-06,FAR,23")


def _last_days():
    return {product: day.day for product, day in LastRun.objects.values_list("product", "date")}


def test_a_run_leaves_alone_the_products_whose_exchange_is_closed(far, run):
    publish(withdrawal("AXA", "2015-06-06", contract_month="2015-07"))
    book = snapshot.current()
    assert run_days(book, date(2015, 6, 6)) == [date(2015, 6, 6)]
    assert run_days(book, date(2015, 6, 6), products=["AXA"]) == [date(2015, 6, 8)]
    assert {"AXA", "FAR"} <= {code for each in trading_after(book, date(2015, 6, 5)) for code in each.codes}
    assert run("2015-06-06", "AXA", "FAR").problems == 0
    assert _last_days() == {"AXA": 3, "FAR": 6}
    run("2015-06-08", "AXA", "FAR")
    assert set(Series.objects.exclude(end=None).values_list("end__ended_on", flat=True)) == {date(2015, 6, 8)}


def test_a_long_holiday_of_one_exchange_lets_no_other_run_ahead(far, command, monkeypatch):
    publish(withdrawal("AXA", "2015-06-15", contract_month="2015-07"))
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2015, 6, 8, 12, tzinfo=UTC))
    asked = ("list_series", "--date", "2015-06-15", "--product", "AXA", "--product", "FAR")
    assert "AXA" not in command(*asked, "--dry-run")
    command(*asked)
    assert _last_days() == {"AXA": 3, "FAR": 15}
