"""Each product's next run, by its own exchange's calendar and by how far it has been run."""

from collections.abc import Collection
from contextlib import suppress
from datetime import date

from refdata.records.state import State
from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.errors import RuleError
from strikes.review.announcements import first_day_not_run
from strikes.rules import snapshot
from strikes.rules.rulebook import Profile, Rulebook
from strikes.series.last_runs import last_run_days


def first_day_not_run_for(data: State, products: Collection[str]) -> date:
    """The first exchange day after today that is still to be run for each of these products."""
    book = Rulebook(data)
    last_days = last_run_days()
    today = snapshot.today()
    days = []
    for code in products:
        reached = max(today, last_days.get(code, today))
        try:
            days.append(book.rules(code).expiries.exchange.after(reached))
        except (RuleError, KeyError):  # It is no product's code, its calendar has ended, or a draft lacks a record.
            return first_day_not_run(data)
    return max(days) if days else first_day_not_run(data)


def next_runs() -> "_NextRuns":
    return _NextRuns()


class _NextRuns:
    """It reads the last runs once, for any number of requests."""

    def __init__(self) -> None:
        self.book = snapshot.current()
        self.last_days = last_run_days()
        self.today = snapshot.today()
        self.of_all = self._alike(self.book.products)

    def first(self, products: Collection[str] | None, *, from_day: date) -> date:
        # A product that is not approved yet may be of any exchange.
        alike = self.of_all
        if products and all(code in self.book.products for code in products):
            alike = self._alike(products)
        days = []
        for profile, last_day in alike:
            rules = self.book.rules_of(profile)
            with suppress(RuleError):
                day = rules.expiries.exchange.on_or_after(max(from_day, self._first_open_to_a_run(last_day)))
                if not rules.is_retired(day):
                    days.append(day)
        return min(days) if days else max(from_day, self.today + ONE_DAY)

    def _alike(self, products: Collection[str]) -> set[tuple[Profile, date | None]]:
        return {(self.book.profile(code), self.last_days.get(code)) for code in products}

    def _first_open_to_a_run(self, last_day: date | None) -> date:
        """Nobody waits for today's run of a product that has never been run."""
        return max(self.today, (last_day or self.today) + ONE_DAY)
