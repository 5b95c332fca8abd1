"""The live contracts: each live series as a call and a put, with its product's terms."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice

from refdata.db.many_values import among
from refdata.ledger.tables import ISINS
from refdata.notation import plain
from strikes.contracts.contract_rows import ContractRow
from strikes.contracts.isins import isins_of
from strikes.contracts.lines import first_ids
from strikes.contracts.names import SIDE_LETTERS, ContractId, ContractTerms, code_in_names
from strikes.engine.days.months import Month
from strikes.models import Series, Side
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook
from strikes.series import mirror
from strikes.series.mirror import Copy, Place
from strikes.series.series_rows import SeriesRow

_SERIES_AT_ONCE = 2000


def live(copy: Copy) -> Iterator[ContractRow]:
    """By chain and series, with the call before the put."""
    book = snapshot.load(copy.moment.version)
    series = (row for _place, row in mirror.live(copy, Place()))
    while batch := list(islice(series, _SERIES_AT_ONCE)):
        yield from contracts_of(book, batch, copy.day, copy.moment.last_key(ISINS))


def contracts_of(book: Rulebook, series: Sequence[SeriesRow], day: date, last_isin: int) -> Iterator[ContractRow]:
    lines = first_ids([row["id"] for row in series])
    firsts = Series.objects.filter(among("id", set(lines.values()))).in_bulk()
    isins = isins_of(firsts.keys(), last_isin)
    for row in series:
        first = firsts[lines[row["id"]]]
        product = book.amended.on(row["product"], day)
        terms = ContractTerms.of(product)
        expiry = date.fromisoformat(row["expiry"])
        code = code_in_names(product, row["week"], expiry)
        name = terms.name_of_expiry(code=code, expiry=expiry, contract_month=row["contract_month"])
        is_on_a_future = book.rules(row["product"]).expiries.timetable.is_on_a_future
        size = row["contract_size"]
        if size is None and row["version"] == 0 and (stated := book.contract_size(row["product"], first.listed_on)):
            size = plain(stated)
        for side in [Side.CALL.value] if row["lepo"] else Side.values:
            contract = ContractId(first.pk, side)
            yield ContractRow(
                id=str(contract),
                series=row["id"],
                name=name and name.format(side=SIDE_LETTERS[side], strike=row["strike"], version=row["version"]),
                cfi=terms.cfi(side),
                isin=isins.get(contract),
                product=row["product"],
                side=side,
                expiry=row["expiry"],
                strike=row["strike"],
                version=row["version"],
                contract_size=size,
                currency=product["currency"],
                exercise_style=terms.exercise_style or None,
                settlement=terms.settlement or None,
                underlying_kind=terms.underlying_kind or None,
                underlying_isin=product["underlying_isin"] or None,
                underlying_future=product["future"] or None,
                underlying_month=str(Month.parse(row["contract_month"]).quarter_month) if is_on_a_future else None,
                original_strike=None if first.version else plain(Decimal(first.strike), product["strike_decimals"]),
                first_listed=first.listed_on.isoformat(),
                venue=product["venue"] or None,
                contract_month=row["contract_month"],
                week=row["week"],
                weekday=row["weekday"],
                lepo=row["lepo"],
            )
