"""Small calendars, models and rules for engine tests that need no database."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from strikes.engine.days.calendars import Calendar
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.expiries import ExpiryRules, Family
from strikes.engine.expiring.phases import Phase, changing
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import StrikeModel, Term

day = date.fromisoformat

MONTHS_12 = Cycle(3, 3)
MONTHS_24 = Cycle(3, 3, 2)
MONTHS_60 = Cycle(3, 3, 4, 2)


def calendar(*holidays, first_year=2005, last_year=2025):
    return Calendar("PLAIN", first_year, last_year, frozenset(map(day, holidays)))


def equity(cycle=MONTHS_12, exchange=None, **values):
    exchange = exchange or calendar()
    return ExpiryRules(Family.EQUITY, cycle, exchange, exchange, **values)


def bond(exchange=None, **values):
    exchange = exchange or calendar()
    return ExpiryRules(Family.BOND, Cycle(3, 1), exchange, exchange, **values)


def changed(rules, start, **values):
    """The rules, with other values from a day on."""
    return changing(rules, [Phase(day(start), replace(rules, **values))])


def model(code, *terms):
    """Each term is given as its months and its one interval."""
    built = []
    for months, interval in terms:
        band = Band(lower=Decimal(0), upper=None, interval=Decimal(interval))
        built.append(Term(months=months, strikes_each_side=3, grid=Grid((band,))))
    return StrikeModel(code, tuple(built))
