"""A grid or a request can reach the LEPO's strike. The LEPO has no put, and that must not go unsaid."""

import re

import pytest
from django.utils.html import strip_tags

from refdata.records import kinds
from tests.staff import about_expiry, convert, edit, publish, withdrawal

BAND = {"lower": "0", "upper": None, "interval": "0.01"}


@pytest.fixture
def penny(load, run):
    """At 0.06 the ladder is 0.02 to 0.10, and from 2015-06-04, at 0.05, it is 0.01 to 0.09."""
    terms = [{"months": None, "strikes_each_side": 4, "bands": [BAND]}]
    publish(edit(kinds.STRIKE_MODELS, "PENNY", terms=terms), convert(model="PENNY", day="2010-02-01", products=["AXA"]))
    load("2015-06-02,AXA,0.06", "2015-06-03,AXA,0.05", "2015-06-04,AXA,0.05")
    assert not run("2015-06-03", "AXA").notes.exists()


def missing_puts(run):
    return [(str(note.expiry_date), note.detail) for note in run.notes.filter(why="lepo_has_no_put")]


def test_the_run_names_the_missing_puts_until_a_withdrawal_makes_room(penny, run, api):
    assert missing_puts(run("2015-06-04", "AXA")) == [("2015-06-19", "0.01"), ("2015-09-18", "0.01")]
    publish(withdrawal("AXA", "2015-06-05", contract_month="2015-09", strikes="0.01"))
    assert missing_puts(run("2015-06-05", "AXA")) == [("2015-06-19", "0.01")]
    first = api("products/AXA/series/", date="2015-06-05", expiry="2015-09-18").json()["results"][0]
    assert (first["strike"], first["call"], first["put"]) == ("0.01", True, True)


def test_so_it_does_for_a_request(penny, load, run):
    load("2015-06-03,AXA,0.06")
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-09", strikes="0.01"))
    assert missing_puts(run("2015-06-04", "AXA")) == [("2015-09-18", "0.01")]


def test_the_page_ticks_the_call_and_not_the_put(penny, run, client):
    run("2015-06-04", "AXA")
    ticks = {}
    for side in ("call", "put"):
        lowest = client.get("/products/AXA/", {"date": "2015-06-04", "side": side}).context["rows"][0]
        ticks[side] = [cell.is_listed for cell in lowest.cells[:4]]
    assert ticks == {"call": [True] * 4, "put": [False, True, True, False]}


def test_the_page_keeps_missing_strikes_apart(axa, client):
    page = client.get("/products/AXA/", {"date": "2015-06-03", "price": "24.2"}).text
    assert strip_tags(re.search(r'class="ladder missing">(.*?)</dd>', page, re.S)[1]).split() == ["26.00", "27.00"]
