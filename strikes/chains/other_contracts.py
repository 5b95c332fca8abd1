"""Rows of a chains file that name one of our products, but are about another contract than its standard one."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.reading.reader import FileRow, Table
from refdata.files.reading.unused_rows import Skip
from refdata.notation import name_some, plain
from strikes.rules.rulebook import Rulebook


def set_aside(book: Rulebook, table: Table) -> None:
    """Another currency is a fault. A standard series of another size is skipped: it is an adjusted one, or a mini."""
    ours = [row for row in table.rows if row.values.get("product") in book.products and row.values.get("date")]
    _check_currencies(book, table, ours)
    sized = [row for row in ours if row.values.get("contract_size") and not row.values.get("version")]
    in_file = defaultdict(set)
    for row in sized:
        in_file[row.values["product"]].add(row.values["contract_size"])
    others = {}
    unchecked = set()
    for row in sized:
        product = row.values["product"]
        size = row.values["contract_size"]
        standard = _standard_sizes(book, product, row.values["date"])
        if not standard:  # Beside whole sizes, one with a fraction has been adjusted.
            standard = {each for each in in_file[product] if each % 1 == 0} or in_file[product]
            if len(standard) > 1:
                unchecked.add(f"{product} ({name_some([plain(each) for each in sorted(standard)], 5)})")
        if size not in standard:
            others[row.number] = f"{product} {plain(size)}"
    if unchecked:
        message = _("The file has several sizes for %(codes)s. Give them a contract size, or all count as standard.")
        table.remarks.append(message % {"codes": name_some(sorted(unchecked))})
    if others:
        table.skip_rows(Skip.OTHER_SIZE, others)
        if not table.rows:
            raise BadFile(" ".join([_("None of the file's rows was read."), table.remarks[-1]]))


def _check_currencies(book: Rulebook, table: Table, rows: list[FileRow]) -> None:
    """Once for each product and currency."""
    seen = set()
    for row in rows:
        product = row.values["product"]
        values = {"product": product, "ours": book.products[product]["currency"], "theirs": row.values.get("currency")}
        if values["theirs"] not in (None, values["ours"]) and (product, values["theirs"]) not in seen:
            seen.add((product, values["theirs"]))
            table.fault(row, "currency", _("%(product)s trades in %(ours)s, but this chain is in %(theirs)s.") % values)


def _standard_sizes(book: Rulebook, product: str, day: date) -> set[Decimal]:
    """A series keeps the size that it was listed with. There are none while the product has no size."""
    if book.contract_size(product, day) is None:
        return set()
    versions = [book.amended.first_listed[product]]
    versions += [each for each in book.amended.amendments(product) if each["effective_date"] <= day.isoformat()]
    return {Decimal(each["contract_size"]) for each in versions if each["contract_size"]}
