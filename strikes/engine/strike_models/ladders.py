"""Strike models, their terms, and the ladder that a term requires at a price (2.6.8 and 2.3.8)."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from strikes.engine.days.months import add_months
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.memo import Memo
from strikes.engine.strike_models.grids import Grid
from strikes.engine.strike_models.scopes import By, Scope, Standing

_KEPT_LADDERS = 256
#: A reach in percent gives more strikes the higher the price is. A term never gives more than these.
MOST_STRIKES = 1000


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


class Reach(NamedTuple):
    """The limits of a ladder are the price times (1 ± the percentage), unrounded."""

    percent: Decimal
    #: Only the strikes within the limits. Otherwise, up to the first strike at or beyond each.
    is_inward: bool = False

    def positions(self, grid: Grid, price: Decimal) -> range:
        distance = price * self.percent / 100
        low, high = price - distance, price + distance
        if self.is_inward:
            return range(grid.at_or_above(low), grid.at_or_below(high) + 1)
        return range(max(1, grid.at_or_below(low)), grid.at_or_above(high) + 1)


@dataclass(frozen=True)
class Term:
    """The rules for expiries at most `months` away, or for those in its scope. With neither, it is for all."""

    months: int | None
    strikes_each_side: int
    grid: Grid
    scope: Scope | None = None
    #: In place of the strikes each side.
    reach: Reach | None = None
    #: Only a layer can have this.
    first_day_only: bool = False

    @property
    def key(self) -> tuple[int | None, Scope | None, bool]:
        """What tells it from the other terms of its model, or a layer from the other layers."""
        return self.months, self.scope, self.first_day_only

    def holds(self, standing: Standing) -> bool:
        if self.first_day_only and standing.day != standing.first_listed:
            return False
        if self.scope:
            return self.scope.holds(standing)
        return self.months is None or standing.last_trading_day <= add_months(standing.day, self.months)

    def ladder(self, price: Decimal) -> Ladder:
        """The strike nearest to the price, and its neighbours on each side. That one is there however short a reach."""
        centre = self.grid.nearest(price)
        if self.reach is None:
            return self._ladders.get(centre, lambda: self.ladder_around(centre))
        positions = self._reached(price) or range(centre, centre + 1)
        return self._ladders.get((centre, positions), lambda: self._ladder_of(centre, positions))

    def layer(self, price: Decimal) -> tuple[Decimal, ...]:
        """As a layer it adds nothing where no strike is within its reach."""
        return self.ladder(price).strikes if self.reach is None or self._reached(price) else ()

    def _reached(self, price: Decimal) -> range:
        assert self.reach
        positions = self.reach.positions(self.grid, price)
        if len(positions) > MOST_STRIKES:
            message = gettext_noop(
                "At a price of %(price)s, a reach of %(percent)s%% gives %(count)s strikes. The most is %(most)s."
            )
            shown = {"price": f"{price.normalize():f}", "percent": f"{self.reach.percent.normalize():f}"}
            raise RuleError("price", message, count=len(positions), most=MOST_STRIKES, **shown)
        return positions

    @cached_property
    def _ladders(self) -> Memo:
        return Memo(_KEPT_LADDERS)

    def ladder_around(self, centre: int) -> Ladder:
        """Near zero the ladder is cut short, not shifted."""
        positions = range(max(1, centre - self.strikes_each_side), centre + self.strikes_each_side + 1)
        return self._ladder_of(centre, positions)

    def _ladder_of(self, centre: int, positions: range) -> Ladder:
        return Ladder(self.grid.strike(centre), tuple(map(self.grid.strike, positions)))


def layered(term: Term, layers: Sequence[Term], price: Decimal) -> Ladder:
    """A term's ladder with the strikes of its layers. The nearest of them all is at the money, and a tie goes up."""
    ladder = term.ladder(price)
    if not layers:
        return ladder
    strikes = sorted(set(ladder.strikes).union(*(layer.layer(price) for layer in layers)))
    above = bisect_left(strikes, price)
    atm = min(reversed(strikes[max(0, above - 1) : above + 1]), key=lambda strike: abs(strike - price))
    return Ladder(atm, tuple(strikes))


@dataclass(frozen=True)
class StrikeModel:
    code: str
    #: The terms by months.
    terms: tuple[Term, ...]
    #: The terms with a scope, which go before those. The first that holds applies.
    prior_terms: tuple[Term, ...] = ()
    #: Each that holds adds its strikes.
    layers: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        limits = [term.months for term in self.terms]
        if limits != [*sorted({months for months in limits if months is not None}), None]:
            raise ValueError("Terms must rise, and only the last may have no limit.")

    @property
    def all_terms(self) -> tuple[Term, ...]:
        return (*self.prior_terms, *self.terms, *self.layers)

    @cached_property
    def goes_by_months(self) -> bool:
        """Whether `term` says all about an expiry's ladder."""
        return not self.prior_terms and not self.layers

    @cached_property
    def most_places(self) -> int:
        """How many of the first monthlies have a term or a layer of their own."""
        scopes = [term.scope for term in self.all_terms if term.scope]
        return max((scope.number for scope in scopes if scope.by is By.FIRST_MONTHLIES), default=0)

    def term_for(self, standing: Standing) -> Term:
        return next(term for term in (*self.prior_terms, *self.terms) if term.holds(standing))

    def layers_for(self, standing: Standing) -> tuple[Term, ...]:
        return tuple(layer for layer in self.layers if layer.holds(standing))

    def term(self, day: date, expiry: date) -> Term:
        """An expiry is in the term "up to n months" when it is no later than n calendar months from the day."""
        return next(term for term in self.terms if term.months is None or expiry <= add_months(day, term.months))

    def term_up_to(self, months: int | None) -> Term:
        """The term of an expiry that is so many months away; None is further than any limit."""
        return next(term for term in self.terms if term.months is None or (months and months <= term.months))


def lepo_strike(decimals: int) -> Decimal:
    """The smallest strike that can be shown with so many decimals (2.6.7 (4))."""
    return Decimal(1).scaleb(-decimals)
