"""An auditor's questions to the trail."""

from datetime import date, timedelta

import pytest
from django.contrib.auth.models import Group
from django.utils import timezone

from refdata.admin.audit.trail_filter import TrailFilter
from refdata.changes import decisions, discussion
from refdata.changes.content import Review
from tests.refdata.admin.reading import TRAIL, queries, trail
from tests.staff import SOON, amendment, corporate_action, publish, rename, submit, user

pytestmark = pytest.mark.django_db


def test_code_names_and_isin_give_the_same_rows(auditor):
    publish(amendment("SGE", "2016-01-04", name="SocGen"), corporate_action("SGE", SOON, r_factor="0.98"))
    publish(rename("Another"))
    rows = trail(auditor, record="SGE")
    assert {"SGE", "FR11", "SGE-2016-01-04", f"SGE-{SOON}"} <= {row["record"] for row in rows}
    assert "AXA" not in {row["record"] for row in rows}
    for text in ("Société Générale", "societe generale", "socgen", "FR0000130809"):
        assert trail(auditor, record=text) == rows
    assert trail(auditor, record="socgen", period="this-quarter") == rows
    assert trail(auditor, record="socgen", period="last-quarter") == []


def test_a_text_that_fits_many_products_finds_their_own_records(auditor):
    publish(amendment("OGBL", SOON, close_of_trading="17:00"), rename("Another"))
    records = {row["record"] for row in trail(auditor, record="euro")}
    assert {"OGBL", "OGBM", f"OGBL-{SOON}"} <= records
    assert "AXA" not in records
    assert "Several products fit" in auditor.get(TRAIL, {"record": "euro"}).text


@pytest.mark.parametrize(
    ("period", "first", "last"),
    [
        ("last-quarter", date(2023, 10, 1), date(2023, 12, 31)),
        ("this-quarter", date(2024, 1, 1), date(2024, 3, 31)),
        ("last-month", date(2024, 2, 1), date(2024, 2, 29)),
        ("last-year", date(2023, 1, 1), date(2023, 12, 31)),
    ],
)
def test_periods(monkeypatch, period, first, last):
    monkeypatch.setattr(timezone, "localdate", lambda: date(2024, 3, 31))
    form = TrailFilter({"period": period})
    assert form.is_valid()
    assert (form.cleaned_data["since"], form.cleaned_data["until"]) == (first, last)


def test_an_amendment_shows_the_value_that_it_replaces(auditor):
    number = publish(amendment("SGE", SOON, group="FR12")).request_id
    page = auditor.get(TRAIL, {"record": f"#{number}"})
    assert "<del>FR11</del>" in page.text
    assert "<del>FR11</del>" in auditor.get(f"{TRAIL}{page.context['rows'][0][0].pk}/change/").text


def test_the_trail_shows_what_the_checker_saw_and_said(auditor, command, file):
    command("load_prices", file("date,product,price\n2015-06-01,AXA,20"))

    def decided(day):
        request = submit(
            corporate_action("AXA", day, shares_before="1", shares_after="2", closing_price="500"), correction="To test"
        )
        discussion.comment(user=user("checker2"), request=request, text="Is <R> right?")
        warnings = Review(request).warnings
        decisions.reject(user=user("checker"), request=request, comment="No", ticked=warnings[:1])
        return warnings

    warnings = decided("2015-06-04")
    page = auditor.get(TRAIL, {"outcome": "rejected"})
    assert [each.text for each in page.context["steps"][0].warnings] == warnings
    assert "Ticked by checker" in page.text
    assert "Is &lt;R&gt; right?" in page.text
    (row,) = trail(auditor, outcome="rejected")
    assert warnings[0] in row["warnings"]
    assert "Is <R> right?" in row["discussion"]
    few = queries(auditor, TRAIL)
    decided("2015-06-05"), decided("2015-06-08")
    assert queries(auditor, TRAIL) == few


def test_who_could_approve_on_a_day(auditor):
    user("checker2").groups.remove(Group.objects.get(name="checker"))

    def approvers(days):
        day = timezone.localdate() + timedelta(days=days)
        return auditor.get(f"{TRAIL}roles/", {"date": day}).context["approvers"]

    assert [approvers(days) for days in (-2, 0, 1)] == [[], ["admin", "checker", "checker2"], ["admin", "checker"]]
