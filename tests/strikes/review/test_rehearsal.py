"""The review says what the runs will do, and they do it.

SAP is a share at 100 with six expiries of seven strikes, and two LEPOs.
"""

from importlib import import_module

import pytest
from django.utils.html import strip_tags

from refdata.changes import decisions
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.records import kinds
from strikes.models import SeriesEnd
from tests.staff import (
    about_expiry,
    approve,
    convert,
    corporate_action,
    delete,
    draft,
    edit,
    holiday,
    new_product,
    publish,
    rename,
    reversal,
    submit,
    user,
    withdrawal,
)

WEDNESDAY, THURSDAY, FRIDAY = "2015-06-03", "2015-06-04", "2015-06-05"


def start(load, run, price):
    publish(new_product("SAP", listed_from="2015-01-02", contract_size="100"))
    load(f"2015-06-02,SAP,{price}")
    return run(WEDNESDAY, "SAP").added


@pytest.fixture
def share(load, run):
    assert start(load, run, 100) == 6 * 7 + 2


@pytest.fixture
def through_friday(load, run):
    """Run Thursday and Friday at an unchanged price, which a split halves."""

    def runs(wednesday=100, thursday=50):
        load(f"{WEDNESDAY},SAP,{wednesday}", f"{THURSDAY},SAP,{thursday}")
        return run(THURSDAY, "SAP"), run(FRIDAY, "SAP")

    return runs


def split(day=THURSDAY):
    return corporate_action("SAP", day, shares_before="1", shares_after="2")


def review(*changes):
    return Review(draft(*changes))


def days(found):
    """Each day's ended, adjusted and listed series, with the request and without."""
    rows = {}
    for each in found.series_impact.rehearsal.days:
        rows[str(each.day)] = (tuple(vars(each.with_request).values()), tuple(vars(each.without_request).values()))
    return rows


@pytest.mark.parametrize(("scope", "count"), [({}, 44 + 44), ({"version": 0}, 44), ({"version": 1}, 44)])
def test_a_withdrawal_after_a_split_counts_what_is_there_by_then(share, through_friday, signed_in, scope, count):
    publish(split())
    request = submit(withdrawal("SAP", FRIDAY, **scope))
    impact = signed_in("checker").get(f"/api/v1/change-requests/{request.pk}/").json()["impact"]
    approve(request)
    thursday, friday = through_friday()

    assert impact["series"]["ended"] == friday.ends.count() == count
    assert impact["rehearsal"]["days"] == [
        {
            "day": THURSDAY,
            "with_request": {"ended": 0, "adjusted": 44, "listed": thursday.added - 44},
            "without_request": {"ended": 0, "adjusted": 44, "listed": thursday.added - 44},
        },
        {
            "day": FRIDAY,
            "with_request": {"ended": count, "adjusted": 0, "listed": friday.added},
            "without_request": {"ended": 0, "adjusted": 0, "listed": 0},
        },
    ]


def test_a_strike_beyond_an_ex_date_means_the_new_series_and_is_warned_of(load, run, through_friday, signed_in):
    start(load, run, 40)
    publish(split())
    request = submit(withdrawal("SAP", FRIDAY, contract_month="2015-07", strikes="20"))
    found = Review(request)
    ended = [(each.version, *each.strikes) for each in found.series_impact.effects if each.action == "ended"]
    assert sorted(ended) == [(0, 20), (1, 20)]
    assert any("beyond the ex-date 2015-06-04" in warning for warning in found.warnings)
    assert "Version 1" in signed_in("checker").get(request.get_absolute_url()).text
    approve(request)
    through_friday(40, 20)
    withdrawn = SeriesEnd.objects.filter(reason="withdrawal").order_by("series__version")
    assert list(withdrawn.values_list("series__version", "series__adjusted_from__strike")) == [(0, None), (1, 40)]


def test_a_withdrawal_by_strike_before_the_ex_date_draws_no_such_warning(share):
    publish(split(FRIDAY))
    for day in (THURSDAY, FRIDAY):
        assert "ex-date" not in " ".join(review(withdrawal("SAP", day, strikes="100")).warnings)


@pytest.mark.parametrize("is_run", [False, True])
def test_a_split_that_came_after_the_review_is_a_conflict(share, load, run, signed_in, is_run):
    request = submit(withdrawal("SAP", FRIDAY, version=1))
    checker, url = signed_in("checker"), f"/api/v1/change-requests/{request.pk}/"
    seen = checker.get(url).json()
    assert seen["impact"]["series"]["ended"] == 0
    publish(split())
    if is_run:
        load(f"{WEDNESDAY},SAP,100")
        run(THURSDAY, "SAP")
    for body in ({}, {"revision": seen["impact"]["revision"]}):
        refusal = checker.post(f"{url}approve/", body | {"digest": seen["digest"]}, "application/json")
        assert (refusal.status_code, refusal.json()["problems"]) == (409, ["The impact differs for: SAP."])
    again = checker.get(url).json()["impact"]
    assert again["series"]["ended"] == 44
    decisions.approve(user=user("checker"), request=request, digest=seen["digest"], revision=again["revision"])


def test_an_ordinary_run_and_another_products_record_are_no_conflict(share, load, run):
    request = submit(withdrawal("SAP", FRIDAY))
    load(f"{WEDNESDAY},SAP,110")
    assert run(THURSDAY, "SAP").added
    publish(rename("SAP SE", "SAP"), corporate_action("AXA", FRIDAY, r_factor="0.5"))
    assert approve(request)


def test_extra_strikes_that_came_after_the_review_of_a_withdrawal_are_a_conflict(share, run):
    request = submit(withdrawal("SAP", FRIDAY))
    publish(about_expiry(kinds.EXTRA_STRIKES, "SAP", "2015-07", strikes="120"))
    run(WEDNESDAY, "SAP")
    with pytest.raises(Conflict, match="differs for: SAP"):
        approve(request)


def test_deleting_a_coming_action_shows_what_no_longer_happens_and_warns(share, signed_in):
    publish(split())
    request = submit(delete(kinds.CORPORATE_ACTIONS, f"SAP-{THURSDAY}"))
    found = Review(request)
    assert [(effect.action, effect.products) for effect in found.effects] == [("cancelled", ("SAP",))]
    assert days(found) == {THURSDAY: ((0, 0, 0), (0, 44, 44))}
    assert "44 series will not be adjusted" in found.warnings[0]
    assert "expiries or ladders change" not in signed_in("checker").get(request.get_absolute_url()).text


def test_extra_strikes_are_shown_on_the_day_that_lists_them(share, signed_in):
    request = submit(
        about_expiry(kinds.EXTRA_STRIKES, "SAP", "2015-07", strikes="100 120 125"),
        about_expiry(kinds.EXTRA_STRIKES, "SAP", "2015-10", strikes="130"),
    )
    found = Review(request)
    listed = [(str(each.day), str(each.expiry), each.strikes) for each in found.series_impact.effects]
    assert listed == [(THURSDAY, "2015-07-17", (120, 125)), ("2015-07-20", "2015-10-16", (130,))]
    page = signed_in("checker").get(request.get_absolute_url()).text
    assert "Listed on 2015-06-04 120.00 125.00" in " ".join(strip_tags(page).split())
    assert "This lists 3 series" in page and "expiries or ladders change" not in page


def test_an_action_adjusts_the_expiry_that_is_listed_before_it(share):
    """On 22 June, June's 8 have expired. June 2016 is new, September's finer term adds 4, and December a LEPO."""
    assert review(split("2015-06-23")).series_impact.counts["adjusted"] == 44 - 8 + 7 + 4 + 1


def test_a_conversion_shows_the_strikes_that_it_adds_to_existing_expiries(share, through_friday):
    change = convert(model="HOME-MARKET", day=FRIDAY, products=["SAP"], reaches_existing=True)
    rehearsed = days(review(change))
    publish(change)
    _thursday, friday = through_friday(100, 100)
    assert friday.added and rehearsed == {FRIDAY: ((0, 0, friday.added), (0, 0, 0))}


def test_a_change_to_more_products_than_are_rehearsed_says_so(axa, share, monkeypatch, signed_in):
    monkeypatch.setattr(import_module("strikes.review.series_impact"), "_MOST_PRODUCTS", 1)
    request = submit(holiday("EUREX", "2015-07-17", announced_on=THURSDAY), correction="Late")
    impact = Review(request).series_impact
    assert (impact.counts["moved"], impact.rehearsal.products_left_out) == (9 + 7, 1)
    assert "Another 1 get other ladders" in signed_in("checker").get(request.get_absolute_url()).text


def test_a_request_that_makes_an_approved_action_impossible_is_warned_of(share):
    publish(corporate_action("SAP", FRIDAY, special_dividend="20"))
    earlier = corporate_action("SAP", THURSDAY, r_factor="0.1")
    assert any(f"SAP-{FRIDAY} cannot be applied" in warning for warning in review(earlier).warnings)


def test_a_reversal_is_rehearsed_with_the_right_action(share, load, run, signed_in):
    publish(corporate_action("SAP", THURSDAY, r_factor="0.98"))
    load(f"{WEDNESDAY},SAP,100", f"{THURSDAY},SAP,80")
    wrong = run(THURSDAY, "SAP")
    values = {"product": "SAP", "ex_date": THURSDAY}
    changes = (
        edit(kinds.REVERSALS, f"SAP-{THURSDAY}-{FRIDAY}", **values, effective_date=FRIDAY, reason="Wrong R"),
        edit(kinds.CORPORATE_ACTIONS, f"SAP-{THURSDAY}-2", **values, sequence=2, r_factor="0.8"),
    )
    request = submit(*changes)
    assert days(Review(request))[FRIDAY][0] == (wrong.added, 44, 44 + 44)
    assert Review(request).warnings == [f"This ends {wrong.added} listed series."]
    page = signed_in("checker").get(request.get_absolute_url()).text
    assert "is taken back (Adjustment by a stated factor: R = 0.98). Reason: Wrong R" in page
    assert f"On {FRIDAY}, after the reversal, the series of SAP are adjusted anew" in page
    approve(request)
    mended = run(FRIDAY, "SAP")
    assert (mended.ends.filter(reason="reversal").count(), mended.added) == (wrong.added, 44 + 44 + 44)


def test_another_familys_fifth_week_is_not_in_the_way_of_a_shares_review(share, ogbl):
    """OGBL has a week 5 in its contract month of August, a month with four Fridays."""
    assert review(holiday("EUREX", "2015-06-19", announced_on=THURSDAY)).series_impact.counts["moved"] == 8 + 9


def test_an_action_whose_ex_date_was_too_late_is_mended_in_one_request(share, load, run, api):
    """The share went ex on Thursday, and the split was applied on Friday."""
    load(f"{WEDNESDAY},SAP,100")
    run(THURSDAY, "SAP")
    publish(corporate_action("SAP", FRIDAY, r_factor="0.9"))
    load(f"{THURSDAY},SAP,90", f"{FRIDAY},SAP,90")
    run(FRIDAY, "SAP")
    request = submit(
        reversal("SAP", FRIDAY, "2015-06-08"), corporate_action("SAP", THURSDAY, r_factor="0.9"), correction="Late"
    )
    assert days(Review(request))["2015-06-08"][0][1] == 44
    approve(request)
    assert run(FRIDAY, "SAP").ends.count() == 0
    assert run("2015-06-08", "SAP").problems == 0
    rows = api("products/SAP/series/", date="2015-06-08", expiry="2015-07-17", versions="all").json()["results"]
    assert [(row["version"], row["strike"]) for row in rows] == [
        *((0, f"{strike}.00") for strike in range(84, 97, 2)),
        *((1, strike) for strike in ("84.60", "86.40", "88.20", "90.00", "94.50", "99.00", "103.50")),
    ]


def test_putting_an_action_off_draws_no_warning(share):
    publish(split())
    assert review(delete(kinds.CORPORATE_ACTIONS, f"SAP-{THURSDAY}"), split(FRIDAY)).warnings == []


@pytest.mark.parametrize(("price", "is_warned_of"), [(51, True), (100, False)])
def test_reversing_an_action_that_the_prices_bear_out_is_warned_of(share, load, run, price, is_warned_of):
    load(f"{WEDNESDAY},SAP,100")
    if not is_warned_of:
        load(f"{THURSDAY},SAP,{price}")
    publish(split())
    run(THURSDAY, "SAP")
    load(f"{THURSDAY},SAP,{price}")
    warning = "the price of 2015-06-04, 51.00 EUR, fits the action that it takes back"
    found = review(reversal("SAP", THURSDAY, FRIDAY)).warnings
    assert [warning in each for each in found] == ([True, False] if is_warned_of else [False])
