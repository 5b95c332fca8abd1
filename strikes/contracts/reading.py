"""Series as calls and puts, with their product's terms and their ISINs."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple, cast

from refdata.db.many_values import among
from refdata.ledger.tables import ISINS
from refdata.models.base import Document
from refdata.notation import plain
from strikes.contracts.contract_rows import COLUMNS, ContractRow
from strikes.contracts.isins import isins_of
from strikes.contracts.lines import first_ids
from strikes.contracts.names import SIDE_LETTERS, ContractId, ContractTerms, code_in_names
from strikes.engine.days.months import Month
from strikes.engine.expiring.weeklies import week_of
from strikes.models import Series, Side
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook, remembered
from strikes.rules.weekly_names import weekday_text
from strikes.series import mirror
from strikes.series.mirror import ChainSeries, Copy, Narrowing, Place
from strikes.series.reading import chain_facts
from strikes.series.series_rows import ChainFacts, Stored, read_stored, spelled, spelled_day

_BOTH_SIDES = (Side.CALL.value, Side.PUT.value)
_CALL_ONLY = (Side.CALL.value,)
_BLANK_ROW = dict.fromkeys(COLUMNS)


class ContractPlace(NamedTuple):
    """Where a contract stands in an answer. Places sort as the rows do: a call comes before its put."""

    chain: int
    series: int
    side: str


def live(copy: Copy) -> Iterator[ContractRow]:
    """By chain and series, with the call before the put."""
    for _chain, rows in live_by_chain(copy, Narrowing()):
        yield from rows


def live_by_chain(copy: Copy, only: Narrowing, first_chain: int = 0) -> Iterator[tuple[int, list[ContractRow]]]:
    """Each chain's id, with its live contracts."""
    book = snapshot.load(copy.moment.version)
    for batch in mirror.live_chains(copy, Place(chain=first_chain), only, known_on=copy.day):
        contracts = _Contracts(book, batch, copy.day, copy.moment.last_key(ISINS))
        for chain, series in batch:
            yield series[0].chain, contracts.of(chain, series)


def of_series(book: Rulebook, series: Iterable[Series], day: date, last_isin: int | None = None) -> list[ContractRow]:
    """The contracts of a few series, live or not. With `last_isin`, no later row of the ISINs counts."""
    batch = [ChainSeries(chain_facts(book, each.chain), [Stored.of(each)]) for each in series]
    contracts = _Contracts(book, batch, day, last_isin)
    rows = []
    for chain, stored in batch:
        rows += contracts.of(chain, stored)
    return rows


class _Contracts:
    """Makes the contracts of a batch of series, whose lines and ISINs it reads at once."""

    def __init__(self, book: Rulebook, batch: Sequence[ChainSeries], day: date, last_isin: int | None) -> None:
        self.book = book
        self.day = day
        series: list[Stored] = []
        for each in batch:
            series += each.series
        self.firsts = _firsts_of_adjusted(series)
        self.isins = isins_of([self.firsts.get(each.id, each).id for each in series], last_isin)

    def of(self, chain: ChainFacts, of_chain: Iterable[Stored]) -> list[ContractRow]:
        product = self.book.amended.on(chain.product, self.day)
        terms, cfis = _terms_and_cfis(self.book, chain.product)
        expiry = date.fromisoformat(chain.expiry)
        code = code_in_names(product, week_of(chain.week), expiry)
        name = terms.name_of_expiry(code=code, expiry=expiry, contract_month=chain.contract_month)
        shared = self._shared(chain, product, terms)
        rows = []
        for series in of_chain:
            first = self.firsts.get(series.id, series)
            strike = spelled(series.strike, chain.strike_decimals)
            both = shared.copy()
            both["series"] = series.id
            both["strike"] = strike
            both["version"] = series.version
            both["contract_size"] = self._size(chain.product, series, first)
            both["original_strike"] = None if first.version else spelled(first.strike, chain.strike_decimals)
            both["first_listed"] = spelled_day(first.listed_on)
            both["lepo"] = series.is_lepo
            for side in _CALL_ONLY if series.is_lepo else _BOTH_SIDES:
                contract = ContractId(first.id, side)
                row = both.copy()
                row["id"] = str(contract)
                row["name"] = name and name.format(side=SIDE_LETTERS[side], strike=strike, version=series.version)
                row["cfi"] = cfis[side]
                row["isin"] = self.isins.get(contract)
                row["side"] = side
                rows.append(row)
        return rows

    def _shared(self, chain: ChainFacts, product: Document, terms: ContractTerms) -> ContractRow:
        """A row with every key in its place, and with the values that all contracts of the chain have."""
        is_on_a_future = self.book.rules(chain.product).expiries.timetable.is_on_a_future
        row = cast(ContractRow, _BLANK_ROW.copy())
        row["product"] = chain.product
        row["expiry"] = chain.expiry
        row["currency"] = product["currency"]
        row["exercise_style"] = terms.exercise_style or None
        row["settlement"] = terms.settlement or None
        row["underlying_kind"] = terms.underlying_kind or None
        row["underlying_isin"] = product["underlying_isin"] or None
        row["underlying_future"] = product["future"] or None
        row["underlying_month"] = str(Month.parse(chain.contract_month).quarter_month) if is_on_a_future else None
        row["venue"] = product["venue"] or None
        row["contract_month"] = chain.contract_month
        row["week"] = week_of(chain.week)
        row["weekday"] = weekday_text(chain.week)
        return row

    def _size(self, product: str, series: Stored, first: Stored) -> str | None:
        """A standard series that was listed without a size has the one that its product now states for that day."""
        if series.contract_size:
            return spelled(series.contract_size, 0)
        stated = None if series.version else self.book.contract_size(product, first.listed_on)
        return plain(stated) if stated else None


@remembered()
def _terms_and_cfis(book: Rulebook, product: str) -> tuple[ContractTerms, dict[str, str | None]]:
    """No amendment changes them. The CFIs are by side."""
    terms = ContractTerms.of(book.products[product])
    return terms, {side: terms.cfi(side) for side in _BOTH_SIDES}


def _firsts_of_adjusted(series: Iterable[Stored]) -> dict[int, Stored]:
    """For each series that is not the first of its line, that first one."""
    lines = first_ids([each.id for each in series if each.adjusted_from])
    if not lines:
        return {}
    firsts = Series.objects.filter(among("id", set(lines.values())))
    by_id = {each.id: each for each in read_stored(firsts)}
    return {pk: by_id[first] for pk, first in lines.items()}
