"""The one reader for every file that the product takes: text or a workbook in, typed rows and located faults out."""

import re
from collections.abc import Container, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile, Fault
from refdata.files.reading import noise, spreadsheet_damage
from refdata.files.reading.cells import CellReader, trimmed
from refdata.files.reading.layouts import Header, Layout, UnknownHeadings
from refdata.files.reading.options import ReadOptions
from refdata.files.reading.row_sorting import Body, Filter, check_header
from refdata.files.reading.spellings import DECIMAL_MARKS, cell_reader
from refdata.files.reading.table import FileRow, Table
from refdata.files.reading.table_finding import HEADER_WITHIN, RawRows, Source, find_table
from refdata.files.reading.unused_rows import Skip
from refdata.notation import name_some, plain, shorten
from refdata.progress import track

__all__ = ["DECIMAL_MARKS", "HEADER_WITHIN", "FileRow", "RawRows", "ReadOptions", "Table", "read"]

_MOST_FAULTS = 10_000
#: Columns in which people write sentences. They are stored as one line.
_PROSE = ("reason", "source")
_LINE_BREAK = re.compile(r"(?<!\s)\s*?[\r\n]\s*")
#: The rules themselves round these to eight decimals.
_ROUNDED = ("r_factor",)


def read(
    content: bytes,
    layouts: Sequence[Layout],
    options: ReadOptions | None = None,
    *,
    known: Container[str] = (),
    skip_unknown: bool = False,
) -> Table:
    """Read a file as the layout that fits it. Faults in cells are collected, so that callers can add theirs.

    A `known` code is real however odd it looks. With `skip_unknown`, rows of any other product are skipped unread.
    """
    options = options or ReadOptions()
    remarks: list[str] = []
    layouts = _as_matched(layouts, options)
    source, header = find_table(content, layouts, options, remarks)
    header = _unless_taken_for_foreign(header, source, layouts[0]).above(source.rows())
    _check_first_header(header, layouts[0])

    filters = []
    if only := header.layout.only:
        filters.append(Filter(only[0], only[1].__eq__, Skip.OTHER_TYPE))
    if options.selects_product and (wanted := options.given.get("product")):
        filters.append(Filter("product", lambda code: code == wanted or _is_at_fault(code), Skip.OTHER_PRODUCT))
    if skip_unknown:
        filters.append(Filter("product", lambda code: code in known or _is_at_fault(code), Skip.UNKNOWN_PRODUCT))
    table = Table(header, remarks)
    table.rows = Body(table, source, filters, known).rows()
    reader = cell_reader(table, source, options, known)
    for row in track(table.rows, "Reading"):
        _convert(table, row, reader)
        if len(table.faults) > _MOST_FAULTS:
            message = _("Reading stopped at row %(row)s, after the limit of %(limit)s errors.")
            raise BadFile([Fault(message % {"row": row.number, "limit": _MOST_FAULTS}), *table.faults])
    for column, value in options.given.items():
        _fill_in(table, column, value)

    table.skipped = table.account.skipped_count
    table.remarks.extend(table.account.remarks())
    if table.account.skips_data and not table.rows and not table.faults:
        raise BadFile(" ".join([_("None of the file's rows was read."), *table.account.remarks()]))
    return table


def _is_at_fault(code: str) -> bool:
    """Such a row may well be about one of our products, so it is reported and not skipped."""
    return not code or spreadsheet_damage.looks_converted(code)


def _as_matched(layouts: Sequence[Layout], options: ReadOptions) -> list[Layout]:
    ours = {name for layout in layouts for name in layout.columns}
    for _heading, column in options.columns:
        if column and not any(layout.column(column) for layout in layouts):
            message = _("There is no column %(column)s to match a heading to. The columns are: %(names)s.")
            raise BadFile(message % {"column": column, "names": name_some(sorted(ours), 50)})
    return [layout.with_options(options) for layout in layouts]


def _unless_taken_for_foreign(header: Header, source: Source, main: Layout) -> Header:
    """A user's own column can have the heading by which somebody else's list is known. The values tell."""
    layout = header.layout
    if not (header.fits and layout.only and layout.only_values):
        return header
    index = header.columns[layout.only[0]]
    for number, cells in source.rows():
        if number > header.number and index < len(cells) and layout.only_values.fullmatch(trimmed(cells[index])):
            return header
    return Header(main, header.number, header.headings)


def _check_first_header(header: Header, main: Layout) -> None:
    if not header.headings:
        raise BadFile(_("The file is empty. Expected the columns %(expected)s.") % {"expected": main.expected()})
    check_header(header)
    if absent := header.absent_matches:
        message = _("The file has no heading %(names)s. It has: %(found)s.")
        raise UnknownHeadings(message % {"names": name_some(absent), "found": header.found}, header)
    if not header.fits:
        raise UnknownHeadings(" ".join([header.mismatch(main), *header.remedies()]), header)


def _convert(table: Table, row: FileRow, reader: CellReader) -> None:
    columns = table.header.layout.columns
    cells = dict(row.values)
    for name, cell in cells.items():
        if name in _PROSE and isinstance(cell, str) and _LINE_BREAK.search(cell.strip()):
            cell = type(cell)(_LINE_BREAK.sub(" ", cell))
            table.account.joined.append(row.number)
        try:
            value = reader.read(cell, columns[name], name)
        except ValueError as error:
            if name == "name" and cell == cells.get("product") == "NA":  # Many products are named by their code.
                continue
            table.fault(row, name, str(error))
            del row.values[name]
            row.unread += (name,)
            continue
        if isinstance(value, Decimal):
            value = _without_noise(table, row, name, value)
        elif isinstance(value, list):
            value = sorted({_without_noise(table, row, name, each) for each in value})
        row.values[name] = value


def _without_noise(table: Table, row: FileRow, column: str, number: Decimal) -> Decimal:
    if not noise.may_have_noise(number):
        return number
    meant = noise.rounded(number) if column in _ROUNDED else noise.before_float32(number)
    if meant != number:
        table.account.rounded.append((row.number, f"{plain(number)} → {plain(meant)}"))
    return meant


def _fill_in(table: Table, column: str, value: object) -> None:
    """A file that has the column after all must agree, since either of the two may be the mistake."""
    for row in table.rows:
        if row.values.get(column) not in (None, value):
            values = {"found": shorten(str(row.values[column])), "given": value}
            table.fault(row, column, _("The file has %(found)s here, but %(given)s was given.") % values)
        elif column not in row.unread:
            row.values[column] = value
