"""What each role finds on the admin's front page."""

from datetime import UTC, date, datetime

import pytest
from django.utils import timezone

from refdata.changes import drafts
from refdata.records import kinds
from tests.refdata.admin.forms import form_data
from tests.staff import (
    amendment,
    days_on,
    draft,
    edit,
    holiday,
    moved,
    publish,
    rename,
    submit,
    user,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def on(monkeypatch):
    def travel(day):
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{day}T10:00").replace(tzinfo=UTC))

    return travel


def test_the_front_page_names_an_untitled_draft_by_its_first_records(signed_in):
    draft(*(rename("New", code) for code in ("BNP", "AXA", "ZDC", "ACR")))
    assert "ACR, AXA, BNP, … (+1)" in signed_in("maker").get("/admin/").text


def test_the_next_two_weeks_have_the_days_on_which_things_happen(signed_in, on):
    on("2050-06-01")
    publish(
        holiday("EUREX", "2050-06-08", name="Storm", announced_on="2050-06-02"),
        moved("CAR", "2050-06", "2050-06-10", "2050-06-02"),
        edit(kinds.PRODUCTS, "PEU", retired_on="2050-06-13"),
    )
    on("2050-06-03")
    assert [(each.day.day, each.text) for each in signed_in("auditor").get("/admin/").context["coming"]] == [
        (8, "Calendar EUREX is closed. Storm"),
        (10, "The last trading day of Carrefour (CAR) 2050-06 is set to 2050-06-10."),
        (13, "PEU: Retired"),
    ]


def test_a_request_whose_date_has_come_leads_and_offers_no_approval(signed_in, on):
    on("2050-06-01")
    later, overdue = (submit(amendment("AXA", day, name="New")) for day in ("2050-07-01", "2050-06-02"))
    on("2050-06-03")
    checker = signed_in("checker")
    waiting = checker.get("/admin/").context["of_checker"]["waiting"]
    assert [(each.request, each.is_overdue) for each in waiting] == [(overdue, True), (later, False)]
    assert signed_in("maker").get("/admin/").text.count("its date has come") == 1
    assert ["button approve" in checker.get(each.get_absolute_url()).text for each in (overdue, later)] == [False, True]


@pytest.mark.parametrize(("today", "skipped"), [("2015-06-04", None), ("2015-06-05", date(2015, 6, 4))])
def test_the_operator_hears_of_a_day_that_was_never_run(signed_in, command, file, on, today, skipped):
    command("load_series", file("date,product,expiry,strikes\n2015-06-03,AXA,2015-06-19,22 23 24"))
    on(today)
    assert signed_in("operator").get("/admin/").context["of_operator"]["skipped"] == skipped


def test_each_roles_front_page(signed_in):
    late, early = (submit(amendment("AXA", days_on(days), name="A")) for days in (60, 30))
    assert [each.request for each in signed_in("checker").get("/admin/").context["of_checker"]["waiting"]] == [
        early,
        late,
    ]
    first, second, maker = draft(rename("A")), draft(rename("B", "BNP")), signed_in("maker")
    assert drafts.current_draft(user("maker")) == second
    maker.post(f"/admin/refdata/changerequest/{first.pk}/activate/")
    assert form_data(maker.get("/admin/refdata/product/AIR/change/"))["draft"] == str(first.pk)

    publish(amendment("AIR", days_on(13), name="A"), amendment("BNP", days_on(15), name="A"))
    page = signed_in("operator").get("/admin/")
    assert [each.code for each in page.context["coming"]] == [f"AIR-{days_on(13)}"]
    assert (
        "not listed yet for 83 of 83 products" in page.text
        and "AXA" in page.context["of_operator"]["next"].missing_prices
    )
    assert page.text.count("Deutsch") == 1 and "Waiting for your review" not in page.text
    auditor = signed_in("auditor")
    auditor.post("/admin/refdata/revision/verify/")
    assert "History is whole" in auditor.get("/admin/").text
