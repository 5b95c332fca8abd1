"""A corporate action from its review to the days after it."""

import html
import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management.base import CommandError
from django.utils import timezone

from refdata.changes.content import Review
from refdata.errors import Conflict, Incomplete
from refdata.records import kinds
from strikes.models import AppliedRecord, Series, SeriesEnd
from strikes.prices.stored_prices import Underlying, held_prices
from strikes.prices.storing import NewPrice, remarks
from strikes.run import daily_run
from tests.staff import (
    SOON,
    about_expiry,
    amendment,
    approve,
    corporate_action,
    delete,
    draft,
    edit,
    publish,
    submit,
    withdrawal,
)

HALVED = ["10.50", "10.75", "11.00", "11.25", "11.50", "11.75", "12.00", "12.25", "12.50"]
FRESH = ["9.80", "10.00", "10.50", "11.00", "11.50", "12.00", "12.50", "13.00", "13.50"]


@pytest.fixture
def share(load, run):
    """AXA with 98 series of size 100 from 2015-06-03, at 23. July has 21 to 25."""
    publish(edit(kinds.PRODUCTS, "AXA", contract_size="100"))
    load("2015-06-02,AXA,23")
    run("2015-06-03", "AXA")


@pytest.fixture
def july(api):
    def rows(day, version, **params):
        found = api("products/AXA/series/", date=day, expiry="2015-07-17", versions="all", **params).json()["results"]
        return [row for row in found if row["version"] == version]

    return rows


def split(day="2015-06-04", **values):
    return corporate_action("AXA", day, **{"shares_before": "1", "shares_after": "2", **values})


def strikes(rows):
    return [row["strike"] for row in rows]


def test_a_split_from_end_to_end(share, load, run, july, api, listed, client):
    publish(split(), correction="")
    load("2015-06-03,AXA,23")
    before = listed("AXA", "2015-06-04")
    then = timezone.now().isoformat()
    ladder = api("products/AXA/ladders/", date="2015-06-04").json()["ladders"][1]
    assert (ladder["price"], ladder["price_factor"], ladder["atm"]) == ("11.50", "0.5", "11.50")
    assert [run("2015-06-04", "AXA").ends.count() for _ in range(2)] == [98, 0]

    assert {(row["contract_size"], row["reason"]) for row in july("2015-06-04", 1)} == {("200", "adjustment")}
    assert {(row["contract_size"], row["reason"]) for row in july("2015-06-04", 0)} == {("100", "after_action")}
    assert (strikes(july("2015-06-04", 1)), listed("AXA", "2015-06-04")["2015-07-17"]) == (HALVED, FRESH)
    assert listed("AXA", "2015-06-03") == listed("AXA", "2015-06-04", known_at=then) == before
    lepo = Series.objects.filter(is_lepo=True, version=1).first()
    assert (str(lepo.strike), str(lepo.contract_size)) == ("0.0100", "200.0870")  # 100 x 22.99 / 11.49
    new = [api("series/", listed_on="2015-06-04", **asked).json()["results"] for asked in ({}, {"versions": "all"})]
    assert [{row["version"] for row in rows} for rows in new] == [{0}, {0, 1}]

    assert "0 held" in load("2015-06-04,AXA,11.6") and "1 held" in load("2015-06-05,AXA,23")
    assert run("2015-06-05", "AXA").added == 0
    pk = july("2015-06-05", 1)[0]["id"]
    versions = api(f"series/{pk}/").json()["versions"]
    assert [(each["strike"], each["ended_by"]) for each in versions] == [("21.00", "AXA-2015-06-04"), ("10.50", None)]
    assert f"/series/{pk}/" in client.get("/products/AXA/?date=2015-06-05").text
    assert "R = 1 / 2 = 0.50000000" in client.get(f"/series/{versions[0]['id']}/").text
    assert api(f"series/{pk}/", known_at=then).status_code == client.get("/series/99999/").status_code == 404


def test_the_review_is_provisional_until_the_closing_price_is_known(share, load, signed_in):
    request = submit(corporate_action("AXA", "2015-06-04", special_dividend="0.62", regular_dividend="0.52"))
    assert Review(request).changes[0].after["size_decimals"] == 4
    page = signed_in("checker").get(request.get_absolute_url()).text
    assert "provisional" in page and "The last price, 23.00, stands in" in page and "adjusts 98 listed series" in page
    load("2015-06-03,AXA,25.10")
    page = signed_in("checker").get(request.get_absolute_url()).text
    assert "provisional" not in page and "R = (25.10 − 0.52 − 0.62) / (25.10 − 0.52) = 0.97477624" in page
    assert "<b>22.42</b>" in page and "102.5876" in page  # 23 x R, and 100 / R
    assert Review(draft(split("2025-11-14"))).changes[0].after["size_decimals"] == 0


def test_collisions_are_warned_of_and_stay_separate_and_zero_is_refused(share, run, july):
    with pytest.raises(Conflict, match="would round to zero"):
        publish(corporate_action("AXA", "2015-06-04", r_factor="0.0001"))
    change = corporate_action("AXA", "2015-06-04", r_factor="0.01", closing_price="23")
    assert any("strike 0.22 and" in warning for warning in Review(draft(change)).series_impact.warnings)
    publish(change)
    run("2015-06-04", "AXA")
    assert strikes(july("2015-06-04", 1)) == ["0.21", "0.22", "0.22", "0.23", "0.23", "0.24", "0.24", "0.25", "0.25"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: corporate_action("OGBL", "2015-06-04", r_factor="0.5"), "Only options on shares"),
        (lambda: split("2015-06-06"), "closed on 2015-06-06"),
        (lambda: split(r_factor="0.5"), "one kind of terms"),
        (lambda: corporate_action("AXA", "2015-06-04"), "or else R"),
        (lambda: corporate_action("AXA", "2015-06-04", rights_new="1"), "required"),
        (lambda: split(shares_after="1"), "adjusts nothing"),
        (lambda: corporate_action("AXA", "2015-06-04", special_dividend="30", closing_price="23"), "as large as"),
    ],
)
def test_impossible_actions(db, change, message):
    with pytest.raises(Conflict, match=message):
        publish(change())


def test_the_product_is_held_back_until_its_closing_price_is_there(share, load, run, july):
    publish(split())
    load("2015-06-04,AXA,11.5")
    for prices in ([], ["2015-06-03,AXA,230"]):
        for line in prices:
            load(line)
        held_back = run("2015-06-05", "AXA")
        assert (held_back.added, held_back.problems, held_back.notes.get().why) == (0, 1, "no_closing_price")
    load("2015-06-03,AXA,23")
    run("2015-06-05", "AXA")
    assert (strikes(july("2015-06-05", 1)), strikes(july("2015-06-05", 0))) == (HALVED, FRESH)


def test_a_stated_closing_price_needs_no_stored_one_and_r_stays_as_applied(share, load, run, july, api):
    publish(split(closing_price="23"), corporate_action("AXA", "2015-06-05", special_dividend="1.15"))
    assert run("2015-06-04", "AXA").problems == 0 and strikes(july("2015-06-04", 0)) == FRESH
    load("2015-06-04,AXA,11.5")
    run("2015-06-05", "AXA")
    assert (july("2015-06-05", 2)[0]["strike"], july("2015-06-05", 2)[0]["contract_size"]) == ("9.45", "222.2222")
    load("2015-06-04,AXA,12")
    assert api("products/AXA/ladders/", date="2015-06-05").json()["ladders"][0]["price"] == "10.80"


def test_two_actions_in_one_run(share, load, run, july):
    publish(split(closing_price="23"), split("2015-06-05", closing_price="11.5"))
    load("2015-06-05,AXA,5.75")
    run("2015-06-08", "AXA")
    assert (july("2015-06-08", 1), july("2015-06-08", 2)[1]["strike"]) == ([], "5.38")  # 21.50, 10.75, 5.375


def test_a_killed_run_leaves_nothing_half_done(share, run, monkeypatch):
    publish(split(closing_price="23"))
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(daily_run, "save_chains", lambda *args: 1 / 0)
        run("2015-06-04", "AXA")
    assert (Series.objects.count(), SeriesEnd.objects.count(), AppliedRecord.objects.count()) == (98, 0, 0)
    run("2015-06-04", "AXA")
    assert Series.objects.filter(version=1).count() == 98
    with pytest.raises(Conflict, match="has applied it"):
        publish(delete(kinds.CORPORATE_ACTIONS, "AXA-2015-06-04"))


def test_a_late_action_is_a_correction_and_leaves_newer_series_alone(share, load, run, july):
    load("2015-06-03,AXA,24", "2015-06-04,AXA,12")
    since = run("2015-06-04", "AXA").added
    with pytest.raises(Incomplete, match="correction"):
        submit(split())
    request = submit(split(), correction="Late")
    assert "adjusts the 98 series from before 2015-06-04" in Review(request).series_impact.warnings[0]
    assert f"The {since} series listed since" in Review(request).series_impact.warnings[0]
    approve(request)
    assert held_prices().count() == 1 and "1 corrected" in load("2015-06-04,AXA,12")
    run("2015-06-05", "AXA")
    assert (july("2015-06-04", 1), strikes(july("2015-06-05", 1))) == ([], HALVED)
    assert strikes(july("2015-06-05", 0))[-2:] == ["26.00", "27.00"]


def test_a_request_for_extra_strikes_does_not_outlive_the_split(share, load, run, july):
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="40"))
    run("2015-06-03", "AXA")
    publish(split(closing_price="23"))
    load("2015-06-04,AXA,11.5")
    for day in ("2015-06-04", "2015-06-05"):
        run(day, "AXA")
        assert (strikes(july(day, 0)), strikes(july(day, 1))) == (FRESH, [*HALVED, "20.00"])


def test_withdrawals_by_version_and_on_the_ex_date(share, load, run, july):
    publish(
        split(closing_price="23"),
        withdrawal("AXA", "2015-06-04", strikes="25"),
        withdrawal("AXA", "2015-06-04", strikes="10.5", version=1),
        withdrawal("AXA", "2015-06-05", strikes="11 12", version=1),
    )
    load("2015-06-04,AXA,11.5")
    run("2015-06-04", "AXA")
    assert strikes(july("2015-06-04", 1)) == HALVED[1:-1]
    assert run("2015-06-05", "AXA").added == 0
    assert (strikes(july("2015-06-05", 1)), strikes(july("2015-06-05", 0))) == (
        ["10.75", "11.25", "11.50", "11.75", "12.25"],
        FRESH,
    )
    ended = Review(draft(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-08"))).series_impact.counts["ended"]
    assert ended == Series.objects.filter(end=None).count()


def test_chains_files_know_versions(share, run, command, file, july):
    publish(split(closing_price="23"))
    header = "date,product,expiry,strikes,version,contract_size\n"
    row = "2015-06-04,AXA,2015-07-17,"
    text = f"{header}{row}{' '.join(FRESH)},0,100\n{row}{' '.join(HALVED)} 13.37,1,200"
    with pytest.raises(CommandError, match="Run the day first"):
        command("load_series", file(text))
    run("2015-06-04", "AXA")

    def findings(content):
        found = json.loads(command("reconcile", file(content), "--format", "json"))["findings"]
        return [(each["kind"], each["strikes"]) for each in found if each["kind"] != "missing_expiry"]

    without_versions = f"date,product,expiry,strikes\n{row}{' '.join(FRESH + HALVED)}"
    assert (findings(text), findings(without_versions)) == ([("adjusted_differ", ["13.37"])], [])
    assert "0 strikes added" in command("load_series", file(without_versions))
    assert "1 strikes added, 18 were" in command("load_series", file(text))
    assert (july("2015-06-04", 1)[-1]["contract_size"], strikes(july("2015-06-04", 0))) == ("200", FRESH)


def test_the_notice(share, load, run, client):
    number = publish(
        corporate_action("AXA", "2015-06-04", rights_new="1", rights_held="2", rights_price="11.65")
    ).number
    text = html.unescape(client.get(f"/notices/{number}/").text)
    assert "Rights issue of 1 for 2 at 11.65" in text and "R = (2 × S + 1 × 11.65) / (3 × S)." in text
    load("2015-06-03,AXA,17.3")
    run("2015-06-04", "AXA")
    assert "(2 × 17,30 + 1 × 11,65) / (3 × 17,30) = 0,89113680" in client.get(f"/notices/{number}/?lang=de").text


def test_all_prices_held_for_a_late_split_are_accepted_when_loaded_again(load):
    lines = ("2015-06-03,AXA,40", "2015-06-04,AXA,20", "2015-06-05,AXA,20")
    assert "2 held" in load(*lines)
    publish(corporate_action("AXA", "2015-06-04", shares_before="1", shares_after="2"))
    assert "2 corrected, 1 unchanged, 0 held" in load(*lines)


def test_correcting_the_closing_price_of_an_applied_action_says_so(axa, run):
    publish(corporate_action("AXA", "2015-06-04", special_dividend="2"))
    run("2015-06-04", "AXA")
    same, other = (NewPrice(date(2015, 6, 3), Underlying("AXA"), Decimal(price)) for price in ("23", "22"))
    assert remarks([same]) == []
    assert "AXA-2015-06-04 was applied with the closing price 23." in remarks([other])[0]


def test_strikes_asked_for_before_the_ex_date_are_not_listed_after_it(load, run, listed):
    load("2015-06-01,AXA,40", "2015-06-03,AXA,40")
    run("2015-06-02", "AXA")
    publish(
        about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="60", from_date="2015-06-03"),
        corporate_action("AXA", "2015-06-04", shares_before="1", shares_after="2"),
    )
    assert [(note.why, note.detail) for note in run("2015-06-04", "AXA").notes.all()] == [("request_outdated", "60")]
    assert "60.00" not in listed("AXA", "2015-06-04")["2015-07-17"]


def test_the_review_warns_of_an_action_that_retirement_cuts_off_and_of_a_day_already_run(axa):
    publish(corporate_action("BNP", SOON, r_factor="0.5"))
    changes = (edit(kinds.PRODUCTS, "BNP", retired_on=SOON), amendment("AXA", "2015-06-03", contract_size="10"))
    first, second = Review(draft(*changes)).series_impact.warnings
    assert "will never be applied" in first and "amendment's day already: AXA" in second
