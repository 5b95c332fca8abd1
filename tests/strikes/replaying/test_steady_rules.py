"""Remembering yesterday's expiries, or passing over a day, never changes an answer."""

from datetime import date
from decimal import Decimal

import pytest

from refdata.records import state
from strikes.engine.planning.prices import SHARE, Prices, Quote
from strikes.engine.planning.rehearsing import rehearse
from strikes.engine.planning.state import ProductState
from strikes.engine.planning.steady_rules import SteadyRules
from strikes.proposing.updates import UPDATES
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook
from tests.staff import amendment, convert, holiday, moved

pytestmark = pytest.mark.django_db


def book_with(changes):
    return Rulebook(state.overlay(state.current(), changes))


def assert_alike(rules, first, last):
    steady = SteadyRules.of(rules, first, last)
    for day in rules.expiries.exchange.open_days(first, last):
        assert steady.trading_on(day) == rules.trading_on(day), day


@pytest.mark.parametrize(
    ("update", "products", "first"),
    [("taifex", ["TXO"], date(2019, 9, 2)), ("osaka", ["NK225E", "NK225MWE"], date(2026, 9, 1))],
)
def test_terms_by_place_and_days_with_long_closures(update, products, first):
    book = book_with(UPDATES[update].changes(snapshot.current()))
    for product in products:
        assert_alike(book.rules(product), first, date(first.year + 1, 2, 15))


def test_rules_that_change_meanwhile():
    changes = [
        amendment("AXA", "2015-07-01", cycle="EQUITY-12"),
        convert(day="2015-08-05", products=["AXA"], reaches_existing=True),
        moved("AXA", "2015-09", "2015-09-09", announced_on="2015-08-26"),
        holiday("EUREX", "2015-10-16", announced_on="2015-10-14"),
    ]
    book = book_with(changes)
    for product in ("AXA", "OGBL"):
        assert_alike(book.rules(product), date(2015, 6, 1), date(2016, 1, 31))


def test_a_rehearsal_runs_the_day_on_which_a_weekly_follows_the_monthly():
    """The monthly of March 2019 ends on Wednesday the 20th, which lists the weekly of the 27th."""
    rules = book_with(UPDATES["taifex"].changes(snapshot.current())).rules("TXO")
    prices = Prices(accepted={SHARE: [Quote(date(2019, 3, 13), Decimal(10_000))]}, max_age=None)
    days = rehearse(rules, ProductState(), prices, date(2019, 3, 14), date(2019, 3, 22))
    assert date(2019, 3, 20) in [each.plan.day for each in days if each.plan.chains]
