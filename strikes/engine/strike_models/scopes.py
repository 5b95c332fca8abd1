"""Which expiries a term is for, where it does not go by months."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from strikes.engine.days.calendars import Calendar


class By(StrEnum):
    """Of several terms that fit an expiry, the one that stands first here applies."""

    DAYS = "days"
    EXCHANGE_DAYS = "exchange_days"
    DAYS_BEFORE_RULE = "days_before_rule"
    WEEKLIES = "weeklies"
    FIRST_MONTHLIES = "first_monthlies"


class Standing(NamedTuple):
    """Where an expiry stands on a day."""

    day: date
    first_listed: date
    last_trading_day: date
    #: The day that its rule picks, before any roll.
    rule_day: date
    is_weekly: bool
    #: 1 for the front monthly. A weekly goes with that one.
    place: int
    exchange: Calendar


@dataclass(frozen=True)
class Scope:
    by: By
    #: Of days or of monthlies.
    number: int = 0

    @property
    def rank(self) -> tuple[int, int]:
        return list(By).index(self.by), self.number

    def holds(self, standing: Standing) -> bool:
        match self.by:
            case By.WEEKLIES:
                return standing.is_weekly
            case By.FIRST_MONTHLIES:
                return standing.place <= self.number
            case By.DAYS:
                return (standing.last_trading_day - standing.day).days <= self.number
            case By.DAYS_BEFORE_RULE:
                return (standing.rule_day - standing.day).days <= self.number
            case By.EXCHANGE_DAYS:
                end = standing.last_trading_day
                return not standing.exchange.has_open_days(self.number + 1, after=standing.day, through=end)

    def first_day(self, last_trading_day: date, rule_day: date, exchange: Calendar) -> date | None:
        """The day from which a scope by days holds."""
        match self.by:
            case By.DAYS:
                return last_trading_day - timedelta(days=self.number)
            case By.DAYS_BEFORE_RULE:
                return rule_day - timedelta(days=self.number)
            case By.EXCHANGE_DAYS:
                return exchange.shifted(exchange.on_or_before(last_trading_day), -self.number)
            case _:
                return None
