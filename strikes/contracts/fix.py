"""A contract as a FIX 5.0 SP2 SecurityDefinition."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal

import simplefix

from refdata.models.contract_terms import ExerciseStyle, Settlement
from refdata.notation import plain
from strikes.contracts.contract_rows import ContractRow
from strikes.engine.days.months import Month
from strikes.models import Side

#: A tag, and its value if that is known.
_Field = tuple[int, str | int | None]

_SETTLEMENTS: dict[str | None, str] = {Settlement.PHYSICAL: "P", Settlement.CASH: "C"}
_STYLES: dict[str | None, int] = {ExerciseStyle.EUROPEAN: 0, ExerciseStyle.AMERICAN: 1}
_ISIN = "4"
_ASSIGNED_BY_THE_MARKETPLACE = "M"
#: What FIX has in a required symbol's place for a security that has none.
_NO_SYMBOL = "[N/A]"
#: OptAttribute is one character.
_HIGHEST_VERSION = 9


@dataclass(frozen=True, kw_only=True)
class Header:
    sender: str
    target: str
    sent_at: datetime


def security_definitions(contracts: Iterable[ContractRow], header: Header) -> Iterator[bytes]:
    """Numbered from 1. FIX has no empty values, so what is not known is left out."""
    sent_at = header.sent_at.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S")
    for number, contract in enumerate(contracts, 1):
        message = simplefix.FixMessage()
        for tag, value in (*_header(header, number, sent_at), *_instrument(contract), *_underlying(contract)):
            if value is not None:
                message.append_pair(tag, value)
        yield message.encode()


def _header(header: Header, number: int, sent_at: str) -> Iterator[_Field]:
    yield 8, "FIXT.1.1"  # BeginString
    yield 35, "d"  # MsgType: SecurityDefinition
    yield 1128, 9  # ApplVerID: FIX 5.0 SP2
    yield 49, header.sender  # SenderCompID
    yield 56, header.target  # TargetCompID
    yield 34, number  # MsgSeqNum
    yield 52, sent_at  # SendingTime


def _instrument(contract: ContractRow) -> Iterator[_Field]:
    strike, currency = _in_iso_currency(contract)
    yield 55, contract["product"]  # Symbol
    yield 48, contract["id"]  # SecurityID
    yield 22, _ASSIGNED_BY_THE_MARKETPLACE  # SecurityIDSource
    if contract["isin"]:
        yield 454, 1  # NoSecurityAltID
        yield 455, contract["isin"]  # SecurityAltID
        yield 456, _ISIN  # SecurityAltIDSource
    yield 461, contract["cfi"]  # CFICode
    yield 167, "OOF" if _is_on_a_future(contract) else "OPT"  # SecurityType
    yield 200, _month_and_week(contract)  # MaturityMonthYear
    yield 541, contract["expiry"].replace("-", "")  # MaturityDate
    yield 202, strike  # StrikePrice
    if contract["version"] <= _HIGHEST_VERSION:
        yield 206, contract["version"]  # OptAttribute
    yield 231, contract["contract_size"]  # ContractMultiplier
    yield 1193, _SETTLEMENTS.get(contract["settlement"])  # SettlMethod
    yield 1194, _STYLES.get(contract["exercise_style"])  # ExerciseStyle
    yield 201, 1 if contract["side"] == Side.CALL else 0  # PutOrCall
    yield 207, contract["venue"]  # SecurityExchange
    yield 107, contract["name"]  # SecurityDesc
    yield 15, currency  # Currency


def _underlying(contract: ContractRow) -> Iterator[_Field]:
    isin, future, month = contract["underlying_isin"], contract["underlying_future"], contract["underlying_month"]
    if not (isin or future or month):
        return
    yield 711, 1  # NoUnderlyings
    yield 311, future or _NO_SYMBOL  # UnderlyingSymbol
    if isin:
        yield 309, isin  # UnderlyingSecurityID
        yield 305, _ISIN  # UnderlyingSecurityIDSource
    if month:
        yield 313, month.replace("-", "")  # UnderlyingMaturityMonthYear


def _is_on_a_future(contract: ContractRow) -> bool:
    return contract["underlying_kind"] == "future" or contract["underlying_month"] is not None


def _in_iso_currency(contract: ContractRow) -> tuple[str, str]:
    """Pence have no ISO code, so their strike is given in pounds."""
    if contract["currency"] == "GBX":
        return plain(Decimal(contract["strike"]) / 100, 2), "GBP"
    return contract["strike"], contract["currency"]


def _month_and_week(contract: ContractRow) -> str:
    """A weekly has the month of its own day. For a bond option, that is the one before its contract month."""
    month = Month.parse(contract["contract_month"])
    if not contract["week"]:
        return str(month).replace("-", "")
    if contract["underlying_month"]:
        month -= 1
    return f"{str(month).replace('-', '')}w{contract['week']}"
