"""Which days are open."""

from calendar import SATURDAY
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from strikes.engine.errors import RuleError, gettext_noop

ONE_DAY = timedelta(days=1)
#: Of a calendar that names none.
DEFAULT_ZONE = ZoneInfo("Europe/Berlin")


@dataclass(frozen=True)
class Calendar:
    """Closed on its holidays and at weekends without a session, and silent about years for which it holds none."""

    code: str
    first_year: int
    last_year: int
    holidays: frozenset[date]
    weekend_sessions: frozenset[date] = frozenset()
    #: Of its closing times.
    zone: ZoneInfo = DEFAULT_ZONE

    def joint_with(self, other: "Calendar") -> "Calendar":
        """The calendar of days that are open in both."""
        return Calendar(
            f"{self.code}+{other.code}",
            max(self.first_year, other.first_year),
            min(self.last_year, other.last_year),
            self.holidays | other.holidays,
            self.weekend_sessions & other.weekend_sessions,
            self.zone,
        )

    def differing_days(self, other: "Calendar") -> frozenset[date]:
        """The days that are a holiday, or a weekend session, in only one of the two."""
        return (self.holidays ^ other.holidays) | (self.weekend_sessions ^ other.weekend_sessions)

    def require_year(self, year: int) -> None:
        if not self.first_year <= year <= self.last_year:
            raise RuleError(
                "date",
                gettext_noop(
                    "The answer needs a day in %(year)s, but calendar %(calendar)s covers only %(first)s to %(last)s."
                ),
                year=year,
                calendar=self.code,
                first=self.first_year,
                last=self.last_year,
            )

    def is_open(self, day: date) -> bool:
        self.require_year(day.year)
        return (day.weekday() < SATURDAY or day in self.weekend_sessions) and day not in self.holidays

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += ONE_DAY
        return day

    def on_or_before(self, day: date) -> date:
        while not self.is_open(day):
            day -= ONE_DAY
        return day

    def after(self, day: date) -> date:
        return self.on_or_after(day + ONE_DAY)

    def before(self, day: date) -> date:
        return self.on_or_before(day - ONE_DAY)

    def shifted(self, day: date, count: int) -> date:
        """So many open days later, or earlier for a negative count."""
        for _ in range(abs(count)):
            day = self.after(day) if count > 0 else self.before(day)
        return day

    def open_days(self, first: date, last: date) -> Iterator[date]:
        """The open days from `first` to `last`, both included."""
        days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
        return (day for day in days if self.is_open(day))

    def has_open_days(self, count: int, *, after: date, through: date) -> bool:
        """Whether at least `count` open days follow `after`, up to and including `through`."""
        return count <= 0 or any(n >= count for n, _ in enumerate(self.open_days(after + ONE_DAY, through), 1))


def spliced(periods: Sequence[tuple[date, Calendar]]) -> Calendar:
    """One calendar after another, each from its day."""
    last = periods[-1][1]
    if len(periods) == 1:
        return last
    holidays: set[date] = set()
    sessions: set[date] = set()
    for start, calendar in periods:
        holidays = _replaced_from(start, holidays, calendar.holidays)
        sessions = _replaced_from(start, sessions, calendar.weekend_sessions)
    first_year = periods[0][1].first_year
    return Calendar(last.code, first_year, last.last_year, frozenset(holidays), frozenset(sessions), last.zone)


def _replaced_from(start: date, earlier: set[date], later: frozenset[date]) -> set[date]:
    return {day for day in earlier if day < start} | {day for day in later if day >= start}


def open_in_any(calendars: Sequence[Calendar]) -> Calendar:
    """The calendar of days on which at least one of these is open. One is closed in the years that it lacks."""
    if len(calendars) == 1:
        return calendars[0]
    holidays = set()
    for day in frozenset().union(*(calendar.holidays for calendar in calendars)):
        covering = [each for each in calendars if each.first_year <= day.year <= each.last_year]
        if all(day in each.holidays for each in covering):
            holidays.add(day)
    sessions = frozenset().union(*(calendar.weekend_sessions - calendar.holidays for calendar in calendars))
    return Calendar(
        "/".join(calendar.code for calendar in calendars),
        min(calendar.first_year for calendar in calendars),
        max(calendar.last_year for calendar in calendars),
        frozenset(holidays),
        sessions,
    )
