"""Sorting a file's rows: each one that is not empty becomes a record, a fault, or a skipped row with its reason."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
from refdata.files.formats import delimited
from refdata.files.formats.sheets import OpenQuote
from refdata.files.reading import spreadsheet_damage
from refdata.files.reading.cells import CellReader, Type, trimmed
from refdata.files.reading.layouts import DoubledColumns, Header
from refdata.files.reading.row_lengths import Line, length_faults
from refdata.files.reading.table import FileRow, Table
from refdata.files.reading.table_finding import Source
from refdata.files.reading.unused_rows import Skip, column_letters
from refdata.notation import name_some, shorten

_TOTALS = re.compile(
    r"\b((sub|grand)?totals?|sum|count|average|(zwischen|gesamt|end)?summe|(ins)?gesamt|(gesamt|teil)?ergebnis|anzahl"
    r"|mittelwert|durchschnitt)\b",
    re.IGNORECASE,
)
#: What a totals row has beside its label, such as "79.3" or "2 markets".
_FIGURE = re.compile(r"[-+(]?[0-9][0-9.,'\s]*\)?(\s[^\W\d]+)?")
#: With this many cells beside the table and none in it, a row is more likely to have slipped than to be a note.
SLIPPED_CELLS = 3
#: For asking whether a text is a value at all.
_LENIENT = CellReader(decimal_mark=".", date_order="dmy")


@dataclass(frozen=True)
class Filter:
    """Rows are skipped unless a column has a value that passes."""

    column: str
    passes: Callable[[str], bool]
    why: Skip


@dataclass
class _Part:
    """A header and the rows below it."""

    header: Header
    #: The header's cells, with the empty ones at its end.
    width: int
    lines: list[Line] = field(default_factory=list)


def check_header(header: Header) -> None:
    if sum(map(bool, header.headings)) > limits.COLUMNS:
        raise BadFile([Fault(limits.too_many_columns(), header.number)])
    if twice := [name for name, count in Counter(header.names).items() if name and count > 1]:
        message = _("The header has this column twice: %(headings)s.")
        faults = []
        for name in twice:
            headings = [heading for heading, each in zip(header.headings, header.names, strict=True) if each == name]
            faults.append(Fault(message % {"headings": name_some([*map(shorten, headings)])}, header.number, name))
        raise DoubledColumns(faults)


class Body:
    def __init__(self, table: Table, source: Source, filters: Sequence[Filter], known: Container[str]) -> None:
        self.table = table
        self.account = table.account
        self.source = source
        self.filters = filters
        self.known = known

    def rows(self) -> list[FileRow]:
        """The rows that are records, with their cells as yet unread."""
        found = []
        for part in self._parts():
            self.account.unused_headings |= dict.fromkeys(part.header.unknown)
            for line in self._of_sound_length(part):
                found.append(self._row(part.header, line))
        return found

    def _fault(self, number: int, message: str) -> None:
        self.table.faults.append(Fault(message, number))

    def _parts(self) -> list[_Part]:
        first = self.table.header
        parts: list[_Part] = []
        for number, cells in self.source.rows():
            texts = [trimmed(cell) for cell in cells]
            line = Line(number, cells, texts)
            if cells and isinstance(cells[-1], OpenQuote):
                self._fault(number, delimited.open_quote())
            elif not any(texts):
                continue
            elif number < first.number:
                self._above_header(line)
            elif number == first.number:
                parts.append(_Part(first, len(cells)))
            elif first.layout.may_be_header(texts) and (header := self._further_header(line, parts[-1].header)):
                parts.append(_Part(header, len(cells)))
            elif self._is_record(parts[-1].header, line):
                parts[-1].lines.append(line)
        return parts

    def _above_header(self, line: Line) -> None:
        if self.source.delimiter and self._is_header_with_another_separator(line):
            message = _("This header has another separator than the one in row %(row)s. Load the parts one by one.")
            self._fault(line.number, message % {"row": self.table.header.number})
        elif _reads_as_record(self.table.header, line):
            message = _("This looks like data, but stands above the header in row %(row)s.")
            self._fault(line.number, message % {"row": self.table.header.number})
        else:
            self.account.skip(line.number, Skip.ABOVE_HEADER)

    def _is_header_with_another_separator(self, line: Line) -> bool:
        headings = re.split(f"[{delimited.DELIMITERS}]", ",".join(line.texts))
        return Header.of(self.table.header.layout, line.number, headings).fits

    def _further_header(self, line: Line, current: Header) -> Header | None:
        """Where files were joined. One that lacks a column is a fault, as it would be at the top."""
        header = replace(Header.of(current.layout, line.number, line.cells), unheaded=current.unheaded).above([])
        if header.fits or header.headings == current.headings:
            check_header(header)
            self.account.skip(line.number, Skip.HEADER)
            return header
        if 2 * len(header.columns) >= sum(map(bool, line.texts)):
            raise BadFile([Fault(header.mismatch(header.layout), line.number)])
        return None

    def _is_record(self, header: Header, line: Line) -> bool:
        in_table = [line.texts[index] for index in header.columns.values() if index < len(line.texts)]
        if self.source.delimiter and not self._quotes_are_sound(header, line):
            return False
        if label := self._totals_label(line, in_table):
            self._fault(line.number, _("This is a totals row (“%(label)s”). Remove it.") % {"label": shorten(label)})
            return False
        if not any(in_table):
            self._beside_table(header, line)
            return False
        for each in self.filters:
            value = line.text_at(header.columns.get(each.column)).upper()
            if not each.passes(value):
                self.account.skip(line.number, each.why, value)
                return False
        return True

    def _quotes_are_sound(self, header: Header, line: Line) -> bool:
        """A stray quotation mark that a later one closes swallows the rows in between."""
        for text in line.cells:
            if "\n" not in text:
                continue
            if self._has_swallowed_rows(header, text):
                self._fault(line.number, delimited.open_quote())
                return False
            self.account.several_lines.append(line.number)
        return True

    def _has_swallowed_rows(self, header: Header, text: str) -> bool:
        """Whether a further line begins as a row does. Where a whole row's separators are there, less will do."""
        delimiter = self.source.delimiter or ""
        is_long = text.count(delimiter) >= len(header.headings) - 1
        for further in text.split("\n")[1:]:
            cells = further.split(delimiter)
            fitting = []
            for name, index in header.columns.items():
                kind = header.layout.columns[name]
                if kind not in (Type.TEXT, Type.WORD) and index < len(cells) and cells[index].strip():
                    fitting.append(self._is_value(cells[index].strip(), kind))
            if any(fitting) and (is_long or (all(fitting) and delimiter in text)):
                return True
        return False

    def _is_value(self, text: str, kind: Type) -> bool:
        if kind is Type.CODE:
            return text.upper() in self.known or (text.isupper() and " " not in text)
        try:
            _LENIENT.read(text, kind)
        except ValueError:
            return False
        return True

    def _totals_label(self, line: Line, in_table: list[str]) -> str | None:
        """A company may be called Total, but its row has more in it than figures."""
        label = next(text for text in line.texts if text)
        if len(label) > 40 or not _TOTALS.search(label) or label.upper() in self.known:
            return None
        others = [text for text in in_table if text and text != label]
        if not others and label not in in_table:
            return None
        return label if all(map(_FIGURE.fullmatch, others)) else None

    def _beside_table(self, header: Header, line: Line) -> None:
        unheaded = [text for index, text in enumerate(line.texts) if text and not header.has_heading(index)]
        if len(unheaded) >= SLIPPED_CELLS:
            self._fault(line.number, _("The row's cells are all beside the table, and none is under a heading."))
        else:
            self.account.skip(line.number, Skip.NOTE)

    def _of_sound_length(self, part: _Part) -> list[Line]:
        """Only a text file's rows have lengths. A sheet's cells stay in their columns."""
        if self.source.delimiter is None:
            return part.lines
        faults = length_faults(part.header, part.width, part.lines, self.source.delimiter, self.account)
        for number, message in faults.items():
            self._fault(number, message)
        return [line for line in part.lines if line.number not in faults]

    def _row(self, header: Header, line: Line) -> FileRow:
        if line.number in self.source.hidden_rows:
            self.account.hidden.append(line.number)
        if len(line.texts) > len(header.headings) or header.has_gaps:
            for index, text in enumerate(line.texts):
                if text and not header.has_heading(index):
                    self._note_unheaded(header, line, index)
        values: dict[str, Any] = {}
        for name, index in header.columns.items():
            if index < len(line.cells):
                values[name] = line.cells[index]
            elif self.source.delimiter is None:
                values[name] = None
        return FileRow(number=line.number, values=values, header=header)

    def _note_unheaded(self, header: Header, line: Line, index: int) -> None:
        if header.layout.refuses_unknown and not header.ignores_place(index):
            message = _("Column %(letter)s has no heading. Give it one, or ignore it (--column '#%(place)s=').")
            self._fault(line.number, message % {"letter": column_letters(index), "place": index + 1})
        self.account.unheaded[index].append(line.number)


def _reads_as_record(header: Header, line: Line) -> bool:
    """Whether the row has a fitting value in each needed column, with a date, number or code among them."""
    required = "|".join(header.layout.required).split("|")
    needed = {name: index for name, index in header.columns.items() if name in required}
    kinds = [header.layout.columns[name] for name in needed]
    codes = [line.text_at(index) for kind, index in zip(kinds, needed.values(), strict=True) if kind is Type.CODE]
    if set(kinds) <= {Type.TEXT, Type.CODE, Type.WORD} and not (codes and all(map(str.isupper, codes))):
        return False
    try:
        for kind, index in zip(kinds, needed.values(), strict=True):
            if not line.text_at(index) or _LENIENT.read(line.cells[index], kind) is None:
                return False
            if kind is Type.CODE and not spreadsheet_damage.PLAIN_CODE.fullmatch(line.texts[index]):
                return False
    except ValueError:
        return False
    return True
