"""From a contract's name to the products that can have it."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from strikes.contracts.contract_rows import ContractRow
from strikes.contracts.names import ContractTerms, ParsedName, parse_name
from strikes.engine.expiring.weeklies import WEEKS
from strikes.rules.rulebook import Rulebook, remembered

_LONGEST_NAME = 300
_LONGEST_CODE = 33


class NameReading(NamedTuple):
    """What a name says if it is read by one product's pattern."""

    product: str
    name: ParsedName
    pattern: str

    def fits(self, row: ContractRow) -> bool:
        """A weekly that has a code of its own also answers to its product's."""
        if row["product"] != self.product or row["name"] is None:
            return False
        if self.name.code != self.product:
            return parse_name(row["name"], self.pattern, self.name.code) == self.name
        month = row["contract_month"]
        return (
            self.name.side == row["side"]
            and self.name.strike == Decimal(row["strike"])
            and self.name.expiry in (None, date.fromisoformat(row["expiry"]))
            and self.name.yymm in (None, month[2:4] + month[5:])
            and self.name.version in (None, row["version"])
            and self.name.exercise_style in (None, row["exercise_style"])
            and self.name.settlement in (None, row["settlement"])
        )


def readings_of(book: Rulebook, name: str) -> list[NameReading]:
    """One for each product whose code stands in the name, and whose pattern fits it."""
    text = " ".join(name.upper().split())
    if len(text) > _LONGEST_NAME:
        return []
    products = _products_by_code(book)
    readings = []
    for code in sorted(_possible_codes(text)):
        for product in products.get(code, ()):
            pattern = ContractTerms.of(book.products[product]).name_pattern
            if parsed := parse_name(text, pattern, code):
                readings.append(NameReading(product, parsed, pattern))
    return readings


def with_their_strikes(readings: list[NameReading]) -> Q:
    return Q(strike__in={each.name.strike for each in readings})


def _possible_codes(text: str) -> set[str]:
    """A pattern need not set the code apart, so any piece of a word can be it."""
    pieces: set[str] = set()
    for word in text.split():
        for start in range(len(word)):
            pieces.update(word[start : start + length] for length in range(1, _LONGEST_CODE + 1))
    return pieces


@remembered()
def _products_by_code(book: Rulebook) -> dict[str, list[str]]:
    """By the codes that stand for them in names: their own, and their weeklies'."""
    found = defaultdict(list)
    for code, product in book.products.items():
        found[code].append(code)
        if product["weekly_code"]:
            for week in WEEKS:
                found[f"{product['weekly_code']}{week}"].append(code)
    return dict(found)
