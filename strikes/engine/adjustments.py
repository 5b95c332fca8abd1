"""What a split, a special dividend or a rights issue does to listed series: the R-factor method."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar

from strikes.engine.errors import RuleError, gettext_noop

R_DECIMALS = 8
PRICE_DECIMALS = 8
#: A strike or a size beyond this cannot be stored.
LARGEST = Decimal(10_000_000)


def rounded(value: Fraction, decimals: int) -> Decimal:
    """To the nearest unit, and a tie goes up. The arithmetic before it is exact."""
    units = (2 * value * 10**decimals + 1) // 2
    return Decimal(units).scaleb(-decimals)


@dataclass(frozen=True)
class Split:
    """Also bonus shares and a consolidation."""

    shares_before: Decimal
    shares_after: Decimal
    needs_price: ClassVar[bool] = False

    def ratio(self, price: Fraction) -> Fraction:
        return Fraction(self.shares_before) / Fraction(self.shares_after)


@dataclass(frozen=True)
class SpecialDividend:
    amount: Decimal
    #: A regular dividend that goes ex on the same day. It is not compensated.
    regular: Decimal = Decimal(0)
    needs_price: ClassVar[bool] = True

    def ratio(self, price: Fraction) -> Fraction:
        without_regular = price - Fraction(self.regular)
        if without_regular <= self.amount:
            raise RuleError(
                "closing_price", gettext_noop("The dividends are as large as the share's price, or larger.")
            )
        return (without_regular - Fraction(self.amount)) / without_regular


@dataclass(frozen=True)
class Rights:
    """So many new shares for so many held, at a price."""

    held: Decimal
    new: Decimal
    price: Decimal
    needs_price: ClassVar[bool] = True

    def ratio(self, price: Fraction) -> Fraction:
        if self.price >= price:
            message = gettext_noop("The new shares cost as much as the share or more, so the rights have no value.")
            raise RuleError("closing_price", message)
        held = Fraction(self.held)
        new = Fraction(self.new)
        return (held * price + new * Fraction(self.price)) / ((held + new) * price)


@dataclass(frozen=True)
class TypedFactor:
    r: Decimal
    needs_price: ClassVar[bool] = False

    def ratio(self, price: Fraction) -> Fraction:
        return Fraction(self.r)


ActionTerms = Split | SpecialDividend | Rights | TypedFactor


def r_factor(terms: ActionTerms, closing_price: Decimal | None) -> Decimal | None:
    """None if it depends on the closing price before the ex-date, and that is not known."""
    if terms.needs_price and closing_price is None:
        return None
    r = rounded(terms.ratio(Fraction(closing_price or 0)), R_DECIMALS)
    if r == 0:
        raise RuleError("r_factor", gettext_noop("R would round to zero."))
    return r


def ex_price(price: Decimal, r: Decimal | Fraction) -> Decimal:
    """A price from before the ex-date, on the terms after it."""
    return max(Decimal(1).scaleb(-PRICE_DECIMALS), rounded(Fraction(price) * Fraction(r), PRICE_DECIMALS))


@dataclass(frozen=True, slots=True)
class Contract:
    """What an adjustment changes in a series."""

    strike: Decimal
    version: int
    #: None where no size is stated.
    size: Decimal | None
    is_lepo: bool = False


@dataclass(frozen=True)
class Adjustment:
    r: Decimal
    #: Only a LEPO needs it. Until it is known, a LEPO's size is that of the other series.
    closing_price: Decimal | None
    strike_decimals: int
    size_decimals: int
    #: For a product that rounds the size first: R before its own rounding. The strike then keeps a contract's value.
    size_first_by: Fraction | None = None

    def apply(self, old: Contract) -> Contract:
        """Each step starts from the rounded values of the one before. A LEPO keeps its strike."""
        size = None if old.size is None else rounded(Fraction(old.size) * self._size_factor(old), self.size_decimals)
        strike = old.strike if old.is_lepo else self._strike(old, size)
        if strike == 0:
            raise RuleError("r_factor", gettext_noop("The strike %(strike)s would round to zero."), strike=old.strike)
        if size == 0:
            raise RuleError(
                "size_decimals", gettext_noop("The contract size %(size)s would round to zero."), size=old.size
            )
        if max(strike, size or 0) > LARGEST:
            message = gettext_noop("The series at %(strike)s would get a strike or size above 10 million.")
            raise RuleError("r_factor", message, strike=old.strike)
        return Contract(strike=strike, version=old.version + 1, size=size, is_lepo=old.is_lepo)

    def _strike(self, old: Contract, size: Decimal | None) -> Decimal:
        factor = Fraction(self.r)
        if self.size_first_by and old.size and size:
            factor = Fraction(old.size) / Fraction(size)
        return rounded(Fraction(old.strike) * factor, self.strike_decimals)

    def _size_factor(self, old: Contract) -> Fraction:
        if not old.is_lepo or self.closing_price is None:
            return 1 / (self.size_first_by or Fraction(self.r))
        worth_before = self.closing_price - old.strike
        worth_after = ex_price(self.closing_price, self.r) - old.strike
        if min(worth_before, worth_after) <= 0:
            message = gettext_noop(
                "The share's price would be no higher than the LEPO's strike. Withdraw the LEPO first."
            )
            raise RuleError("closing_price", message)
        return Fraction(worth_before) / Fraction(worth_after)
