"""A document's day rule, weekly cycle, calendar or strike model as the engine's value. None needs another record."""

from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from refdata.models.base import Document
from refdata.models.day_rules import Weekday, WhichDay
from refdata.models.weekly_cycles import WeeklyCycle as StoredWeeklyCycle
from strikes.engine.days.calendars import DEFAULT_ZONE, Calendar
from strikes.engine.expiring.day_rules import LAST, DayRule, Move, Roll
from strikes.engine.expiring.weeklies import WeeklyCycle
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import Reach, StrikeModel, Term
from strikes.engine.strike_models.scopes import By, Scope

_NTH: dict[str, int] = {WhichDay.FIRST: 1, WhichDay.SECOND: 2, WhichDay.THIRD: 3, WhichDay.FOURTH: 4}


def weekday_number(name: str | None) -> int | None:
    """Monday is 0."""
    return Weekday.values.index(name) if name else None


def calendar_of(record: Document) -> Calendar:
    return Calendar(
        record["code"],
        record["first_year"],
        record["last_year"],
        holidays=frozenset(date.fromisoformat(each["date"]) for each in record["holidays"]),
        weekend_sessions=frozenset(date.fromisoformat(each["date"]) for each in record["open_days"]),
        zone=ZoneInfo(record["time_zone"]) if record["time_zone"] else DEFAULT_ZONE,
    )


def day_rule_of(cycle: Document) -> DayRule | None:
    """None for a cycle that ends as its family does."""
    if not cycle["which_day"]:
        return None
    return DayRule(nth=_NTH.get(cycle["which_day"], LAST), weekday=weekday_number(cycle["weekday"]), move=_move(cycle))


def weekly_cycle_of(record: Document) -> WeeklyCycle:
    return WeeklyCycle(
        weekday=Weekday.values.index(record["weekday"]),
        count=record["count"],
        monthly_counts=record["monthly_counts"],
        successor_on_last_day=record["successor"] == StoredWeeklyCycle.Successor.LAST_DAY,
        move=_move(record),
    )


def _move(record: Document) -> Move:
    return Move(roll=Roll(record["if_closed"]), shift=record["shift_days"])


def model_of(record: Document) -> StrikeModel:
    terms = [term_of(term) for term in record["terms"] if not term["is_layer"]]
    prior_terms = sorted((term for term in terms if term.scope), key=lambda term: term.scope.rank if term.scope else ())
    return StrikeModel(
        record["code"],
        terms=tuple(term for term in terms if not term.scope),
        prior_terms=tuple(prior_terms),
        layers=tuple(term_of(term) for term in record["terms"] if term["is_layer"]),
    )


def term_of(term: Document) -> Term:
    return Term(
        months=term["months"],
        strikes_each_side=term["strikes_each_side"] or 0,
        grid=Grid(tuple(map(_band, term["bands"]))),
        scope=Scope(By(term["applies_to"]), term["number"] or 0) if term["applies_to"] else None,
        reach=Reach(Decimal(term["reach_percent"]), term["reach_inward"]) if term["reach_percent"] else None,
        first_day_only=term["first_day_only"],
    )


def _band(row: Document) -> Band:
    return Band(Decimal(row["lower"]), row["upper"] and Decimal(row["upper"]), Decimal(row["interval"]))
