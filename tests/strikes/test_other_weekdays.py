"""Weeklies on Wednesdays beside Fridays. In June 2015 those were the 3rd, 10th, 17th, 24th and the 5th, 12th, 26th."""

import csv
import re
from datetime import date
from decimal import Decimal

import pytest

from refdata.changes.content import Review, changes_of
from refdata.changes.product_history import was_changed
from refdata.models import Revision
from refdata.records import kinds, state
from refdata.records.typed_search import series_search
from strikes import review
from strikes.models import Series
from strikes.proposing.withdrawals import stage_withdrawals
from tests.staff import (
    about_expiry,
    cycle,
    delete,
    draft,
    edit,
    new_product,
    publish,
    record,
    submit,
    user,
    weekly_cycle,
)


@pytest.fixture
def mini(load, run):
    """Listed on 2015-06-08, with the next two Wednesdays and the next two Fridays."""
    publish(
        cycle("MINI", max_term_months=3, monthly=3, quarterly=0, half_yearly=0, yearly=0, lepo_expiries=0),
        weekly_cycle("MINI", "wednesday"),
        weekly_cycle("MINI", "friday"),
        new_product("MINI", cycle="MINI", listed_from="2015-06-01"),
    )
    load("2015-06-05,MINI,23", "2015-06-08,MINI,23")
    run("2015-06-08", "MINI")


def _faults(*changes):
    after = state.overlay(state.current(), changes)
    return [(problem.path, problem.message) for problem in review.problems(after, changes)]


def _override(week, weekday, day):
    values = {"weekday": weekday, "last_trading_date": day, "announced_on": "2015-06-09"}
    return about_expiry(kinds.OVERRIDES, "MINI", "2015-06", week, **values)


def test_no_answer_and_no_page_shows_a_slot(mini, api, signed_in, command):
    extra = about_expiry(kinds.EXTRA_STRIKES, "MINI", "2015-06", 3, weekday="wednesday", strikes="30")
    request = submit(_override(3, "wednesday", "2015-06-16"), correction="To test")
    publish(edit(kinds.EXTRA_STRIKES, extra.code, **extra.after | {"code": extra.code, "from_date": "2015-06-09"}))
    day = {"date": "2015-06-08"}
    for path, asked, key in [
        ("products/MINI/expiries/", day, "expiries"),
        ("products/MINI/ladders/", day, "ladders"),
        ("products/MINI/series/", day, "results"),
        ("products/MINI/calendar/", {"year": 2015}, "expiries"),
        ("series/live/", day, "results"),
    ]:
        named = {row["expiry"]: (row["week"], row.get("weekday")) for row in api(path, **asked).json()[key]}
        assert [named[f"2015-06-{each}"] for each in (10, 12, 19)] == [(2, "wednesday"), (2, None), (None, None)]
        rows = csv.DictReader(api(path, **asked, format="csv").getvalue().decode().splitlines())
        assert {row["week"] for row in rows} <= {"", *"12345"}
    planned = api("products/MINI/forecast/", date="2015-06-09").json()["listed"]
    assert [(row["strike"], row["week"], row["weekday"]) for row in planned] == [("30.00", 3, "wednesday")]

    series = Series.objects.filter(chain__expiry_date="2015-06-10").first()
    pages = [
        "/products/MINI/?date=2015-06-08",
        "/products/MINI/calendar/?date=2015-06-08",
        f"/series/{series.pk}/",
        "/admin/strikes/series/?q=MINI+2015-06+W2+Wed",
        "/admin/search/?q=MINI+2015-06+W2",
        "/admin/strikes/run/forecast/?date=2015-06-09",
        f"/admin/strikes/run/{series.run_id}/change/",
        f"/admin/refdata/changerequest/{request.pk}/change/",
        "/api/v1/products/MINI/calendar/?year=2015&format=ics",
    ]
    client = signed_in("operator")
    texts = {page: client.get(page, follow=True).content.decode() for page in pages}
    texts["command"] = command("ladder", "MINI", "--date", "2015-06-08")
    for page, text in texts.items():
        assert re.search(r"\bW[23] Wed\b", text), page
        assert not re.search(r"\b(W|[wW]eek )3[1-5]\b", text), page
    notice = client.get(f"/notices/{Revision.objects.latest('number').number}/").content.decode()
    assert "week 3 (Wednesday) of contract month June 2015" in notice


@pytest.mark.parametrize("expiry", ["2015-06-10", "2015-06-12"])
def test_a_drafted_withdrawal_spares_the_other_weekday_of_its_week(mini, run, expiry):
    ticked = Series.objects.filter(chain__expiry_date=expiry, strike=23)
    request = stage_withdrawals(user=user("maker"), draft=None, series=ticked, day=date(2015, 6, 9), reason="A slip")
    publish(*changes_of(request))
    run("2015-06-09", "MINI")
    ended = Series.objects.exclude(end=None).values_list("chain__expiry_date", "strike")
    assert list(ended) == [(date.fromisoformat(expiry), Decimal(23))]


def test_records_must_fit_the_weekdays_that_the_product_has(mini):
    meets = [(("last_trading_date",), "This date would meet or pass that of another expiry.")]
    assert _faults(_override(2, "wednesday", "2015-06-11")) == []
    assert _faults(_override(2, "wednesday", "2015-06-12")) == meets
    assert _faults(_override(2, "", "2015-06-10")) == meets
    publish(delete(kinds.WEEKLY_CYCLES, "MINI-FRI"))
    says = [(("weekday",), "The product has no Friday weeklies. Choose the weekday that it has: Wednesday.")]
    assert _faults(_override(2, "", "2015-06-11")) == says
    assert _faults(about_expiry(kinds.EXTRA_STRIKES, "MINI", "2015-06", 2, strikes="30")) == says


def test_the_review_sees_each_new_kind_of_rule(mini):
    def effects(*changes):
        return review.effects(state.current(), state.overlay(state.current(), changes))

    for change in [
        weekly_cycle("MINI", "monday"),
        weekly_cycle("MINI", "wednesday", count=3),
        delete(kinds.WEEKLY_CYCLES, "MINI-WED"),
        edit(kinds.CYCLES, "MINI", front_lepo=True),
        edit(kinds.PRODUCTS, "MINI", first_contract_month="2015-07"),
    ]:
        assert [(each.products, each.from_date) for each in effects(change)] == [(("MINI",), date(2015, 6, 1))]

    [earlier] = effects(weekly_cycle("MINI", "wednesday", shift_days=-1))
    assert earlier.moved
    assert all(moved.now < moved.was for moved in earlier.moved)

    holidays = [*record(kinds.CALENDARS, "EUREX")["holidays"], {"date": "2015-06-17", "announced_on": "2015-06-09"}]
    closed = effects(edit(kinds.CALENDARS, "EUREX", holidays=holidays))
    moved = [(each.products, each.moved[0].was, each.moved[0].now) for each in closed if each.moved]
    assert moved == [(("MINI",), date(2015, 6, 17), date(2015, 6, 16))]

    session = effects(edit(kinds.CALENDARS, "EUREX", open_days=[{"date": "2015-06-13"}]))
    assert {each.from_date for each in session if "MINI" in each.products} == {date(2015, 6, 13)}

    before = state.latest().number
    without = Review(draft(delete(kinds.WEEKLY_CYCLES, "MINI-WED")))
    assert {each.expiry.day for each in without.series_impact.effects if each.action == "outside"} == {10, 17}
    publish(*without.changes)
    assert was_changed("MINI", after=before, through=before + 1)


@pytest.mark.parametrize(
    ("text", "weekday"),
    [("AXA 2019-01 W2", ""), ("AXA 2019-01 w2 wed 23", "wednesday"), ("2019-01-W2-FRI AXA", "friday")],
)
def test_a_search_can_name_the_weekday(db, text, weekday):
    typed = series_search(state.current(), text)
    assert (typed.products, typed.contract_month, typed.week, typed.weekday) == (["AXA"], "2019-01", 2, weekday)
