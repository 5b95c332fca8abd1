"""Withdrawing strikes by ticking them."""

import re

import pytest

from refdata.changes import drafts
from refdata.models import ChangeRequest
from strikes.models import Series
from strikes.rules import snapshot
from tests.staff import corporate_action, draft, drafted, publish, publish_draft, rename, user

pytestmark = pytest.mark.django_db
PAGE = "/admin/refdata/product/AXA/withdraw/?date=2015-06-03"


def series(month, strike, version=0):
    return Series.objects.filter(chain__contract_month=month, strike=strike, version=version).latest("id").pk


def tick(client, *ticked, page=PAGE, **values):
    return client.post(page, {"series": ticked, "effective_date": "2015-06-04", "reason": "Unused", **values})


def ended():
    return set(Series.objects.filter(end__reason="withdrawal").values_list("pk", flat=True))


def still_ticked(response):
    return {int(pk) for pk in re.findall(r'name="series"\s+value="([0-9]+)"[^>]*checked', response.text)}


def test_exactly_the_ticked_series_end(axa, run, signed_in):
    maker = signed_in("maker")
    assert maker.get(PAGE).text.count('name="series"') == 98
    ticked = {series("2015-07", 21), series("2015-07", 25), series("2015-08", 22)}
    assert tick(maker, *ticked).url == "/admin/refdata/product/AXA/"
    assert {code: record["strikes"] for code, record in drafted().items()} == {
        "AXA-2015-06-04-2015-07-W0": "21 25",
        "AXA-2015-06-04-2015-08-W0": "22",
    }
    publish_draft()
    run("2015-06-04", "AXA")
    assert ended() == ticked


def test_more_ticks_join_the_draft_that_is_chosen(axa, signed_in):
    maker = signed_in("maker")
    earlier = draft(rename("AXA SA"))
    tick(maker, series("2015-07", 21), draft=earlier.pk)
    tick(maker, series("2015-07", 22), draft=earlier.pk)
    assert drafted()["AXA-2015-06-04-2015-07-W0"]["strikes"] == "21 22"
    assert "on that day already" in tick(maker, series("2015-07", 22), draft=earlier.pk).text
    tick(maker, series("2015-08", 21), draft="")
    assert drafts.current_draft(user("maker")).title == "Withdrawal of strikes of AXA"


def test_an_adjusted_series_ends_without_the_standard_one_of_its_strike(axa, load, run, signed_in):
    publish(corporate_action("AXA", "2015-06-04", r_factor="0.5"))
    run("2015-06-04", "AXA")
    adjusted = series("2015-07", "11.5", version=1)
    assert series("2015-07", "11.5") != adjusted
    tick(signed_in("maker"), adjusted, page=PAGE.replace("06-03", "06-04"), effective_date="2015-06-05")
    publish_draft()
    run("2015-06-05", "AXA")
    assert ended() == {adjusted}


def test_ticking_nothing_is_refused_and_keeps_what_was_typed(axa, signed_in):
    page = tick(signed_in("maker"), effective_date="2015-06-09").text
    assert "Tick at least one strike." in page and 'value="Unused"' in page and 'value="2015-06-09"' in page
    assert not ChangeRequest.objects.filter(status="draft").exists()


@pytest.mark.parametrize(
    ("values", "refusal"),
    [
        ({"effective_date": "2015-06-03"}, "have been run already"),
        ({"effective_date": "2015-06-22"}, "expires on 2015-06-19"),
        ({"effective_date": "2015-07-02"}, "changes these strikes on 2015-07-01"),
        ({"reason": ""}, "is required"),
        ({"draft": "9999"}, "no longer a draft"),
    ],
)
def test_a_refusal_keeps_the_ticks(axa, signed_in, values, refusal):
    publish(corporate_action("AXA", "2015-07-01", r_factor="0.5"))
    ticked = series("2015-06", 21)
    page = tick(signed_in("maker"), ticked, **values)
    assert refusal in page.text and still_ticked(page) == {ticked} and drafted() == {}


def test_another_products_series_is_refused(axa, ogbl, signed_in):
    other = Series.objects.filter(chain__product="OGBL").first().pk
    assert "no longer listed" in tick(signed_in("maker"), series("2015-07", 21), other).text
    assert drafted() == {}


def test_a_series_that_has_ended_since_the_day_shown_is_refused(axa, run, signed_in):
    ticked = series("2015-07", 21)
    publish(corporate_action("AXA", "2015-06-04", r_factor="0.9"))
    run("2015-06-04", "AXA")
    assert "no longer listed" in tick(signed_in("maker"), ticked, effective_date="2015-06-05").text
    assert drafted() == {}


def test_the_day_offered_is_the_next_that_has_not_been_run(load, run, signed_in):
    exchange = snapshot.current().rules("AXA").expiries.exchange
    day = exchange.on_or_after(snapshot.today())

    def offered():
        return signed_in("maker").get("/admin/refdata/product/AXA/withdraw/").context["form"]["effective_date"].value()

    assert offered() == day
    load(f"{exchange.before(day)},AXA,23")
    run(day.isoformat(), "AXA")
    assert offered() == exchange.after(day)
