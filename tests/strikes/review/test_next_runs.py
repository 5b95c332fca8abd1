"""It is Thursday 2015-06-04. AXA has been run for Monday, and FAR for Friday. Only FAR's exchange opens on Saturday."""

from datetime import UTC, date, datetime

import pytest

from refdata.changes.queue import waiting
from refdata.records import kinds, state
from strikes.models import SettlementPrice
from strikes.series.last_runs import record_run
from tests.staff import amendment, convert, cycle, edit, holiday, new_product, publish, submit, withdrawal

pytestmark = pytest.mark.django_db


def _june(day):
    return date(2015, 6, day)


def _set_clock(monkeypatch, day):
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2015, 6, day, 12, tzinfo=UTC))


@pytest.fixture(autouse=True)
def two_exchanges(db, monkeypatch):
    _set_clock(monkeypatch, 4)
    others = list(state.current()[kinds.PRODUCTS])
    closed = [{"date": f"{year}-12-25"} for year in range(2014, 2022)]
    years = {"first_year": 2014, "last_year": 2021}
    publish(
        edit(kinds.CALENDARS, "FAR", name="Far", holidays=closed, open_days=[{"date": "2015-06-06"}], **years),
        cycle("FAR", calendar="FAR", max_term_months=61),
        new_product("FAR", cycle="FAR", listed_from="2015-06-01"),
    )
    record_run(others, _june(8))
    record_run(["FAR"], _june(5))


def _ending(product, day):
    return withdrawal(product, str(_june(day)), contract_month="2015-07")


def _deadline(*changes):
    [found] = waiting([submit(*changes, correction="Late")])
    return found.day.day, found.is_urgent


def test_a_request_is_due_before_the_first_run_of_its_own_products():
    assert _deadline(_ending("FAR", 5)) == (6, True)
    assert _deadline(_ending("FAR", 7)) == (8, False)
    assert _deadline(_ending("AXA", 6)) == (9, True)
    assert _deadline(_ending("AXA", 8), _ending("FAR", 8)) == (8, False)
    assert _deadline(amendment("FAR", "2015-06-06", name="Further")) == (6, True)
    assert _deadline(convert("1/15", day="2015-06-08", groups=["FR11"])) == (9, True)
    assert _deadline(convert("2/15", day="2015-06-08", groups=["DE11"])) == (8, False)
    assert _deadline(_ending("BNP", 8), holiday("FAR", "2015-06-10", announced_on="2015-06-08")) == (8, False)


def test_a_run_that_is_still_due_today_is_the_deadline(monkeypatch):
    _set_clock(monkeypatch, 6)
    assert _deadline(_ending("FAR", 6)) == (6, True)


def test_a_form_for_a_product_starts_on_its_next_day(signed_in):
    maker = signed_in("maker")

    def default(kind, **query):
        form = maker.get(f"/admin/refdata/{kind}/add/", query).context["editor"].form
        return str(form["effective_date"].value())

    for kind in ("withdrawal", "amendment"):
        assert default(kind, product="FAR") == "2015-06-06"
        assert default(kind, product="AXA") == "2015-06-09"
    assert default("withdrawal", product="NOSUCH") == "2015-06-09"
    assert default("withdrawal", product="FAR", effective_date="2015-07-01") == "2015-07-01"


def test_a_held_price_of_a_closed_exchange_is_a_task_but_not_the_days(monkeypatch, load, signed_in):
    _set_clock(monkeypatch, 5)
    load("2015-06-04,AXA,23", "2015-06-05,AXA,230")
    assert SettlementPrice.objects.filter(status="held").count() == 1
    record_run(["FAR"], _june(6))
    page = signed_in("operator").get("/admin/").context
    verdict = page["next_day"].verdict
    assert (verdict.title, verdict.tone) == ("Tomorrow is listed", "warn")
    assert "A price is held for another day: AXA" in verdict.text
    assert "Correct or confirm the price of AXA" in [task.title for task in page["tasks"]]
