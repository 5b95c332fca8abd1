"""A request's page replays the proposed model and today's over stored prices."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest

from refdata.records import kinds
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules.snapshot import current, today
from tests.staff import approve, convert, draft, edit, new_product, publish, rename, submit


def model(code, each_side):
    return edit(
        kinds.STRIKE_MODELS,
        code,
        name=code.title(),
        terms=[{"strikes_each_side": each_side, "bands": [{"lower": "0", "interval": "1"}]}],
    )


@pytest.fixture
def page(signed_in):
    """ONE and TWO have one strike each side. They close at 50 and 52, early in the last month."""
    publish(model("NARROW", 1), model("WIDE", 3))
    publish(*(new_product(code, group=None, starting_model="NARROW") for code in ("ONE", "TWO", "THREE")))
    day = (today().replace(day=1) - timedelta(days=1)).replace(day=5)
    first = current().exchange.on_or_after(day)
    prices = []
    for code in ("ONE", "TWO"):
        prices.append(storing.NewPrice(first - timedelta(weeks=20), Underlying(code), Decimal(48)))
        prices.append(storing.NewPrice(first, Underlying(code), Decimal(50)))
        prices.append(storing.NewPrice(current().exchange.after(first), Underlying(code), Decimal(52)))
    storing.store(prices, by="test")

    def section(request, **params):
        html = signed_in("checker").get(request.get_absolute_url(), params).text
        found = re.search(r'id="replay-section".*?</section>', html, re.DOTALL)
        return found and " ".join(re.sub(r"<[^>]+>", " ", found[0]).split())

    return section


def test_a_conversion_is_replayed_as_if_it_had_always_held(page):
    """Six expiries get 49 to 51 and then 52 and 53, or else 47 to 53 and then 54 and 55. Two have a LEPO."""
    request = submit(convert(model="WIDE", products=["ONE", "TWO", "THREE"]))
    text = page(request)
    assert "NARROW Strikes in all 32 On the first day 20 On later days 12 " in text
    assert "WIDE Strikes in all 56 On the first day 44 On later days 12 " in text
    assert "24 strikes more" in text
    assert "5 strikes of the expiry" in text
    assert "9 strikes of the expiry" in text
    assert "THREE" not in text
    first = current().exchange.on_or_after((today().replace(day=1) - timedelta(days=1)).replace(day=5))
    last = current().exchange.after(first)
    assert f"Prices from {first} to {last} " in text
    assert f"{first.day} {first:%b} {last.day} {last:%b} " in text
    assert "No price of THREE is stored" in page(request, replayed="THREE")
    assert "does not change the strike model of AXA" in page(request, replayed="AXA")
    approve(request)
    assert page(request) is None


def test_a_model_that_nothing_uses_is_tried_on_any_product(page):
    assert "12 strikes more" in page(draft(model("OTHER", 2)), replayed="TWO")


def test_it_says_when_there_are_no_prices_and_is_absent_for_other_changes(page):
    assert "nothing to replay" in page(submit(convert(model="WIDE", products=["THREE"])))
    assert page(draft(rename("Another name"))) is None
