"""Finding the table in a file: its sheet or separator, and its first header."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.dates import SERIAL_EPOCH
from refdata.files.errors import BadFile, Fault
from refdata.files.formats import delimited, unpacking, workbook
from refdata.files.formats.sheets import OpenQuote
from refdata.files.reading.cells import trimmed
from refdata.files.reading.layouts import Header, Layout
from refdata.files.reading.options import ReadOptions
from refdata.notation import name_some

#: How many rows that are not empty are searched for the header: at first, and if that finds none.
HEADER_WITHIN = 50
HEADER_AT_LAST_WITHIN = 2000
RawRows = Iterable[tuple[int, Sequence[Any]]]


@dataclass
class Source:
    """One way to see the file as rows of cells: a sheet, or the text cut at one separator."""

    name: str
    rows: Callable[[], RawRows]
    #: None for a sheet.
    delimiter: str | None = None
    hidden_rows: set[int] = field(default_factory=set)
    epoch: date = SERIAL_EPOCH


def find_table(
    content: bytes, layouts: Sequence[Layout], options: ReadOptions, remarks: list[str]
) -> tuple[Source, Header]:
    """The header is the likeliest row if none fits."""
    content = unpacking.unpacked(content, remarks)
    if workbook.is_workbook(content):
        return _from_workbook(content, layouts, options.sheet, remarks)
    text = delimited.decode(content, options.encoding, remarks)
    sources = [Source(each, partial(delimited.rows, text, each), each) for each in delimited.candidates(text)]
    source, header = max(_headers(sources, layouts), key=lambda pair: pair[1].rank)
    if not header.fits:
        unpacking.refuse_markup(text)
        for number, cells in islice(source.rows(), HEADER_WITHIN):
            if cells and isinstance(cells[-1], OpenQuote):
                raise BadFile([Fault(delimited.open_quote(), number)])
    return source, header


def _from_workbook(
    content: bytes, layouts: Sequence[Layout], wanted: str | None, remarks: list[str]
) -> tuple[Source, Header]:
    sheets = workbook.visible_sheets(content)
    if not sheets:
        raise BadFile(_("The workbook has no visible sheet."))
    if wanted and wanted not in sheets:
        message = _("The workbook has no such sheet. Its visible sheets are: %(names)s.")
        raise BadFile(message % {"names": name_some(list(sheets))})
    sources = []
    for name, sheet in sheets.items():
        if name == (wanted or name):
            sources.append(Source(name, sheet.rows.__iter__, hidden_rows=sheet.hidden_rows, epoch=sheet.epoch))
    found = _headers(sources, layouts)
    fitting = [source.name for source, header in found if header.fits]
    if len(fitting) > 1:
        message = _("More than one sheet has these columns: %(names)s. Choose the sheet (--sheet).")
        raise BadFile(message % {"names": name_some(fitting)})
    source, header = max(found, key=lambda pair: pair[1].rank)
    if len(sheets) > 1:
        remarks.append(_("Only the sheet “%(name)s” was read.") % {"name": source.name})
    return source, header


def _headers(sources: list[Source], layouts: Sequence[Layout]) -> list[tuple[Source, Header]]:
    found = [(source, _header(source, layouts, HEADER_WITHIN)) for source in sources]
    if any(header.fits for _source, header in found):
        return found
    further = [(source, _header(source, layouts, HEADER_AT_LAST_WITHIN)) for source in sources]
    return further if any(header.fits for _source, header in further) else found


def _header(source: Source, layouts: Sequence[Layout], within: int) -> Header:
    """The first row that fits, because whatever is above the header is no data."""
    best = Header(layouts[0], 0, [])
    for number, cells in islice(_not_empty(source.rows()), within):
        for layout in layouts:
            header = Header.of(layout, number, cells[: limits.LAST_COLUMN + 1])
            if header.rank > best.rank:
                best = header
        if best.fits:
            break
    return best


def _not_empty(rows: RawRows) -> Iterator[tuple[int, Sequence[Any]]]:
    return (row for row in rows if any(map(trimmed, row[1])))
