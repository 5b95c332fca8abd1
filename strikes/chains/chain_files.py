"""A chains file: what an exchange lists, by day, product and expiry."""

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.api import params
from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import DoubledColumns, Layout
from refdata.files.reading.reader import FileRow, ReadOptions, Table, read
from refdata.models.base import plain_code
from refdata.models.strike_models import MAX_PRICE, MAX_STRIKE_DECIMALS
from refdata.notation import places, plain
from strikes.chains import isin_columns, other_contracts
from strikes.chains.isin_columns import FileIsin
from strikes.engine.products import LiveExpiry
from strikes.rules.rulebook import Rulebook

LAYOUT = Layout(
    "chains",
    {
        "date": Type.DATE,
        "product": Type.CODE,
        "expiry": Type.DATE,
        "strike": Type.DECIMAL,
        "strikes": Type.DECIMALS,
        "underlying_price": Type.DECIMAL,
        "version": Type.INTEGER,
        "contract_size": Type.DECIMAL,
        "week": Type.INTEGER,
        "currency": Type.CODE,
        "name": Type.TEXT,
        "side": Type.WORD,
        "isin": Type.WORD,
        "call_isin": Type.WORD,
        "put_isin": Type.WORD,
    },
    ("date", "product", "expiry", "strike|strikes"),
    {"product_id": "product", "call_put": "side", "put_call": "side"},
    givable=("date", "product"),
)


MAX_VERSION = 99


class FileSeries(NamedTuple):
    strike: Decimal
    version: int
    contract_size: Decimal | None


@dataclass
class FileChain:
    day: date
    product: str
    expiry: date
    row: FileRow
    price: Decimal | None = None
    #: The strikes of its standard series; and all of its series, with what the file says about each.
    strikes: set[Decimal] = field(default_factory=set)
    series: set[FileSeries] = field(default_factory=set)
    isins: list[FileIsin] = field(default_factory=list)

    @property
    def week(self) -> int | None:
        return self.row.values.get("week") or None

    def meant_among(self, ending: Sequence[LiveExpiry]) -> LiveExpiry:
        """Of the expiries that end on its day, the one of its week, or else the first."""
        of_its_week = [live for live in ending if live.expiry.week == self.week]
        return (of_its_week or ending)[0]


def read_chains(
    content: bytes, options: ReadOptions | None = None, *, known: Container[str] = (), book: Rulebook | None = None
) -> tuple[list[FileChain], Table]:
    """The chains, and the table with the faults found so far. With a `book`, only its products' own contracts count."""
    table = _read_table(content, options or ReadOptions(), known, book)
    table.require_rows()
    isin_columns.remark_on_placeholders(table)
    return chains_of(table, book), table


def _read_table(content: bytes, options: ReadOptions, known: Container[str], book: Rulebook | None) -> Table:
    """Columns headed `isin` and `side` can be the user's own. The file is then read as if we had no such columns."""
    try:
        table = read(content, [LAYOUT], options, known=known)
    except DoubledColumns as error:
        if any(fault.column not in isin_columns.PAIRED for fault in error.faults):
            raise
        advice = _("So the column isin was not read. Ignore one of them (--column theirs=).")
        remark = " ".join([*(fault.message for fault in error.faults), advice])
    else:
        why_not = isin_columns.why_not_of_contracts(table, book)
        if why_not is None:
            return table
        remark = why_not
    matches = [(theirs, "" if LAYOUT.column(ours) in isin_columns.PAIRED else ours) for theirs, ours in options.columns]
    layout = LAYOUT.without(isin_columns.PAIRED)
    table = read(content, [layout], replace(options, columns=tuple(matches)), known=known)
    if remark:
        table.remarks.append(remark)
    return table


def chains_of(table: Table, book: Rulebook | None = None) -> list[FileChain]:
    """Of rows with the layout's columns, wherever they were read from. Their faults go to the table."""
    if book:
        other_contracts.set_aside(book, table)
    has_sides = "side" in table.header.columns
    chains: dict[tuple[date, str, date], FileChain] = {}
    for row in table.rows:
        values = row.values
        column = (
            "strikes" if values.get("strikes") or "strike" not in (row.header or table.header).columns else "strike"
        )
        if not table.has(row, "date", "product", "expiry", column):
            continue
        if not re.match(plain_code.regex, values["product"]):  # Else it would pass as a product that we don't keep.
            table.fault(row, "product", str(plain_code.message))
        key = (values["date"], values["product"], values["expiry"])
        chain = chains.setdefault(key, FileChain(*key, row))
        strikes = {s for s in (*(values.get("strikes") or ()), values.get("strike")) if s is not None}
        if any(not 0 < strike <= 10 * MAX_PRICE or places(strike) > MAX_STRIKE_DECIMALS for strike in strikes):
            table.fault(row, column, _("A strike is above 0 and at most 10 million, with at most four decimals."))
        isins = list(isin_columns.isins_in(table, row, strikes))
        chain.isins += isins
        _add_series(table, row, chain, strikes, is_one_contract=bool(isins) or has_sides)
        if (price := values.get("underlying_price")) is not None:
            try:
                if chain.price not in (None, params.price(plain(price))):
                    raise ValueError(_("An earlier row gives another price for this expiry."))
                chain.price = price
            except ValueError as error:
                table.fault(row, "underlying_price", str(error))
    all_isins = []
    for chain in chains.values():
        all_isins += chain.isins
        if chain.isins or has_sides:
            _join_calls_and_puts(chain)
    isin_columns.refuse_repeated(table, all_isins)
    return list(chains.values())


def _add_series(table: Table, row: FileRow, chain: FileChain, strikes: set[Decimal], *, is_one_contract: bool) -> None:
    version = row.values.get("version") or 0
    size = row.values.get("contract_size")
    if not 0 <= version <= MAX_VERSION:
        table.fault(
            row, "version", _("Give a whole number from %(least)s to %(most)s.") % {"least": 0, "most": MAX_VERSION}
        )
    if size is not None and (not 0 < size <= 10 * MAX_PRICE or places(size) > 4):
        table.fault(row, "contract_size", _("A size is above 0 and at most 10 million, with at most four decimals."))
    series = {FileSeries(strike, version, size) for strike in strikes}
    if version == 0:
        has_other_size = any(each.strike in chain.strikes and each not in chain.series for each in series)
        if has_other_size and not is_one_contract:
            table.fault(row, "contract_size", _("An earlier row gives another size for this standard series."))
        chain.strikes |= strikes
    chain.series |= series


def _join_calls_and_puts(chain: FileChain) -> None:
    """A row without a size is no further series. A standard strike is one series, with no size if its rows disagree."""
    stated: dict[tuple[Decimal, int], set[Decimal | None]] = defaultdict(set)
    for strike, version, size in chain.series:
        stated[strike, version].add(size)
    chain.series = set()
    for (strike, version), sizes in stated.items():
        sizes.discard(None)
        if not sizes or (version == 0 and len(sizes) > 1):
            sizes = {None}
        chain.series.update(FileSeries(strike, version, size) for size in sizes)
