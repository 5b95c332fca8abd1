"""A series as the API, the pages and the files give it."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, NamedTuple, TypedDict

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from refdata.notation import DateText, DecimalText, MonthText, plain
from strikes.engine.expiring.weeklies import week_of
from strikes.models import Series
from strikes.rules.weekly_names import WeekdayText, weekday_text


class SeriesRow(TypedDict):
    product: str
    expiry: DateText
    strike: DecimalText
    listed_on: DateText
    reason: Annotated[str, Series.Reason]
    contract_month: MonthText
    week: int | None
    call: bool
    put: bool
    lepo: bool
    price: DecimalText | None
    price_date: DateText | None
    revision: int
    id: int
    version: int
    contract_size: DecimalText | None
    adjusted_from: int | None
    weekday: WeekdayText | None


class ChainFacts(NamedTuple):
    product: str
    expiry: str
    contract_month: str
    #: A weekly's slot, or 0.
    week: int
    strike_decimals: int


class Stored(NamedTuple):
    """A series' own values, which can be read without making a model instance."""

    id: int
    chain: int
    strike: Decimal | str
    is_lepo: bool
    listed_on: date
    reason: str
    price: Decimal | str | None
    price_date: date | None
    revision: int
    version: int
    contract_size: Decimal | str | None
    adjusted_from: int | None

    @classmethod
    def of(cls, series: Series) -> "Stored":
        return cls(
            id=series.pk,
            chain=series.chain_id,
            strike=series.strike,
            is_lepo=series.is_lepo,
            listed_on=series.listed_on,
            reason=series.reason,
            price=series.price,
            price_date=series.price_date,
            revision=series.run.revision_id,
            version=series.version,
            contract_size=series.contract_size,
            adjusted_from=series.adjusted_from_id,
        )


def read_stored(series: QuerySet[Series]) -> Iterator[Stored]:
    """Decimals are read as text, which is several times as fast."""
    strike, price, size = (Cast(name, TextField()) for name in ("strike", "price", "contract_size"))
    columns = ("id", "chain", strike, "is_lepo", "listed_on", "reason", price, "price_date", "run__revision")
    return map(Stored._make, series.values_list(*columns, "version", size, "adjusted_from"))


@lru_cache(maxsize=4096)
def spelled(number: Decimal | str, decimals: int) -> str:
    """As `plain`, and remembered, because a market has few different strikes and sizes."""
    return plain(Decimal(number), decimals)


@lru_cache(maxsize=4096)
def spelled_day(day: date) -> str:
    return day.isoformat()


def series_row(chain: ChainFacts, series: Stored) -> SeriesRow:
    return series_rows(chain, [series])[0]


def series_rows(chain: ChainFacts, of_chain: Iterable[Stored]) -> list[SeriesRow]:
    """What the series of one chain share is worked out once."""
    product, expiry, contract_month, slot, decimals = chain
    week = week_of(slot)
    weekday = weekday_text(slot)
    return [
        {
            "product": product,
            "expiry": expiry,
            "strike": spelled(series.strike, decimals),
            "listed_on": spelled_day(series.listed_on),
            "reason": series.reason,
            "contract_month": contract_month,
            "week": week,
            "call": True,
            "put": not series.is_lepo,
            "lepo": series.is_lepo,
            "price": spelled(series.price, decimals) if series.price else None,
            "price_date": spelled_day(series.price_date) if series.price_date else None,
            "revision": series.revision,
            "id": series.id,
            "version": series.version,
            "contract_size": spelled(series.contract_size, 0) if series.contract_size else None,
            "adjusted_from": series.adjusted_from,
            "weekday": weekday,
        }
        for series in of_chain
    ]
