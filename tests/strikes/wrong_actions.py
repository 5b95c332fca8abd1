"""A share at 100 whose corporate action of Thursday, 2015-06-04, turns out to be wrong."""

from datetime import date
from decimal import Decimal

from refdata.records import kinds
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.staff import corporate_action, edit, publish

EX_DATE = "2015-06-04"
WRONG = "AXA-2015-06-04"
SPLIT = {"shares_before": "1", "shares_after": "2"}


def close_at(day, price):
    """Returns whether the price was accepted."""
    new = storing.NewPrice(date(2015, 6, day), Underlying("AXA"), Decimal(price))
    return not storing.store([new], by="test").held


def run_on(day):
    return list_series(snapshot.current(), date(2015, 6, day), by="test", products=["AXA"])


def list_share():
    """AXA is first listed on Wednesday, with a contract size of 100."""
    publish(edit(kinds.PRODUCTS, "AXA", contract_size="100"))
    close_at(2, "100")
    run_on(3)
    close_at(3, "100")


def apply_wrong_action(**terms):
    """A split of 1 into 2, unless other terms are given. Returns the revision that brought it."""
    revision = publish(corporate_action("AXA", EX_DATE, **terms or SPLIT))
    assert run_on(4).ends.exists()
    return revision
