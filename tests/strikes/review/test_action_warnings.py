"""The warnings on a corporate action that looks like a slip, and the currency of its amounts."""

import csv
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from refdata.changes.content import Review
from refdata.records import kinds, state
from strikes import review
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from tests.staff import about_expiry, corporate_action, delete, draft, edit, publish, said, submit

pytestmark = pytest.mark.django_db

SPLIT = {"shares_before": "1", "shares_after": "2"}


def warnings(*changes):
    before = state.current()
    return review.likely_mistakes(before, state.overlay(before, changes), changes)


def reversal():
    values = {"product": "AXA", "ex_date": "2015-06-04", "effective_date": "2015-06-05", "reason": "A mistake"}
    return edit(kinds.REVERSALS, "AXA-2015-06-04-2015-06-05", **values)


def successor(**terms):
    return edit(kinds.CORPORATE_ACTIONS, "AXA-2015-06-04-2", product="AXA", ex_date="2015-06-04", sequence=2, **terms)


@pytest.mark.parametrize(("stated", "count"), [("251", 1), ("25.11", 1), ("25.1", 0), (None, 0)])
def test_a_closing_price_must_be_the_stored_one(load, stated, count):
    load("2015-06-03,AXA,25.10", "2015-06-04,AXA,24")
    found = warnings(corporate_action("AXA", "2015-06-04", special_dividend="0.62", closing_price=stated))
    assert len(found) == count
    assert all(stated in each and "stored for 2015-06-03 is 25.10 EUR" in each for each in found)


@pytest.mark.parametrize(("stated", "count"), [("125", 0), ("125.01", 1), ("75", 0), ("74.99", 1)])
def test_before_the_eve_a_closing_price_may_move_as_any_price_may(load, stated, count):
    load("2015-06-01,AXA,100")
    found = warnings(corporate_action("AXA", "2015-06-04", closing_price=stated, **SPLIT))
    assert len(found) == count
    assert all(f"{stated} EUR" in each and "last price, 100.00 EUR" in each for each in found)


def test_the_limit_is_the_installations(load, settings):
    settings.STRIKEBOOK_PRICE_MOVE_LIMIT = Decimal("0.1")
    load("2015-06-01,AXA,100")
    assert warnings(corporate_action("AXA", "2015-06-04", closing_price="111", **SPLIT))


def test_the_last_price_is_put_on_the_terms_of_the_eve(load):
    load("2015-06-01,AXA,100")
    publish(corporate_action("AXA", "2015-06-04", **SPLIT))
    assert warnings(corporate_action("AXA", "2015-08-04", closing_price="50", **SPLIT)) == []
    (found,) = warnings(corporate_action("AXA", "2015-08-04", closing_price="100", **SPLIT))
    assert "last price, 50.00 EUR" in found


def test_without_any_price_nothing_is_doubted():
    assert warnings(corporate_action("AXA", "2015-06-04", closing_price="251", **SPLIT)) == []
    assert warnings(corporate_action("AXA", "2015-06-04", special_dividend="900")) == []


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"special_dividend": "0.45"}, "special dividend of 0.45 GBX is under a thousandth of the price, 1500.00 GBX"),
        ({"special_dividend": "45", "regular_dividend": "0.2"}, "regular dividend of 0.20 GBX is under a thousandth"),
        ({"special_dividend": "375.01"}, "375.01 GBX is over a quarter of the price, 1500.00 GBX"),
        ({"special_dividend": "1.5", "regular_dividend": "0"}, None),
        ({"special_dividend": "375"}, None),
        ({"special_dividend": "400", "closing_price": "1600"}, None),
    ],
)
def test_a_dividend_in_the_wrong_unit(load, terms, words):
    load("2015-06-01,AXA,1500")
    found = warnings(edit(kinds.PRODUCTS, "AXA", currency="GBX"), corporate_action("AXA", "2015-06-04", **terms))
    assert [words in each for each in found] == ([True] if words else [])


@pytest.mark.parametrize(("day", "count"), [("06-09", 1), ("05-08", 1), ("07-09", 1), ("07-10", 0), ("05-07", 0)])
def test_a_second_action_within_a_month(day, count):
    first = corporate_action("AXA", "2015-06-08", **SPLIT)
    second = corporate_action("AXA", f"2015-{day}", **SPLIT)
    assert len(warnings(first, second)) == count
    publish(first)
    found = warnings(second)
    assert len(found) == count
    assert all("AXA-2015-06-08" in each and "delete the other" in each for each in found)


def test_a_split_that_is_put_off_rightly_and_one_of_another_product():
    publish(corporate_action("AXA", "2015-06-04", **SPLIT))
    deletion = delete(kinds.CORPORATE_ACTIONS, "AXA-2015-06-04")
    assert warnings(deletion, corporate_action("AXA", "2015-06-05", **SPLIT)) == []
    assert warnings(corporate_action("BNP", "2015-06-05", **SPLIT)) == []


def test_a_pair_that_was_approved_is_not_warned_of_again():
    publish(corporate_action("AXA", "2015-06-04", **SPLIT), corporate_action("AXA", "2015-06-05", **SPLIT))
    assert warnings(corporate_action("AXA", "2015-09-04", **SPLIT)) == []


@pytest.fixture
def dividend_applied(axa, run):
    publish(corporate_action("AXA", "2015-06-04", special_dividend="1"))
    run("2015-06-04", "AXA")


def test_an_applied_action_counts_until_it_is_reversed(dividend_applied):
    later = corporate_action("AXA", "2015-06-05", special_dividend="1")
    (found,) = warnings(later)
    assert "reversal" in found
    assert warnings(later, reversal()) == []


def test_a_replacement_on_the_same_terms_mends_only_a_wrong_price(dividend_applied, load):
    (found,) = warnings(reversal(), successor(special_dividend="1"))
    assert "same terms as AXA-2015-06-04" in found
    assert warnings(reversal(), successor(special_dividend="1", closing_price="23")) == [found]
    assert warnings(reversal(), successor(special_dividend="2")) == []
    load("2015-06-03,AXA,24")
    assert warnings(reversal(), successor(special_dividend="1")) == []


def test_the_page_and_the_api_both_warn(load, signed_in):
    load("2015-06-03,AXA,25.10")
    request = submit(corporate_action("AXA", "2015-06-04", closing_price="251", **SPLIT))
    words = "states the closing price 251.00 EUR"
    assert words in signed_in("checker").get(request.get_absolute_url()).text
    assert words in signed_in("checker").get(f"/api/v1/change-requests/{request.pk}/").json()["warnings"][0]


def test_an_actions_sentence_has_the_currency():
    publish(edit(kinds.PRODUCTS, "AXA", currency="GBX"))
    dividend = corporate_action("AXA", "2015-06-04", special_dividend="45", regular_dividend="12.5")
    assert "Special dividend of 45.00 GBX, beside a regular dividend of 12.50 GBX." in said(dividend)
    rights = corporate_action("BNP", "2015-06-04", rights_new="1", rights_held="2", rights_price="11.65")
    assert "Rights issue of 1 for 2 at 11.65 EUR." in said(rights)
    assert review.action_in_words(rights.after) == "Rights issue of 1 for 2 at 11.65"


def test_eurexs_notices_draw_no_warning(outside):
    with outside("data/corporate-actions.csv").open() as file:
        notices = {row["product"]: row for row in csv.DictReader(file)}
    fields = {
        "ratio": ("shares_before", "shares_after"),
        "dividend": ("special_dividend", "regular_dividend"),
        "rights": ("rights_held", "rights_new", "rights_price"),
        "typed": ("r_factor",),
    }
    assert len(notices) == 16
    for product, notice in zip(shares(16), notices.values(), strict=True):
        way, *figures = notice["terms"].split() or ["typed", notice["R"]]
        terms = dict(zip(fields[way], figures, strict=True))
        if price := notice["closing_price"]:
            storing.store([storing.NewPrice(date(2015, 6, 3), Underlying(product), Decimal(price))], by="test")
        for stated in (None, price or None):
            request = Review(draft(corporate_action(product, "2015-06-04", closing_price=stated, **terms)))
            assert request.is_sound
            assert warnings(*request.changes) == []


def shares(count):
    return [code for code, product in state.current()[kinds.PRODUCTS].items() if product["group"]][:count]


def test_many_records_cost_no_more_queries_than_one(load):
    load(*(f"2015-06-0{day},{product},25" for product in shares(40) for day in (2, 5)))

    def queries(products):
        changes = [corporate_action(each, "2015-06-04", special_dividend="1") for each in products]
        changes += [about_expiry(kinds.EXTRA_STRIKES, each, "2015-07", strikes="30") for each in products]
        with CaptureQueriesContext(connection) as captured:
            warnings(*changes)
        return len(captured)

    assert queries(shares(40)) == queries(shares(1))
