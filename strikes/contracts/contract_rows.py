"""A contract as the API, the pages and the files give it."""

from typing import Annotated, Literal, TypedDict

from refdata.models.contract_terms import ExerciseStyle, Settlement, UnderlyingKind
from refdata.notation import DateText, DecimalText, MonthText
from strikes.models import Side
from strikes.rules.weekly_names import WeekdayText


class ContractRow(TypedDict):
    id: str
    series: int
    name: str | None
    cfi: str | None
    isin: str | None
    product: str
    side: Annotated[str, Side]
    expiry: DateText
    strike: DecimalText
    version: int
    contract_size: DecimalText | None
    currency: str
    exercise_style: Annotated[str, ExerciseStyle] | None
    settlement: Annotated[str, Settlement] | None
    underlying_kind: Annotated[str, UnderlyingKind] | None
    underlying_isin: str | None
    underlying_future: str | None
    underlying_month: MonthText | None
    original_strike: DecimalText | None
    first_listed: DateText
    venue: str | None
    contract_month: MonthText
    week: int | None
    weekday: WeekdayText | None
    lepo: bool


class ContractDetailRow(ContractRow):
    """A contract that is asked for by its id, which need not be live."""

    status: Annotated[Literal["live", "expired", "ended"], "ContractStatus"]
    #: For one that ended before its expiry: the first day without it, and why.
    ended_on: DateText | None
    end_reason: str | None


COLUMNS = tuple(ContractRow.__annotations__)
