"""A calendar that ends before a product's expiries do is a warning, for the request that brings this about."""

import pytest

from refdata.changes.content import Review
from refdata.records import kinds
from strikes.rules.snapshot import today
from tests.staff import amendment, draft, edit, new_product, publish, rename

pytestmark = pytest.mark.django_db

YEAR = today().year + 1
DECEMBER = f"{YEAR}-12-01"


def calendar(last_year):
    return edit(kinds.CALENDARS, "SHORT", name="Short", first_year=2000, last_year=last_year, holidays=[])


def market(last_year):
    """In December, three months and three quarterlies reach into the next year, and no further."""
    cycle = edit(kinds.CYCLES, "SIX", calendar="SHORT", max_term_months=12, monthly=3, quarterly=3)
    products = [new_product(code, cycle="SIX", listed_from=DECEMBER) for code in ("ONE", "TWO")]
    return [calendar(last_year), cycle, *products]


def warnings(*changes):
    review = Review(draft(*changes))
    assert review.is_sound
    return [text for text in review.warnings if "too short" in text]


def test_new_products_are_named_with_the_cause():
    (found,) = warnings(*market(YEAR))
    assert f": ONE, TWO. The answer needs a day in {YEAR + 1}, but calendar SHORT" in found
    assert found.endswith(f"covers only 2000 to {YEAR}.")


def test_a_calendar_that_is_long_enough_gets_none_until_it_is_cut():
    assert warnings(*market(YEAR + 1)) == []
    publish(*market(YEAR + 1))
    (found,) = warnings(calendar(YEAR))
    assert ": ONE, TWO. " in found


def test_only_what_the_request_changes_is_named():
    publish(*market(YEAR))
    assert warnings(rename("Another name", "ONE"), edit(kinds.CYCLES, "SIX", quarterly=2)) == []
    (found,) = warnings(amendment("AXA", DECEMBER, cycle="SIX"))
    assert f"on {DECEMBER}: AXA. " in found
