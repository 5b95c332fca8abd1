"""A chains file: what an exchange lists, by day, product and expiry."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.api import params
from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Layout
from refdata.files.reading.reader import FileRow, ReadOptions, Table, read
from refdata.models.base import plain_code
from refdata.models.strike_models import MAX_PRICE, MAX_STRIKE_DECIMALS
from refdata.notation import places, plain
from strikes.chains import other_contracts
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
        "side": Type.TEXT,
        "isin": Type.TEXT,
        "call_isin": Type.TEXT,
        "put_isin": Type.TEXT,
    },
    ("date", "product", "expiry", "strike|strikes"),
    {"product_id": "product"},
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

    @property
    def week(self) -> int | None:
        return self.row.values.get("week") or None


def read_chains(
    content: bytes, options: ReadOptions | None = None, *, known: Container[str] = (), book: Rulebook | None = None
) -> tuple[list[FileChain], Table]:
    """The chains, and the table with the faults found so far. With a `book`, only its products' own contracts count."""
    table = read(content, [LAYOUT], options, known=known)
    table.require_rows()
    return chains_of(table, book), table


def chains_of(table: Table, book: Rulebook | None = None) -> list[FileChain]:
    """Of rows with the layout's columns, wherever they were read from. Their faults go to the table."""
    if book:
        other_contracts.set_aside(book, table)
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
        _add_series(table, row, chain, strikes)
        if (price := values.get("underlying_price")) is not None:
            try:
                if chain.price not in (None, params.price(plain(price))):
                    raise ValueError(_("An earlier row gives another price for this expiry."))
                chain.price = price
            except ValueError as error:
                table.fault(row, "underlying_price", str(error))
    return list(chains.values())


def _add_series(table: Table, row: FileRow, chain: FileChain, strikes: set[Decimal]) -> None:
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
        if any(each.strike in chain.strikes and each not in chain.series for each in series):
            table.fault(row, "contract_size", _("An earlier row gives another size for this standard series."))
        chain.strikes |= strikes
    chain.series |= series
