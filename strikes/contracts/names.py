"""A contract's id, name and CFI, and the way back from an id or a name."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from refdata.models.base import Document
from refdata.models.contract_terms import EUREX_NAMES, NAME_PART, ExerciseStyle, Settlement, UnderlyingKind
from strikes.models import Side

SIDE_LETTERS: dict[str, str] = {Side.CALL: "C", Side.PUT: "P"}
_SIDES = {letter: str(side) for side, letter in SIDE_LETTERS.items()}
_STYLE_IN_NAME: dict[str, str] = {ExerciseStyle.AMERICAN: "AM", ExerciseStyle.EUROPEAN: "EU"}
_SETTLEMENT_IN_NAME: dict[str, str] = {Settlement.PHYSICAL: "PS", Settlement.CASH: "CS"}
_STYLE_IN_CFI: dict[str, str] = {ExerciseStyle.AMERICAN: "A", ExerciseStyle.EUROPEAN: "E"}
_SETTLEMENT_IN_CFI: dict[str, str] = {Settlement.PHYSICAL: "P", Settlement.CASH: "C"}
_UNDERLYING_IN_CFI: dict[str, str] = {
    UnderlyingKind.SHARE: "S",
    UnderlyingKind.INDEX: "I",
    UnderlyingKind.FUTURE: "F",
    UnderlyingKind.COMMODITY: "T",
}
_PART_SPELLINGS = {
    "product": "[A-Z0-9_-]{1,32}?",
    "expiry": "[0-9]{8}",
    "yymm": "[0-9]{4}",
    "settlement": "PS|CS",
    "style": "AM|EU",
    "side": "[CP]",
    "strike": r"[0-9]{1,10}(?:\.[0-9]{1,10})?",
    "version": "[0-9]{1,3}",
}


class ContractId(NamedTuple):
    """The first series of a line of adjustments, and a side. It is spelled `1234-C`."""

    series: int
    side: str

    def __str__(self) -> str:
        return f"{self.series}-{SIDE_LETTERS[self.side]}"

    @classmethod
    def parse(cls, text: str) -> "ContractId | None":
        match = re.fullmatch("([0-9]{1,18})-([CP])", text.upper())
        return cls(int(match[1]), _SIDES[match[2]]) if match else None


@dataclass(frozen=True, kw_only=True)
class ContractTerms:
    """What all of a product's contracts share. What is not known is empty."""

    exercise_style: str
    settlement: str
    underlying_kind: str
    name_pattern: str = EUREX_NAMES

    @classmethod
    def of(cls, product: Document) -> "ContractTerms":
        return cls(
            exercise_style=product["exercise_style"],
            settlement=product["settlement"],
            underlying_kind=product["underlying_kind"],
            name_pattern=product["name_pattern"] or EUREX_NAMES,
        )

    def cfi(self, side: str) -> str | None:
        """By ISO 10962, for a standardised listed option."""
        if not (self.exercise_style and self.underlying_kind and self.settlement):
            return None
        style = _STYLE_IN_CFI[self.exercise_style]
        underlying = _UNDERLYING_IN_CFI[self.underlying_kind]
        return f"O{SIDE_LETTERS[side]}{style}{underlying}{_SETTLEMENT_IN_CFI[self.settlement]}S"

    def name_of_expiry(self, *, code: str, expiry: date, contract_month: str) -> str | None:
        """The pattern with only `side`, `strike` and `version` left to fill in. None if it needs what is not known."""
        known = {
            "product": code,
            "expiry": expiry.isoformat().replace("-", ""),
            "yymm": contract_month[2:4] + contract_month[5:],
            "settlement": _SETTLEMENT_IN_NAME.get(self.settlement),
            "style": _STYLE_IN_NAME.get(self.exercise_style),
        }
        for part, spelling in known.items():
            if spelling is None and part in NAME_PART.findall(self.name_pattern):
                return None
        return self.name_pattern.format(**known, side="{side}", strike="{strike}", version="{version}")


def code_in_names(product: Document, week: int | None, expiry: date) -> str:
    """Some exchanges give each week's weeklies a product code of their own."""
    until = product["weekly_code_until"]
    if week and product["weekly_code"] and (until is None or expiry.isoformat() <= until):
        return f"{product['weekly_code']}{week}"
    return str(product["code"])


@dataclass(frozen=True, kw_only=True)
class ParsedName:
    """What a name says. A part that its pattern lacks is None."""

    code: str
    side: str
    strike: Decimal
    expiry: date | None
    yymm: str | None
    version: int | None
    exercise_style: str | None
    settlement: str | None


def parse_name(name: str, pattern: str = EUREX_NAMES, code: str = "") -> ParsedName | None:
    """In any letter case, and with any spaces between the words.

    Give the `code` that is expected where a pattern does not show its end, as in `{product}{strike}`.
    """
    match = _expression(pattern, code).fullmatch(" ".join(name.upper().split()))
    if match is None:
        return None
    parts = match.groupdict()
    try:
        expiry = date.fromisoformat(parts["expiry"]) if "expiry" in parts else None
    except ValueError:
        return None
    return ParsedName(
        code=parts["product"],
        side=_SIDES[parts["side"]],
        strike=Decimal(parts["strike"]),
        expiry=expiry,
        yymm=parts.get("yymm"),
        version=int(parts["version"]) if "version" in parts else None,
        exercise_style=_meant(_STYLE_IN_NAME, parts.get("style")),
        settlement=_meant(_SETTLEMENT_IN_NAME, parts.get("settlement")),
    )


def _meant(spellings: dict[str, str], text: str | None) -> str | None:
    for value, spelling in spellings.items():
        if spelling == text:
            return str(value)
    return None


@lru_cache(maxsize=256)
def _expression(pattern: str, code: str) -> re.Pattern[str]:
    spellings = _PART_SPELLINGS | {"product": re.escape(code)} if code else _PART_SPELLINGS
    pieces = NAME_PART.split(" ".join(pattern.split()))
    pieces[::2] = [re.escape(fixed.upper()) for fixed in pieces[::2]]
    pieces[1::2] = [f"(?P<{part}>{spellings[part]})" for part in pieces[1::2]]
    return re.compile("".join(pieces))
