"""What staff have decided about a product's series: withdrawals, corporate actions, reversals and extra strikes."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from strikes.engine.adjustments import ActionTerms, Adjustment, ex_price, r_factor
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.expiring.weeklies import slot_of, week_of
from strikes.engine.planning.series import Series


@dataclass(frozen=True, kw_only=True)
class Withdrawal:
    """What it leaves empty means all."""

    code: str
    due_on: date
    contract_month: Month | None = None
    #: 0 is the monthly expiry alone.
    week: int | None = None
    strikes: frozenset[Decimal] = frozenset()
    version: int | None = None
    #: For the weeklies of one weekday alone. Monday is 0.
    weekday: int | None = None

    def names_expiry(self, expiry: ExpiryKey) -> bool:
        month, slot = expiry
        week = week_of(slot) or 0
        if self.weekday is not None and slot != slot_of(week, self.weekday):
            return False
        return self.contract_month in (None, month) and self.week in (None, week)

    def covers(self, series: Series) -> bool:
        names_strike = not self.strikes or series.contract.strike in self.strikes
        return names_strike and self.version in (None, series.contract.version) and self.names_expiry(series.expiry)


@dataclass(frozen=True)
class CorporateAction:
    code: str
    product: str
    ex_date: date
    #: The exchange day before.
    eve: date
    terms: ActionTerms
    stated_price: Decimal | None
    strike_decimals: int
    size_decimals: int
    #: One that takes the place of a wrong action waits for the day of that action's reversal.
    not_before: date = date.min
    #: The product's order of rounding.
    rounds_size_first: bool = False

    @property
    def due_on(self) -> date:
        return max(self.ex_date, self.not_before)

    def concerns(self, series: Series) -> bool:
        """Those from before the ex-date, even if another action has adjusted them since."""
        return series.first_listed_on < self.ex_date

    def adjustment(self, closing_price: Decimal | None) -> Adjustment | None:
        r = r_factor(self.terms, closing_price)
        if r is None:
            return None
        return Adjustment(
            r,
            closing_price,
            strike_decimals=self.strike_decimals,
            size_decimals=self.size_decimals,
            size_first_by=self.terms.ratio(Fraction(closing_price or 0)) if self.rounds_size_first else None,
        )

    def ex_price(self, price: Decimal, r: Decimal) -> Decimal:
        """Where the size is rounded first, R is not: a dividend D takes the closing price S to exactly S - D."""
        if self.rounds_size_first:
            with suppress(RuleError):
                if r_factor(self.terms, price) == r:
                    return ex_price(price, self.terms.ratio(Fraction(price)))
        return ex_price(price, r)


@dataclass(frozen=True, kw_only=True)
class Reversal:
    code: str
    due_on: date
    #: The code and the ex-date of the action that it takes back.
    action: str
    ex_date: date


class StrikeRequest(NamedTuple):
    """Extra strikes for one expiry. One without a date counts from `date.min`."""

    from_date: date
    strikes: tuple[Decimal, ...]

    def still_wanted(self, overruled: Mapping[Decimal, date]) -> list[Decimal]:
        """A strike that was ended against this request stays so, unless it is asked for from a later day."""
        return [strike for strike in self.strikes if strike not in overruled or overruled[strike] < self.from_date]


DatedRecord = Withdrawal | CorporateAction | Reversal


@dataclass(frozen=True, kw_only=True)
class Records:
    #: What no run has applied yet.
    waiting: tuple[DatedRecord, ...] = ()
    #: The actions that count for prices and requests, applied or not, by ex-date. A reversed one is not among them.
    actions: tuple[CorporateAction, ...] = ()
    requests: Mapping[ExpiryKey, StrikeRequest] = field(default_factory=dict)
    #: The standard contract size from each day on, oldest first.
    sizes: tuple[tuple[date, Decimal | None], ...] = ()

    def size_on(self, day: date) -> Decimal | None:
        found = None
        for start, size in self.sizes:
            if start <= day:
                found = size
        return found

    def request_due(self, expiry: ExpiryKey, day: date) -> StrikeRequest | None:
        request = self.requests.get(expiry)
        return request if request and request.from_date <= day else None

    def requested(self, series: Iterable[Series], by: date) -> frozenset[Series]:
        """The standard series that a request from that day or earlier asks for."""
        found = set()
        for each in series:
            request = self.request_due(each.expiry, by)
            if request and each.contract.version == 0 and each.contract.strike in request.strikes:
                found.add(each)
        return frozenset(found)

    def is_outdated(self, request: StrikeRequest, day: date) -> bool:
        """Whether the share has gone ex since the request's date, so that its strikes are on other terms."""
        return any(date.min < request.from_date < action.ex_date <= day for action in self.actions)
