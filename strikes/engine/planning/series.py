"""A single series, stored or only planned, and the reasons for which one begins and ends."""

import sys
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from strikes.engine.adjustments import Contract
from strikes.engine.expiring.expiries import ExpiryKey

#: The number of a run that is only planned, and so comes after every stored one.
PLANNED_RUN = sys.maxsize


class ListReason(StrEnum):
    NEW_EXPIRY = "new_expiry"
    PRICE_MOVE = "price_move"
    FINER_TERM = "finer_term"
    CONVERSION = "conversion"
    REQUEST = "request"
    IMPORTED = "imported"
    RELISTED = "relisted"
    ADJUSTMENT = "adjustment"
    AFTER_ACTION = "after_action"
    REVERSAL = "reversal"


class EndReason(StrEnum):
    WITHDRAWAL = "withdrawal"
    RETIREMENT = "retirement"
    ADJUSTMENT = "adjustment"
    REVERSAL = "reversal"


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Series:
    """Strike and version do not identify a series, so each is equal only to itself."""

    expiry: ExpiryKey
    contract: Contract
    reason: ListReason
    listed_on: date
    #: The day on which the first series of its line was listed.
    first_listed_on: date
    #: The day of the price that it was listed from.
    price_date: date | None = None
    #: The series that it succeeds, and the code of the record that made it so. Only a reversal needs stored ones'.
    adjusted_from: "Series | None" = None
    made_by: str | None = None
    id: int | None = None
    run: int = PLANNED_RUN

    def succeeded_by(self, contract: Contract, reason: ListReason, record: str, day: date) -> "Series":
        return Series(
            expiry=self.expiry,
            contract=contract,
            reason=reason,
            listed_on=day,
            first_listed_on=self.first_listed_on,
            adjusted_from=self,
            made_by=record,
        )

    @property
    def original(self) -> "Series":
        """For a series that a reversal gave back, the one that it stands for. Any other is its own original."""
        if self.reason is not ListReason.REVERSAL or self.adjusted_from is None:
            return self
        earlier = self.adjusted_from.original.adjusted_from
        return earlier.original if earlier else self

    @property
    def first_of_line(self) -> "Series":
        return self.adjusted_from.first_of_line if self.adjusted_from else self
