"""The one reader for every file that the product takes: CSV or xlsx in, typed rows and located faults out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from refdata.files import dates, delimited, limits, numbers, workbook
from refdata.files.cells import CellReader, Type, split_numbers, trimmed
from refdata.files.errors import BadFile, Fault
from refdata.files.layouts import Header, Layout
from refdata.notation import name_some, shorten
from refdata.progress import track

HEADER_WITHIN = 50
DECIMAL_MARKS = {"point": numbers.POINT, "comma": numbers.COMMA}
RawRows = Iterable[tuple[int, Sequence[Any]]]


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file that could be read in two ways."""

    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(slots=True)
class FileRow:
    number: int
    #: None for an empty cell. A column that is left out, or a cell that could not be read, has no entry.
    values: dict[str, Any]
    #: The columns whose cells could not be read.
    unread: tuple[str, ...] = ()


@dataclass
class Table:
    header: Header
    remarks: list[str]
    rows: list[FileRow] = field(default_factory=list)
    skipped: int = 0
    faults: list[Fault] = field(default_factory=list)

    def fault(self, row: FileRow, column: str, message: str) -> None:
        """Note a fault under the file's own heading, unless that cell has been reported as unreadable."""
        if column not in row.unread:
            heading = dict(zip(self.header.names, self.header.headings, strict=True)).get(column, column)
            self.faults.append(Fault(message, row.number, heading))

    def has(self, row: FileRow, *columns: str) -> bool:
        """Whether the row has all these values; each that it lacks is a fault."""
        lacking = [column for column in columns if row.values.get(column) is None]
        for column in lacking:
            self.fault(row, column, _("A value is needed here."))
        return not lacking

    def require_rows(self) -> None:
        """For market data, where a file with nothing in it means that its delivery went wrong."""
        if not self.rows and not self.faults:
            raise BadFile(_("The file has a header but no rows."))

    def raise_faults(self) -> None:
        if self.faults:
            raise BadFile(self.faults)


def read(content: bytes, layouts: Sequence[Layout], options: ReadOptions | None = None) -> Table:
    """Read a file as the layout that fits it. Faults in cells are collected, so that callers can add theirs."""
    options = options or ReadOptions()
    remarks: list[str] = []
    limits.check_size(len(content))
    if workbook.is_workbook(content):
        header, raw = _from_workbook(content, layouts, options.sheet, remarks)
        delimiter = None
    else:
        text = delimited.decode(content, options.encoding, remarks)
        found = {each: _header(delimited.rows(text, each), layouts) for each in delimited.candidates(text)}
        delimiter = max(found, key=lambda each: found[each].rank)
        header, raw = found[delimiter], delimited.rows(text, delimiter)
    _check_header(header, layouts[0], remarks)

    table = Table(header, remarks)
    body = list(_body(table, raw, pad=delimiter is None))
    # Where commas separate the cells, the decimal mark is a point unless the values show otherwise.
    usual = numbers.POINT if delimiter == "," else None
    reader = CellReader(
        decimal_mark=DECIMAL_MARKS.get(options.decimal or "") or _decimal_mark(header.layout, body, usual),
        strict=bool(options.decimal),
        date_order=options.date_order or dates.date_order(_texts(header.layout, body, Type.DATE)),
        guarded=delimiter is not None,
    )
    for row in track(body, "Reading"):
        _convert(table, row, reader)
    table.rows = body
    return table


def _header(rows: RawRows, layouts: Sequence[Layout]) -> Header:
    first_rows = islice((row for row in rows if any(map(trimmed, row[1]))), HEADER_WITHIN)
    found = [Header.of(layout, n, cells[: limits.COLUMNS + 1]) for n, cells in first_rows for layout in layouts]
    return max(found, key=lambda header: header.rank, default=Header(layouts[0], 0, []))


def _from_workbook(
    content: bytes, layouts: Sequence[Layout], wanted: str | None, remarks: list[str]
) -> tuple[Header, RawRows]:
    sheets = workbook.sheets(content)
    if not sheets or (wanted and wanted not in sheets):
        message = _("The workbook has no such sheet. Its visible sheets are: %(names)s.")
        raise BadFile(message % {"names": name_some(list(sheets))})
    headers = {name: _header(rows, layouts) for name, rows in sheets.items() if name == (wanted or name)}
    if len(fitting := [name for name, header in headers.items() if header.fits]) > 1:
        message = _("More than one sheet has these columns: %(names)s. Choose the sheet (--sheet).")
        raise BadFile(message % {"names": name_some(fitting)})
    name = max(headers, key=lambda name: headers[name].rank)
    if len(sheets) > 1:
        remarks.append(_("Only the sheet “%(name)s” was read.") % {"name": name})
    return headers[name], sheets[name]


def _check_header(header: Header, main: Layout, remarks: list[str]) -> None:
    if not header.headings:
        raise BadFile(_("The file is empty. Expected the columns %(expected)s.") % {"expected": main.expected()})
    if len(header.headings) > limits.COLUMNS:
        raise BadFile([Fault(limits.too_many_columns(), header.number)])
    if not header.fits:
        raise BadFile(header.mismatch(main))
    if twice := [name for name, count in Counter(header.names).items() if name and count > 1]:
        raise BadFile(Fault(_("The header has this column twice."), header.number, name) for name in twice)
    if header.unknown and not header.layout.foreign:
        remarks.append(_("These columns were ignored: %(names)s.") % {"names": name_some(header.unknown)})


def _body(table: Table, raw: RawRows, *, pad: bool) -> Iterator[FileRow]:
    """The rows below the header, with their cells as yet unread."""
    header, layout = table.header, table.header.layout
    width, above = len(header.headings), 0
    others: Counter[str] = Counter()
    for number, cells in raw:
        if number == header.number or not any(map(trimmed, cells)):
            continue
        if number < header.number:
            above += 1
            continue
        if [trimmed(cell) for cell in cells[:2]] == header.headings[:2]:
            table.skipped += 1  # The header again, as where two files were joined.
            continue
        padded = [*cells, *[None] * (width - len(cells))] if pad else cells
        row = FileRow(number, {name: cell for name, cell in zip(header.names, padded, strict=False) if name})
        if layout.only and (value := trimmed(row.values.get(layout.only[0])).upper()) != layout.only[1]:
            others[shorten(value, 10) or "?"] += 1
        elif not layout.foreign and any(map(trimmed, cells[width:])):
            message = _("The row has more cells than the header. Put quotes around a value that holds the separator.")
            table.faults.append(Fault(message, number))
        else:
            yield row
    if above:
        table.remarks.append(_("The header is in row %(row)s; the text above it was ignored.") % {"row": header.number})
    if others:
        table.skipped += others.total()
        counts = name_some([f"{value} ({count})" for value, count in others.most_common()])
        table.remarks.append(_("Rows of other types were skipped: %(counts)s.") % {"counts": counts})


def _texts(layout: Layout, rows: Sequence[FileRow], *types: Type) -> Iterator[str]:
    names = [name for name, kind in layout.columns.items() if kind in types]
    cells = {row.values.get(name) for row in rows for name in names}
    return (trimmed(cell) for cell in cells if isinstance(cell, str))


def _decimal_mark(layout: Layout, rows: Sequence[FileRow], usual: str | None) -> str | None:
    listed = [word for text in _texts(layout, rows, Type.DECIMALS) for word in split_numbers(text)]
    texts = [*_texts(layout, rows, Type.DECIMAL), *listed]
    # A quoted "1,000" may as well be a decimal comma, so the usual mark cannot settle that.
    return numbers.decimal_mark(texts, None if any("," in text for text in texts) else usual)


def _convert(table: Table, row: FileRow, reader: CellReader) -> None:
    for name, cell in list(row.values.items()):
        try:
            row.values[name] = reader.read(cell, table.header.layout.columns[name])
        except ValueError as error:
            table.fault(row, name, str(error))
            del row.values[name]
            row.unread += (name,)
