"""Strike models, their terms, and the ladder that a term requires at a price (2.6.8 and 2.3.8)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from strikes.engine.days.months import add_months
from strikes.engine.memo import Memo
from strikes.engine.strike_models.grids import Grid

_KEPT_LADDERS = 256


class Moneyness(StrEnum):
    IN = "itm"
    AT = "atm"
    OUT = "otm"


@dataclass(frozen=True, slots=True)
class Ladder:
    atm: Decimal
    strikes: tuple[Decimal, ...]

    def call(self, strike: Decimal) -> Moneyness:
        return Moneyness.AT if strike == self.atm else Moneyness.IN if strike < self.atm else Moneyness.OUT

    def put(self, strike: Decimal) -> Moneyness:
        return Moneyness.AT if strike == self.atm else Moneyness.IN if strike > self.atm else Moneyness.OUT


@dataclass(frozen=True)
class Term:
    """The rules for expiries at most `months` away; a model's last term has no limit."""

    months: int | None
    strikes_each_side: int
    grid: Grid

    def ladder(self, price: Decimal) -> Ladder:
        """The strike nearest to the price, and its neighbours on each side."""
        centre = self.grid.nearest(price)
        return self._ladders.get(centre, lambda: self.ladder_around(centre))

    @cached_property
    def _ladders(self) -> Memo:
        return Memo(_KEPT_LADDERS)

    def ladder_around(self, centre: int) -> Ladder:
        """Near zero the ladder is cut short, not shifted."""
        positions = range(max(1, centre - self.strikes_each_side), centre + self.strikes_each_side + 1)
        return Ladder(self.grid.strike(centre), tuple(map(self.grid.strike, positions)))


@dataclass(frozen=True)
class StrikeModel:
    code: str
    terms: tuple[Term, ...]

    def __post_init__(self) -> None:
        limits = [term.months for term in self.terms]
        if limits != [*sorted({months for months in limits if months is not None}), None]:
            raise ValueError("Terms must rise, and only the last may have no limit.")

    def term(self, day: date, expiry: date) -> Term:
        """An expiry is in the term "up to n months" when it is no later than n calendar months from the day."""
        return next(term for term in self.terms if term.months is None or expiry <= add_months(day, term.months))

    def term_up_to(self, months: int | None) -> Term:
        """The term of an expiry that is so many months away; None is further than any limit."""
        return next(term for term in self.terms if term.months is None or (months and months <= term.months))


def lepo_strike(decimals: int) -> Decimal:
    """The smallest strike that can be shown with so many decimals (2.6.7 (4))."""
    return Decimal(1).scaleb(-decimals)
