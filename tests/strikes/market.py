"""A price, and what a run or a change does to the series, in one line each."""

from datetime import date
from decimal import Decimal

from refdata.changes.content import Review
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from tests.staff import draft


def price(day, value, product="AXA"):
    return storing.NewPrice(date(2015, 6, day), Underlying(product), Decimal(value))


def added(run, expiry):
    return {f"{s.strike.normalize():f}": s.reason for s in run.series.filter(chain__expiry_date=expiry)}


def counts(*changes):
    return Review(draft(*changes)).series_impact.counts
