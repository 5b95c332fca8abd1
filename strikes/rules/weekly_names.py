"""A weekly's slot as people and records know it: a week from 1 to 5, and a weekday unless that is Friday."""

from typing import Annotated, TypedDict

from refdata.models.base import Document
from refdata.models.day_rules import Weekday
from refdata.records.expiry_names import show_week
from strikes.engine.expiring.weeklies import slot_of, week_of, weekday_of
from strikes.rules.stated_rules import weekday_number

WeekdayText = Annotated[str, Weekday]


class WeekFields(TypedDict):
    week: int | None
    weekday: WeekdayText | None


def weekday_text(slot: int | None) -> str | None:
    """Such as "wednesday". None for a monthly and for a Friday's weekly."""
    number = weekday_of(slot)
    return None if number is None else Weekday.values[number]


def week_fields(slot: int | None) -> WeekFields:
    return {"week": week_of(slot), "weekday": weekday_text(slot)}


def slot_named(record: Document) -> int | None:
    """Of an override or a request for extra strikes."""
    week = record["week"]
    return slot_of(week, weekday_number(record.get("weekday"))) if week else None


def slots_of_week(week: int, weekday: str = "") -> list[int]:
    """On one weekday, or else on any."""
    return [slot_of(week, weekday_number(name)) for name in Weekday.values if weekday in ("", name)]


def with_week(name: str, slot: int | None) -> str:
    """A month or a day, followed by a weekly's "W2" or "W2 Wed"."""
    return f"{name} {show_week(week_of(slot), weekday_text(slot))}".rstrip()
