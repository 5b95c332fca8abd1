"""A replay's results as JSON and CSV spell them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import TypedDict

from refdata.notation import plain
from strikes.engine.expiring.weeklies import week_of
from strikes.replaying.counting import Comparison, LeftOut, Side
from strikes.replaying.replays import Replay
from strikes.rules.rulebook import Rulebook
from strikes.rules.weekly_names import weekday_text


class ListedRow(TypedDict):
    product: str
    expiry: str
    strike: str
    version: int
    listed_on: str
    reason: str
    contract_month: str
    week: int | None
    weekday: str | None
    lepo: bool
    contract_size: str | None
    price: str | None
    price_date: str | None


class HeldRow(TypedDict):
    product: str
    date: str
    #: None where the whole product is held back.
    expiry: str | None
    why: str
    detail: str


class DifferenceRow(TypedDict):
    product: str
    expiry: str
    strike: str
    listed_on: str
    only: str
    other_listed_on: str | None


class LeftOutRow(TypedDict):
    why: str
    ours: int
    theirs: int


def listed_rows(replay: Replay) -> Iterator[ListedRow]:
    """By day, in the order in which a run lists."""

    @cache
    def number(value: Decimal, decimals: int = replay.rules.strike_decimals) -> str:
        return plain(value, decimals)

    text = cache(str)
    for day, expiry, contract, reason, quote in replay.listed:
        month, slot = expiry
        yield {
            "product": replay.product,
            "expiry": text(replay.ends[expiry]),
            "strike": number(contract.strike),
            "version": contract.version,
            "listed_on": text(day),
            "reason": reason.value,
            "contract_month": text(month),
            "week": week_of(slot),
            "weekday": weekday_text(slot),
            "lepo": contract.is_lepo,
            "contract_size": number(contract.size, 0) if contract.size else None,
            "price": number(quote.price) if quote else None,
            "price_date": text(quote.date) if quote else None,
        }


def held_rows(replay: Replay) -> Iterator[HeldRow]:
    for day, held in replay.held_back:
        yield {
            "product": replay.product,
            "date": day.isoformat(),
            "expiry": _optional(held.expiry_date),
            "why": held.reason.value,
            "detail": held.detail or " ".join(map(plain, held.strikes)),
        }


def difference_rows(book: Rulebook, comparison: Comparison) -> Iterator[DifferenceRow]:
    for each in comparison.differences:
        yield {
            "product": each.product,
            "expiry": str(each.expiry),
            "strike": plain(each.strike, book.rules(each.product).strike_decimals),
            "listed_on": each.day.isoformat(),
            "only": each.side.value,
            "other_listed_on": _optional(each.other_day),
        }


def left_out_rows(comparison: Comparison) -> Iterator[LeftOutRow]:
    for why in LeftOut:
        ours = comparison.left_out[why, Side.OURS]
        theirs = comparison.left_out[why, Side.THEIRS]
        if ours or theirs:
            yield {"why": why.value, "ours": ours, "theirs": theirs}


def _optional(day: date | None) -> str | None:
    return day.isoformat() if day else None
