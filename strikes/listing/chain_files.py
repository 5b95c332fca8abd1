"""A chains file: what an exchange lists, by day, product and expiry."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.api import params
from refdata.files.cells import Type
from refdata.files.layouts import Layout
from refdata.files.reader import FileRow, ReadOptions, Table, read
from refdata.models.base import plain_code
from refdata.models.strike_models import MAX_PRICE, MAX_STRIKE_DECIMALS
from refdata.notation import places, plain

LAYOUT = Layout(
    "chains",
    {
        "date": Type.DATE,
        "product": Type.CODE,
        "expiry": Type.DATE,
        "strike": Type.DECIMAL,
        "strikes": Type.DECIMALS,
        "underlying_price": Type.DECIMAL,
    },
    ("date", "product", "expiry", "strike|strikes"),
    {"product_id": "product"},
)


@dataclass
class FileChain:
    day: date
    product: str
    expiry: date
    row: FileRow
    price: Decimal | None = None
    strikes: set[Decimal] = field(default_factory=set)


def read_chains(
    content: bytes, options: ReadOptions | None = None, *, known: Container[str] = ()
) -> tuple[list[FileChain], Table]:
    """The chains, and the table with the faults found so far."""
    table = read(content, [LAYOUT], options, known=known)
    table.require_rows()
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
        chain.strikes |= strikes
        if (price := values.get("underlying_price")) is not None:
            try:
                if chain.price not in (None, params.price(plain(price))):
                    raise ValueError(_("An earlier row gives another price for this expiry."))
                chain.price = price
            except ValueError as error:
                table.fault(row, "underlying_price", str(error))
    return list(chains.values()), table
