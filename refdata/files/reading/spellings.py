"""How a file spells its values: as the user says, or else as its clear values show."""

from collections.abc import Container

from django.utils.translation import gettext as _

from refdata.files import dates, numbers
from refdata.files.reading.cells import CellReader, Type, split_numbers, trimmed
from refdata.files.reading.options import ReadOptions
from refdata.files.reading.table import Table
from refdata.files.reading.table_finding import Source
from refdata.notation import name_some

DECIMAL_MARKS = {"point": numbers.POINT, "comma": numbers.COMMA}
#: Columns in which a thousand is usual and three decimals are not. Another column's decimal mark settles them.
_COUNTS = ("contract_size", "shares_before", "shares_after")
#: Columns of small numbers, about which the size of a price says nothing.
_SMALL = ("r_factor", "special_dividend", "regular_dividend", "tick_size")


def cell_reader(table: Table, source: Source, options: ReadOptions, known: Container[str]) -> CellReader:
    number_columns = _texts(table, Type.DECIMAL)
    for name, texts in _texts(table, Type.DECIMALS).items():
        number_columns[name] = {word for text in texts for word in split_numbers(text)}
    spelled_numbers = set().union(*number_columns.values())
    # Where commas separate the cells, the decimal mark is a point. But a quoted "1,000" may as well have a comma.
    has_commas = any("," in text for text in spelled_numbers)
    usual = numbers.POINT if source.delimiter == "," and not has_commas else None
    mark = DECIMAL_MARKS.get(options.decimal or "") or numbers.decimal_mark(spelled_numbers, usual)
    return CellReader(
        decimal_mark=mark,
        strict=bool(options.decimal),
        unsettled=() if options.decimal else _unsettled(table, number_columns, mark),
        date_order=options.date_order or dates.date_order(set().union(*_texts(table, Type.DATE).values())),
        order_given=bool(options.date_order),
        guarded=source.delimiter is not None,
        epoch=source.epoch,
        known=known,
    )


def _texts(table: Table, kind: Type) -> dict[str, set[str]]:
    """For each column of this type."""
    found = {}
    for name, each in table.header.layout.columns.items():
        if each is kind:
            cells = {row.values.get(name) for row in table.rows}
            found[name] = {trimmed(cell) for cell in cells if isinstance(cell, str)}
    return found


def _unsettled(table: Table, columns: dict[str, set[str]], mark: str | None) -> set[str]:
    """The texts whose digits `mark` would group, although that may be one value's slip."""
    doubtful = numbers.unproven(set().union(*columns.values()), mark)
    unsettled = set()
    for name, texts in columns.items():
        here = numbers.unproven(texts, mark) if name in _SMALL else doubtful & texts
        others = [each for other, each in columns.items() if other != name]
        if here and name in _COUNTS and mark in map(numbers.decimal_mark, others):
            here = numbers.out_of_place(here, texts)
        unsettled |= here
    if settled := sorted(doubtful - unsettled):
        message = _("The other columns have the decimal mark “%(mark)s”, so these were read as thousands: %(texts)s.")
        table.remarks.append(message % {"mark": mark, "texts": name_some(settled)})
    return unsettled
