"""The one reader for every file that the product takes: text or a workbook in, typed rows and located faults out."""

from collections.abc import Container, Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.files import dates, numbers
from refdata.files.errors import BadFile
from refdata.files.reading import spreadsheet_damage
from refdata.files.reading.cells import CellReader, Type, split_numbers, trimmed
from refdata.files.reading.layouts import Header, Layout, UnknownHeadings
from refdata.files.reading.options import ReadOptions
from refdata.files.reading.row_sorting import Body, Filter, check_header
from refdata.files.reading.table import FileRow, Table
from refdata.files.reading.table_finding import HEADER_WITHIN, RawRows, Source, find_table
from refdata.files.reading.unused_rows import Skip
from refdata.notation import name_some
from refdata.progress import track

__all__ = ["DECIMAL_MARKS", "HEADER_WITHIN", "FileRow", "RawRows", "ReadOptions", "Table", "read"]

DECIMAL_MARKS = {"point": numbers.POINT, "comma": numbers.COMMA}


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
    header = _unless_taken_for_foreign(header, source, layouts[0])
    _check_first_header(header, layouts[0])

    filters = []
    if only := header.layout.only:
        filters.append(Filter(only[0], only[1].__eq__, Skip.OTHER_TYPE))
    if skip_unknown:
        filters.append(Filter("product", lambda code: code in known or _is_at_fault(code), Skip.UNKNOWN_PRODUCT))
    table = Table(header, remarks)
    table.rows = Body(table, source, filters, known).rows()
    reader = _cell_reader(table, source, options, known)
    for row in track(table.rows, "Reading"):
        _convert(table, row, reader)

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
    return [layout.with_matches(options.columns) for layout in layouts]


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
        hint = _("Rename the headings, or match them to the columns (--column theirs=ours).")
        raise UnknownHeadings(f"{header.mismatch(main)} {hint}", header)


def _cell_reader(table: Table, source: Source, options: ReadOptions, known: Container[str]) -> CellReader:
    """How this file spells its values: as the user says, or else as its clear values show."""
    layout = table.header.layout
    spelled_numbers = list(_texts(layout, table.rows, Type.DECIMAL))
    for text in _texts(layout, table.rows, Type.DECIMALS):
        spelled_numbers += split_numbers(text)
    # Where commas separate the cells, the decimal mark is a point. But a quoted "1,000" may as well have a comma.
    has_commas = any("," in text for text in spelled_numbers)
    usual = numbers.POINT if source.delimiter == "," and not has_commas else None
    mark = DECIMAL_MARKS.get(options.decimal or "") or numbers.decimal_mark(spelled_numbers, usual)
    return CellReader(
        decimal_mark=mark,
        strict=bool(options.decimal),
        unsettled=() if options.decimal else numbers.unproven(spelled_numbers, mark),
        date_order=options.date_order or dates.date_order(_texts(layout, table.rows, Type.DATE)),
        order_given=bool(options.date_order),
        guarded=source.delimiter is not None,
        epoch=source.epoch,
        known=known,
    )


def _texts(layout: Layout, rows: Sequence[FileRow], kind: Type) -> Iterator[str]:
    cells = set()
    for name in (name for name in layout.columns if layout.columns[name] is kind):
        cells |= {row.values.get(name) for row in rows}
    return (trimmed(cell) for cell in cells if isinstance(cell, str))


def _convert(table: Table, row: FileRow, reader: CellReader) -> None:
    columns = table.header.layout.columns
    cells = dict(row.values)
    for name, cell in cells.items():
        try:
            row.values[name] = reader.read(cell, columns[name], name)
        except ValueError as error:
            if name == "name" and cell == cells.get("product") == "NA":  # Many products are named by their code.
                continue
            table.fault(row, name, str(error))
            del row.values[name]
            row.unread += (name,)
