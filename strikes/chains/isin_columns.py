"""The columns of a chains file that give ISINs, and telling them from a user's own columns with the same headings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from stdnum import isin as iso_6166

from refdata.files.reading.reader import FileRow, Table
from refdata.files.reading.spreadsheet_damage import is_placeholder
from refdata.notation import name_some, plain, shorten
from strikes.models import Series, Side
from strikes.rules.rulebook import Rulebook

#: These two count only together.
PAIRED = ("isin", "side")
_SIDES = {"call": Side.CALL.value, "c": Side.CALL.value, "put": Side.PUT.value, "p": Side.PUT.value}
_SIDE_OF_COLUMN = {"call_isin": Side.CALL.value, "put_isin": Side.PUT.value}
#: An ISIN that a product has this often, and no other beside it, is no slip of one row.
_OFTEN = 3


class FileIsin(NamedTuple):
    """What a row says is the ISIN of a call or a put."""

    isin: str
    side: str
    strike: Decimal
    #: None where the file has no versions.
    version: int | None
    contract_size: Decimal | None
    row: FileRow
    column: str

    @property
    def named(self) -> str:
        """Its contract."""
        values = self.row.values
        return contract_name(
            product=values["product"], expiry=values["expiry"], strike=self.strike, version=self.version, side=self.side
        )


def contract_name(*, product: str, expiry: date, strike: Decimal, version: int | None, side: str) -> str:
    """For messages. It needs none of the product's terms."""
    suffix = f"(v{version})" if version else ""
    return f"{product} {expiry} {plain(strike)}{suffix} {side}"


def stored_contract_name(series: Series, side: str) -> str:
    chain = series.chain
    return contract_name(
        product=chain.product_id, expiry=chain.expiry_date, strike=series.strike, version=series.version, side=side
    )


def why_not_of_contracts(table: Table, book: Rulebook | None) -> str | None:
    """None if `isin` and `side` are to be read. Otherwise a remark, which is empty if the file has no ISIN there."""
    if not table.header.columns.keys() & PAIRED:
        return None
    rows = [row for row in table.rows if _isin_in(row, "isin")]
    if not rows:
        is_sound = table.header.columns.keys() >= set(PAIRED) and not any(row.unread for row in table.rows)
        return None if is_sound else ""
    if _are_of_underlyings(rows, book):
        return _("The column isin has one ISIN for each product, so it was taken for the underlying’s and not read.")
    if not any(_side_in(row) for row in rows):
        return _("The column isin was not read, because no column side says call or put (--column theirs=side).")
    return None


def _are_of_underlyings(rows: list[FileRow], book: Rulebook | None) -> bool:
    isins: dict[str, str] = {}
    contracts = defaultdict(set)
    for row in rows:
        product = row.values.get("product") or ""
        isin = _isin_in(row, "isin")
        if isins.setdefault(product, isin) != isin:
            return False
        contracts[product].add(str([row.values.get(name) for name in ("expiry", "strike", "strikes", "side")]))
    if any(len(each) >= _OFTEN for each in contracts.values()):
        return True
    products = book.products if book else {}
    return any(code in products and products[code]["underlying_isin"] == isin for code, isin in isins.items())


def _side_in(row: FileRow) -> str | None:
    return _SIDES.get((row.values.get("side") or "").lower())


def _isin_in(row: FileRow, column: str) -> str:
    text = row.values.get(column)
    if not text or _stands_for_none(text):
        return ""
    return "".join(text.upper().split())


def _stands_for_none(text: str) -> bool:
    return text in ("-", "–") or is_placeholder(text)


def remark_on_placeholders(table: Table) -> None:
    numbers = []
    for row in table.rows:
        if any(_stands_for_none(row.values.get(column) or "") for column in ("isin", *_SIDE_OF_COLUMN)):
            numbers.append(str(row.number))
    if numbers:
        message = _("These rows have a mark for a missing value in place of an ISIN: %(rows)s.")
        table.remarks.append(message % {"rows": name_some(numbers)})


def isins_in(table: Table, row: FileRow, strikes: set[Decimal]) -> Iterator[FileIsin]:
    """The row's sound ISINs. The others are faults of the table."""
    for column in ("isin", *_SIDE_OF_COLUMN):
        isin = _isin_in(row, column)
        if not isin:
            continue
        side = _SIDE_OF_COLUMN.get(column) or _side_in(row)
        if fault := _fault_in(isin):
            table.fault(row, column, fault)
        elif side is None:
            table.fault(row, "side", _("An ISIN needs its side: call, put, C or P."))
        elif len(strikes) != 1:
            table.fault(row, column, _("An ISIN belongs to one strike. Give each strike a row of its own."))
        else:
            yield FileIsin(
                isin=isin,
                side=side,
                strike=min(strikes),
                version=(row.values["version"] or 0) if "version" in row.values else None,
                contract_size=row.values.get("contract_size"),
                row=row,
                column=column,
            )


def refuse_repeated(table: Table, isins: Iterable[FileIsin]) -> None:
    """On one day an ISIN has one set of terms. An adjustment can give it others by the next."""
    seen: dict[tuple[date, str], FileIsin] = {}
    for given in isins:
        first = seen.setdefault((given.row.values["date"], given.isin), given)
        if first is given:
            continue
        sizes = {first.contract_size, given.contract_size} - {None}
        if first.named != given.named or len(sizes) > 1:
            refuse_shared(table, first, given)


def refuse_shared(table: Table, first: FileIsin, given: FileIsin) -> None:
    message = _("The file gives the ISIN %(isin)s to %(contract)s, and in row %(row)s to %(other)s.")
    values = {"isin": given.isin, "contract": given.named, "row": first.row.number, "other": first.named}
    table.fault(given.row, given.column, message % values)


def _fault_in(isin: str) -> str | None:
    if isin.isascii() and iso_6166.is_valid(isin):
        return None
    if len(isin) == 12 and isin.isascii() and isin.isalnum():
        digit = iso_6166.calc_check_digit(isin[:-1])
        if iso_6166.is_valid(isin[:-1] + digit):
            message = _("The ISIN %(isin)s has the check digit %(found)s, but its other characters give %(right)s.")
            return message % {"isin": isin, "found": isin[-1], "right": digit}
    return _("“%(text)s” is no ISIN, which has a country code, nine characters and a check digit.") % {
        "text": shorten(isin)
    }
