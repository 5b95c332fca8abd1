"""Band tables as they arrive when copied from a circular or a spreadsheet.

A line that looks like a band or a term's heading is read or refused. Any other line is passed over, and named.
"""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.files import numbers
from refdata.files.errors import BadFile, Fault
from refdata.files.pasted_lines import NUMBER, LineReader, PrintedBand
from refdata.files.pasted_terms import Heading, names_a_time, read_headings
from refdata.models.base import Document
from refdata.notation import shorten, show_number, uses_decimal_comma

_LONGEST_LINE = 1000

Cells = tuple[str, str | None, str]


@dataclass
class PastedTable:
    #: The limit in the table's heading: None for the last term, and also where no heading was copied.
    months: int | None
    bands: list[Document] = field(default_factory=list)


@dataclass(frozen=True)
class Paste:
    tables: list[PastedTable]
    #: The lines, or parts of a heading, of which nothing is in the tables.
    passed_over: list[str]


@dataclass(frozen=True)
class _Headed:
    heading: Heading
    row: int
    line: str


def read_tables(text: str) -> list[PastedTable]:
    """The tables in the text, which may stand below or beside each other. Each begins with its band from 0."""
    return read_paste(text).tables


def read_paste(text: str) -> Paste:
    lines = [_without_markup(line) for line in text.splitlines()]
    collector = _Collector(LineReader(_decimal_mark(lines)))
    faults = []
    for row, line in enumerate(lines, 1):
        try:
            collector.read(row, line)
        except ValueError as error:
            faults.append(Fault(str(error), row))
    if not faults and not collector.tables:
        raise BadFile(_("No bands were found. Give one to a line: from, to and interval."))
    faults = faults or collector.settle_limits()
    if faults:
        raise BadFile(faults)
    return Paste(collector.tables, list(dict.fromkeys(collector.passed_over)))


class _Collector:
    """Gives each heading and band to its table."""

    def __init__(self, reader: LineReader) -> None:
        self.reader = reader
        self.tables: list[PastedTable] = []
        self.passed_over: list[str] = []
        #: By the table's place in `tables`.
        self._headings: dict[int, _Headed] = {}
        self._waiting: list[_Headed] = []
        #: The place of the table that was last seen in each column.
        self._columns: dict[int, int] = {}

    def read(self, row: int, line: str) -> None:
        is_read = self._read_headings(row, line) if names_a_time(line) else self._read_bands(line)
        if not is_read and re.search(r"\w", line):
            self.passed_over.append(" ".join(line.split()))

    def _open_columns(self) -> list[int]:
        """Those whose table has not reached its last band."""
        return [column for column in sorted(self._columns) if self._last_bound(column)]

    def _last_bound(self, column: int) -> str:
        if column not in self._columns:
            return ""
        return self.tables[self._columns[column]].bands[-1]["upper"] or ""

    def _read_headings(self, row: int, line: str) -> bool:
        """A table that goes on after a page break has its heading again."""
        headings, rest = read_headings(line)
        if headings and re.search("[0-9]", rest):
            self.passed_over.append(" ".join(rest.split()))
        in_use = [self._headings.get(self._columns[column]) for column in self._open_columns()]
        known = {headed.heading for headed in (*in_use, *self._waiting) if headed}
        self._waiting += [_Headed(heading, row, line) for heading in headings if heading not in known]
        return bool(headings)

    def _read_bands(self, line: str) -> bool:
        open_columns = self._open_columns()
        continuing = [self._last_bound(column) for column in open_columns]
        bands = self.reader.bands(line, terms=len(open_columns) or len(self._waiting), continuing=continuing)
        if len(bands) == len(open_columns) and all(cells.lower != "0" for cells in bands.values()):
            bands = dict(zip(open_columns, bands.values(), strict=True))
        for column, cells in bands.items():
            self._add(column, cells)
        return bool(bands)

    def _add(self, column: int, cells: PrintedBand) -> None:
        lower = cells.lower or self._implied_lower(column, cells)
        if self._begins_a_table(column, lower):
            headed = self._waiting.pop(0) if self._waiting else None
            self._columns[column] = len(self.tables)
            if headed:
                self._headings[len(self.tables)] = headed
            self.tables.append(PastedTable(headed.heading.months if headed else None))
        band = {"lower": lower, "upper": cells.upper, "interval": cells.interval}
        self.tables[self._columns[column]].bands.append(band)

    def _implied_lower(self, column: int, cells: PrintedBand) -> str:
        """“Up to 10” begins where “up to 5” above it ended."""
        bound = self._last_bound(column)
        if bound and cells.upper and not self._waiting and Decimal(cells.upper) > Decimal(bound):
            return bound
        return "0"

    def _begins_a_table(self, column: int, lower: str) -> bool:
        if column not in self._columns:
            return True
        bands = self.tables[self._columns[column]].bands
        return lower == "0" and any(band["lower"] == "0" for band in bands)

    def settle_limits(self) -> list[Fault]:
        """“More than 12 months” also says where the term before it ends. Returns the headings that do not fit."""
        faults = []
        limits = {table.months for table in self.tables}
        for place, headed in self._headings.items():
            follows = headed.heading.follows
            if not follows or limits.intersection(follows):
                continue
            if place == 0:
                self.passed_over.append(" ".join(headed.line.split()))
            elif self.tables[place - 1].months is None:
                self.tables[place - 1].months = follows[0]
            else:
                faults.append(_fault(_("“%(text)s” does not begin where the term before it ends."), headed))
        used = {headed.heading for headed in self._headings.values()}
        for headed in self._waiting:
            if headed.heading in used:
                continue
            if headed.heading.months and headed.heading.months in limits:
                self.passed_over.append(" ".join(headed.line.split()))
            else:
                faults.append(_fault(_("“%(text)s” names a term for which no table follows."), headed))
        return faults


def _fault(message: str, headed: _Headed) -> Fault:
    return Fault(message % {"text": shorten(" ".join(headed.line.split()), 80)}, headed.row)


def _decimal_mark(lines: list[str]) -> str | None:
    words = []
    for line in lines:
        if not re.search(r"[^\W\d]{4}", line):
            words += re.findall(NUMBER, line)
    usual = numbers.COMMA if uses_decimal_comma() else numbers.POINT
    other_mark = numbers.POINT if usual == numbers.COMMA else numbers.COMMA
    return numbers.decimal_mark(words, None if any(other_mark in word for word in words) else usual)


def _without_markup(line: str) -> str:
    line = re.sub(rf"~~.*?~~|{NUMBER} +(?=<u>)", "", line[:_LONGEST_LINE])  # What an amendment struck out.
    line = re.sub(r"</?u>|\$", "", line)
    line = re.sub(r"\\leq?|<=|⩽", "≤", line)
    return line.replace(">=", "≥").replace("\u00a0", " ")


def as_text(bands: list[Document]) -> str:
    """A band table in aligned columns, which `read_tables` reads back."""
    rows = ([show_number(band[name] or "–") for name in ("lower", "upper", "interval")] for band in bands)
    return "\n".join(f"{lower:<9} {upper:<9} {interval}" for lower, upper, interval in rows)
