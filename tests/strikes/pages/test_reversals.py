"""A reversal on the public pages of its product and its series."""

import pytest

from strikes.models import Series
from tests.staff import publish, reversal, right_action
from tests.strikes.pages.test_true_notices import text_of
from tests.strikes.wrong_actions import EX_DATE, apply_wrong_action, list_share, run_on


@pytest.fixture
def earlier_revision(db):
    """The last one before a split was mended to an R of 0.8."""
    list_share()
    revision = apply_wrong_action()
    publish(reversal("AXA", EX_DATE, "2015-06-05", reason="No split"), right_action("AXA", EX_DATE, r_factor="0.8"))
    run_on(5)
    return revision.number


def test_the_products_timeline(client, earlier_revision):
    assert (
        "2015-06-04 Share split of 1 into 2 (reversed) "
        "2015-06-05 Reversal of the adjustment with the ex-date 2015-06-04 No split "
        "2015-06-05 Adjustment by a stated factor, in place of the adjustment with the ex-date 2015-06-04"
    ) in text_of(client.get("/products/AXA/?date=2015-06-05"))
    assert "evers" not in text_of(client.get(f"/products/AXA/?date=2015-06-05&revision={earlier_revision}"))


def test_a_series_that_was_adjusted_given_back_and_adjusted_again(client, earlier_revision):
    url = f"/series/{Series.objects.filter(strike=100).earliest('id').pk}/"
    text = text_of(client.get(url))
    in_order = [
        "Strike 100.00 Version 0",
        "Share split of 1 into 2 reversed R = 1 / 2",
        "Strike 50.00 Version 1",
        "2015-06-05 (Ended by a reversal) No split Strike 100.00 Version 0",
        "2015-06-05 (Given back by a reversal)",
        "Strike 80.00 Version 1",
    ]
    assert sorted(in_order, key=text.index) == in_order
    assert "evers" not in text_of(client.get(f"{url}?revision={earlier_revision}"))
