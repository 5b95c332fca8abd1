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
#: How many cells of a file are tried as headings. A long one counts once more for every 20 characters.
_SEARCHED_CELLS = 1_000_000
_HEADING_LENGTH = 500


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
    budget = limits.Budget()
    sources = [Source(each, partial(delimited.rows, text, each, budget), each) for each in delimited.candidates(text)]
    try:
        source, header = max(_headers(sources, layouts), key=lambda pair: pair[1].rank)
    except BadFile:
        unpacking.refuse_markup(text)
        raise
    if not header.fits:
        unpacking.refuse_markup(text)
        for number, cells in islice(source.rows(), HEADER_WITHIN):
            if cells and isinstance(cells[-1], OpenQuote):
                raise BadFile([Fault(delimited.open_quote(), number)])
    delimited.check_cell_count(text, source.name)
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
    search = _Search(layouts)
    found = [(source, search.header(_first_rows(source, HEADER_WITHIN))) for source in sources]
    if any(header.fits for _source, header in found):
        return found
    further = []
    for source in sources:
        rows = filter(search.has_heading, _first_rows(source, HEADER_AT_LAST_WITHIN))
        further.append((source, search.header(rows)))
    return further if any(header.fits for _source, header in further) else found


class _Search:
    """The search for the header, with one allowance for all of a file's sheets."""

    def __init__(self, layouts: Sequence[Layout]) -> None:
        self.layouts = layouts
        self.searched = 0
        self.is_heading: dict[str, bool] = {}

    def header(self, rows: RawRows) -> Header:
        """The first row that fits, because whatever is above the header is no data."""
        best = Header(self.layouts[0], 0, [])
        for number, cells in rows:
            for layout in self.layouts:
                header = Header.of(layout, number, cells)
                self._count(5 + len(cells) + sum(map(len, header.headings)) // 20)
                if header.rank > best.rank:
                    best = header
            if best.fits:
                break
        return best

    def has_heading(self, row: tuple[int, Sequence[Any]]) -> bool:
        """A quick look, which spares most rows the full one."""
        for cell in row[1]:
            if not isinstance(cell, str) or len(cell) > _HEADING_LENGTH:
                continue
            if cell not in self.is_heading:
                self._count(1 + len(cell) // 20)
                self.is_heading[cell] = any(layout.column(trimmed(cell)) for layout in self.layouts)
            if self.is_heading[cell]:
                return True
        return False

    def _count(self, cells: int) -> None:
        self.searched += cells
        if self.searched > _SEARCHED_CELLS:
            message = _(
                "The search for the header reached its limit of %(limit)s cells. "
                "Remove what is not the table, or choose the sheet (--sheet)."
            )
            raise BadFile(message % {"limit": _SEARCHED_CELLS})


def _first_rows(source: Source, count: int) -> Iterator[tuple[int, Sequence[Any]]]:
    for number, cells in islice(_not_empty(source.rows()), count):
        yield number, cells[: limits.LAST_COLUMN + 1]


def _not_empty(rows: RawRows) -> Iterator[tuple[int, Sequence[Any]]]:
    return (row for row in rows if any(map(trimmed, row[1])))
