"""What the review warns of."""

import copy
from datetime import date, timedelta

import pytest

from refdata.changes.content import Review
from refdata.models import ChangeRequest
from refdata.records import kinds, state
from strikes import review
from strikes.proposing.updates import UPDATES, stage_update
from strikes.rules.snapshot import today
from tests.staff import (
    SOON,
    about_expiry,
    amendment,
    convert,
    days_on,
    draft,
    edit,
    holiday,
    new_product,
    publish,
    record,
    said,
    submit,
    user,
)

pytestmark = pytest.mark.django_db


def model(term, band, interval, like="HOME-MARKET"):
    terms = copy.deepcopy(record(kinds.STRIKE_MODELS, like)["terms"])
    terms[term]["bands"][band]["interval"] = interval
    return edit(kinds.STRIKE_MODELS, "NEW", terms=terms)


def holidays(count):
    """The Mondays from next July on."""
    first = date.fromisocalendar(today().year + 1, 28, 1)
    more = [{"date": str(first + timedelta(weeks=week))} for week in range(count)]
    return edit(kinds.CALENDARS, "EUREX", holidays=record(kinds.CALENDARS, "EUREX")["holidays"] + more)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            lambda: [model(0, 2, "5"), convert(model="NEW", groups=["FR12"])],
            "the interval 5 for strikes above 10 is out",
        ),
        (lambda: [model(0, 2, "0.05")], "the interval 0.05 for strikes above 10 is out"),
        (lambda: [model(0, 0, "1")], "the interval 1 for strikes above 0 is out"),
        (lambda: [model(0, 7, "50")], "is wider than the longer term's 40"),
        (lambda: [model(0, 0, "5", "STEP-050"), convert(model="NEW", products=["OGBL"])], "far from the 0.5 that it"),
        (lambda: [convert(day="2072-01-04", groups=["FR12"])], "2072-01-04 lies outside"),
        (lambda: [amendment("AXA", days_on(1000), name="A")], "more than two years ahead"),
        (lambda: [new_product("NEW")], "no “listed from”"),
        (lambda: [amendment("BNP", SOON, underlying_isin="FR0000120628")], "several products: AXA, BNP"),
        (lambda: [holidays(6)], "6 holidays at once"),
        (lambda: [holiday("EUREX", "2057-01-16")], "2057-01-16 is more than two years ahead"),
        (lambda: [convert(day="2072-01-04", groups=["FR12"]), holidays(1)], "2072-01-04 lies outside"),
        (lambda: [convert(day="2072-01-04", groups=["FR12"]), amendment("AXA", SOON, name="A")], "2072-01-04 lies"),
        (
            lambda: [
                edit(kinds.CYCLES, "IDX", max_term_months=3, monthly=3, calendar="EUREX"),
                amendment("AXA", SOON, cycle="IDX"),
            ],
            "LEPOs",
        ),
    ],
)
def test_each_slip_gets_one_warning(changes, warning):
    (found,) = Review(draft(*changes())).warnings
    assert warning in found


def test_the_one_date_that_is_a_year_off_is_named():
    changes = [amendment(code, days_on(days), name="A") for code, days in (("AXA", 40), ("BNP", 41), ("AIR", 405))]
    (found,) = Review(draft(*changes)).warnings
    assert "far from the request's other dates: Amendment AIR" in found


def test_what_ships_raises_none():
    for number in (2, 3):
        old = Review(ChangeRequest.objects.get(revision__number=number))
        assert review.likely_mistakes(old.before, old.after, old.changes) == []
    first = Review(ChangeRequest.objects.get(revision__number=1))
    assert not [text for text in review.likely_mistakes(first.before, first.after, first.changes) if "interval" in text]
    assert len(UPDATES) >= 2
    for name in UPDATES:
        assert Review(stage_update(user=user("maker"), name=name)).warnings == []
    assert Review(draft(holidays(5))).warnings == []


def test_a_contract_size_a_hundred_times_the_last_is_named_beside_it():
    publish(amendment("AXA", "2015-06-03", contract_size="100"))
    change = amendment("AXA", SOON, contract_size="10000")
    assert said(change) == f"From {SOON}, AXA has new terms. Contract size: 100 → 10000."
    assert Review(draft(change)).warnings == ["The contract size 10000 is far from the 100 that it replaces: AXA."]
    assert Review(draft(amendment("AXA", SOON, contract_size="500"))).warnings == []


@pytest.mark.parametrize(("day", "warned"), [("2015-06-12", True), ("2015-06-22", False)])
def test_an_expiry_that_is_brought_forward_is_a_warning(command, file, day, warned):
    command("load_series", file("date,product,expiry,strikes\n2015-06-03,AXA,2015-06-19,22 23 24"))
    change = about_expiry(kinds.OVERRIDES, "AXA", "2015-06", last_trading_date=day)
    assert Review(draft(change)).warnings == ["3 listed series will stop trading up to 7 days earlier."] * warned


def test_the_checker_ticks_warnings_off_and_the_comment_is_kept(signed_in):
    request, client = submit(model(0, 2, "5"), convert(model="NEW", groups=["FR12"])), signed_in("checker")
    page = client.get(request.get_absolute_url())
    assert page.text.index("In short") < page.text.index('id="warnings"') < page.text.index('id="changes"')
    assert "<del>0.50</del>" in page.text and "<svg" in page.text and "Expiries that stay as they are" in page.text
    assert len(client.get(f"/api/v1/change-requests/{request.pk}/").json()["warnings"]) == 1
    url = request.get_absolute_url().replace("change/", "approve/")
    data = {"digest": Review(request).digest, "shows_warnings": "yes", "comment": "Asked the exchange"}
    refused = client.post(url, data)
    assert "Tick off each warning" in refused.text and "Asked the exchange" in refused.text
    assert state.latest().number == 3
    client.post(url, data | {"checked": page.context["warnings"][0][0]})
    request.refresh_from_db()
    assert (request.status, request.comment) == ("approved", "Asked the exchange")
