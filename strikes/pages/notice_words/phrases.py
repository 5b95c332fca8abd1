"""What all sections of a notice share: their shape, and how they name a day and an expiry."""

from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from refdata.models.day_rules import Weekday
from refdata.notation import show_long_date
from strikes.engine.days.months import Month
from strikes.engine.expiring.weeklies import week_of
from strikes.rules.weekly_names import weekday_text


@dataclass(frozen=True)
class Section:
    heading: str
    sentences: list[str]


def long_day(text: str) -> str:
    return show_long_date(date.fromisoformat(text))


def expiry_name(contract_month: str, week: int | None) -> str:
    """`week` is a weekly's slot."""
    month = show_long_date(Month.parse(contract_month).day(1)).split(" ", 1)[1]
    if weekday := weekday_text(week):
        values = {"week": week_of(week), "weekday": Weekday(weekday).label, "month": month}
        return _("week %(week)s (%(weekday)s) of contract month %(month)s") % values
    if week:
        return _("week %(week)s of contract month %(month)s") % {"week": week, "month": month}
    return month
