"""How a weekly is named beside its month or its day."""

from django.utils.dates import WEEKDAYS_ABBR

from refdata.models.base import Document
from refdata.models.day_rules import Weekday


def short_weekday(weekday: str) -> str:
    """Such as "Wed", in the reader's language."""
    return str(WEEKDAYS_ABBR[Weekday.values.index(weekday)])


def show_week(week: int | None, weekday: str | None) -> str:
    """Such as "W2 Wed". A Friday's weekly is plain "W2", and a monthly has no such name."""
    if not week:
        return ""
    if not weekday or weekday == Weekday.FRIDAY:
        return f"W{week}"
    return f"W{week} {short_weekday(weekday)}"


def show_expiry(record: Document) -> str:
    """The expiry that an override or a request for extra strikes names, such as "2019-01 W2 Wed"."""
    return f"{record['contract_month']} {show_week(record['week'], record.get('weekday'))}".rstrip()
