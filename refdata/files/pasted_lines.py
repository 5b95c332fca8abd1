"""One line of a pasted band table, which holds a band of each table that stands on it."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.files import numbers
from refdata.notation import plain, shorten

NUMBER = r"[0-9.,][0-9.,'’]*"
_STRIKE = r"\b(?:EP|AP|strike)\b"
_GAP = r"[\s;|]"
_OPEN_END = ("-", "–", "—", "∞")
_HAS_INEQUALITY = re.compile(rf"[<>≤≥]\s*{_STRIKE}|{_STRIKE}\s*[≤<>≥]", re.IGNORECASE)
_RANGE = (
    rf"(?:(?P<below>{NUMBER})\s*<\s*{_STRIKE}(?:\s*≤\s*(?P<and_up_to>{NUMBER}))?"
    rf"|(?:{_STRIKE})?\s*>\s*(?P<above>{NUMBER})(?:\s*(?:and|und)?\s*(?:{_STRIKE})?\s*[≤–-]\s*(?P<to>{NUMBER}))?"
    rf"|(?:{_STRIKE})?\s*≤\s*(?P<up_to>{NUMBER})"
    rf"|(?P<start>{NUMBER}) *[≤–-] *(?P<end>{NUMBER}))"
)
_RANGE_AND_INTERVAL = re.compile(rf"{_GAP}*{_RANGE}{_GAP}+(?P<intervals>{NUMBER})", re.IGNORECASE)
_RANGE_AND_INTERVALS = re.compile(rf"{_GAP}*{_RANGE}(?P<intervals>(?:{_GAP}+{NUMBER})+){_GAP}*", re.IGNORECASE)
_MOST_TABLES = 12


class PrintedBand(NamedTuple):
    #: None where only the upper bound is printed.
    lower: str | None
    upper: str | None
    interval: str


class LineReader:
    def __init__(self, mark: str | None) -> None:
        self.mark = mark

    def bands(self, line: str, *, terms: int, continuing: Sequence[str]) -> dict[int, PrintedBand]:
        """The line's bands, by the position of their table from the left.

        `terms` is how many terms stand side by side, and `continuing` has the bound at which each open table stands.
        """
        text = _with_signs(line)
        if not re.search("[0-9]", text):
            return {}
        if _HAS_INEQUALITY.search(text):
            found = self._ranges(text, terms)
        elif re.search(r"[^\W\d]{4}", text):
            ends_like_a_band = re.search(rf"[0-9]{_GAP}+{NUMBER}{_GAP}*$", text) and len(text.split()) <= 6
            found = None if ends_like_a_band else {}
        elif re.search("[<>≤≥]", text) or self._begins_with_a_span(text):
            found = self._ranges(text, terms)
        elif re.match(rf"{_GAP}*[-+]?[.,]?[0-9]", text):
            found = self._columns(text, terms, continuing)
        else:
            found = {}
        if found is None:
            message = _("“%(text)s” is not a band: from, to and interval.")
            raise ValueError(message % {"text": shorten(" ".join(line.split()))})
        return {column: self._spelled_plainly(cells) for column, cells in found.items()}

    def _number(self, text: str) -> Decimal:
        return numbers.read_number(text, self.mark)

    def _spelled_plainly(self, cells: PrintedBand) -> PrintedBand:
        lower = plain(self._number(cells.lower)) if cells.lower else None
        upper = plain(self._number(cells.upper)) if cells.upper and cells.upper not in _OPEN_END else None
        return PrintedBand(lower, upper, plain(self._number(cells.interval)))

    def _begins_with_a_span(self, text: str) -> bool:
        """As "2 - 4  0.1" does. In "400 - 20" the dash stands for an open end."""
        match = re.match(rf"{_GAP}*({NUMBER}) *[–-] *({NUMBER}){_GAP}+{NUMBER}", text)
        return match is not None and self._number(match[1]) < self._number(match[2])

    def _ranges(self, text: str, terms: int) -> dict[int, PrintedBand] | None:
        """Each table prints its own range, or one range has an interval for each term."""
        shared = _RANGE_AND_INTERVALS.fullmatch(text)
        intervals = re.findall(NUMBER, shared["intervals"]) if shared else []
        if shared and len(intervals) == terms > 1:
            return {column: _cells(shared, interval) for column, interval in enumerate(intervals)}
        indent = text[: len(text) - len(text.lstrip())]
        first = indent.count("\t") // 2  # The table to the left may have ended.
        found: dict[int, PrintedBand] = {}
        position = 0
        while match := _RANGE_AND_INTERVAL.match(text, position):
            found[first + len(found)] = _cells(match, match["intervals"])
            position = match.end()
        return None if text[position:].strip(" \t;|") else found

    def _columns(self, text: str, terms: int, continuing: Sequence[str]) -> dict[int, PrintedBand] | None:
        cells = [cell.strip() for cell in re.split(r"[\t;|]", text.strip(" |"))]
        words = " ".join(cells).split()
        if len(words) == 2 and cells[0]:
            return {0: PrintedBand(words[0], None, words[1])}
        if len(words) == 3 and cells[0] and cells[1:2] != [""]:
            return {0: PrintedBand(*words)}
        if len(cells) == 1:
            return self._spaced(words, continuing) or _shared_bounds(words, terms)
        while not cells[-1]:
            cells.pop()
        return _shared_bounds(cells, terms) or _triples(cells) or self._spaced(words, continuing)

    def _spaced(self, words: list[str], continuing: Sequence[str]) -> dict[int, PrintedBand] | None:
        """Spaces do not show an empty cell, but each band must begin where its table stands."""
        if len(words) > 3 * _MOST_TABLES:
            return None
        readings = self._readings(words, continuing or ["0"] * (len(words) // 3))
        return dict(enumerate(readings[0])) if len(readings) == 1 else None

    def _readings(self, words: list[str], bounds: Sequence[str]) -> list[list[PrintedBand]]:
        if not words and not bounds:
            return [[]]
        if len(words) < 2 or not bounds or words[0] in _OPEN_END or plain(self._number(words[0])) != bounds[0]:
            return []
        found = []
        for rest in self._readings(words[2:], bounds[1:]):
            found.append([PrintedBand(words[0], None, words[1]), *rest])
        if len(words) > 2 and (words[1] in _OPEN_END or self._number(words[1]) > self._number(words[0])):
            for rest in self._readings(words[3:], bounds[1:]):
                found.append([PrintedBand(*words[:3]), *rest])
        return found


def _with_signs(line: str) -> str:
    """The line with signs for the words that state a range, and without its currency."""
    text = re.sub(r"\b(?:EUR|CHF|USD|GBP|GBX|from|von)\b|€", " ", line, flags=re.IGNORECASE)
    text = re.sub(r"\b(?:exercise price|strike price|Ausübungspreis)\b", "EP", text, flags=re.IGNORECASE)
    text = re.sub(r"\b(?:up to|to|bis)\b(?: (?:and including|einschließlich|zu)\b)?", "≤", text, flags=re.IGNORECASE)
    return re.sub(r"\b(?:above|over|more than|über|mehr als)\b", ">", text, flags=re.IGNORECASE)


def _cells(match: re.Match[str], interval: str) -> PrintedBand:
    lower = match["below"] or match["above"] or match["start"]
    upper = match["and_up_to"] or match["to"] or match["up_to"] or match["end"]
    return PrintedBand(lower, upper, interval)


def _triples(cells: list[str]) -> dict[int, PrintedBand] | None:
    if len(cells) % 3:
        return None
    found = {}
    for start in range(0, len(cells), 3):
        lower, upper, interval = cells[start : start + 3]
        if lower and interval:
            found[start // 3] = PrintedBand(lower, upper, interval)
        elif lower or upper or interval:
            return None
    return found


def _shared_bounds(cells: list[str], terms: int) -> dict[int, PrintedBand] | None:
    """From and to, and then an interval for each term."""
    if terms < 2 or len(cells) != terms + 2 or not cells[0] or not all(cells[2:]):
        return None
    return {column: PrintedBand(cells[0], cells[1], interval) for column, interval in enumerate(cells[2:])}
