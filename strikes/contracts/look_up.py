"""Finding contracts: the live ones by their terms, name or ISIN, and any one by its id."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q

from refdata.ledger.bookmarks import Moment
from refdata.ledger.tables import ISINS, SERIES
from strikes.contracts import reading
from strikes.contracts.contract_rows import ContractDetailRow, ContractRow
from strikes.contracts.isins import holders_of
from strikes.contracts.lines import first_ids
from strikes.contracts.name_look_up import readings_of, with_their_strikes
from strikes.contracts.names import ContractId
from strikes.contracts.reading import ContractPlace
from strikes.models import Series, Side
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook
from strikes.series import lineage
from strikes.series.mirror import Copy, Narrowing


class NoSuchContract(LookupError):
    pass


@dataclass(frozen=True, kw_only=True)
class Question:
    """A contract must have all that is given."""

    #: A code.
    product: str | None = None
    expiry: date | None = None
    strike: Decimal | None = None
    side: str | None = None
    name: str | None = None
    #: In capitals.
    isin: str | None = None


class LookUp:
    """A question at one moment of the ledger. It reads only the chains that can have an answer."""

    def __init__(self, moment: Moment, question: Question) -> None:
        self.moment = moment
        self.question = question
        self.book = snapshot.load(moment.version)
        self._readings = [] if question.name is None else readings_of(self.book, question.name)
        #: The first series of the contracts that have the ISIN.
        self._holders: list[Series] = []
        if question.isin:
            holders = holders_of([question.isin], moment.last_key(ISINS)).get(question.isin, [])
            self._holders = list(
                Series.objects.select_related("chain").filter(pk__in=[each.series for each in holders])
            )

    def copy_for(self, asked: date | None) -> Copy:
        """For the exchange day of the product in question, however the question names it."""
        day = _exchange_day(self.book, self._products(), asked)
        return Copy(self.moment, day, self.question.product, lacks_later_days=True)

    def rows(self, copy: Copy) -> Iterator[ContractRow]:
        for _chain, rows in self._by_chain(copy, first_chain=0):
            yield from rows

    def placed_rows(self, copy: Copy, after: ContractPlace | None) -> Iterator[tuple[ContractPlace, ContractRow]]:
        for chain, rows in self._by_chain(copy, first_chain=after.chain if after else 0):
            for row in rows:
                place = ContractPlace(chain, row["series"], row["side"])
                if after is None or place > after:
                    yield place, row

    def _products(self) -> set[str] | None:
        """None stands for all."""
        if self.question.product:
            return {self.question.product}
        if self.question.isin:
            return {first.chain.product_id for first in self._holders}
        if self.question.name is not None:
            return {each.product for each in self._readings}
        return None

    def _by_chain(self, copy: Copy, first_chain: int) -> Iterator[tuple[int, list[ContractRow]]]:
        """The database narrows down to series. What tells their contracts apart is compared here."""
        question = self.question
        for chain, rows in reading.live_by_chain(copy, self._narrowing(), first_chain):
            if question.side:
                rows = [row for row in rows if row["side"] == question.side]
            if question.isin:
                rows = [row for row in rows if row["isin"] == question.isin]
            if question.name is not None:
                rows = [row for row in rows if self._has_the_name(row)]
            yield chain, rows

    def _has_the_name(self, row: ContractRow) -> bool:
        return any(each.fits(row) for each in self._readings)

    def _narrowing(self) -> Narrowing:
        chains = Q()
        series = Q()
        if self.question.strike is not None:
            series &= Q(strike=self.question.strike)
        if self.question.isin:
            chains &= Q(id__in=[first.chain_id for first in self._holders])
            series &= _maybe_in_lines_of(self._holders)
        if self.question.name is not None:
            chains &= Q(product__in={each.product for each in self._readings})
            series &= with_their_strikes(self._readings)
        return Narrowing(chains=chains, series=series, expiry=self.question.expiry)


def _maybe_in_lines_of(firsts: Collection[Series]) -> Q:
    """These series themselves, and any that was adjusted from another."""
    return Q(id__in=[first.pk for first in firsts]) | Q(adjusted_from__isnull=False)


def _exchange_day(book: Rulebook, products: Collection[str] | None, asked: date | None) -> date:
    """The first day from the one asked for, or from today, on which any of the products trades, or of all."""
    day = asked or snapshot.today()
    if not products:
        return book.trading_days.on_or_after(day)
    return min(book.rules(code).expiries.exchange.on_or_after(day) for code in products)


def first_series(contract: ContractId) -> Series | None:
    """None if no contract has this id: a later version of a line names none, and a LEPO has no put."""
    first = Series.objects.select_related("chain").filter(pk=contract.series, adjusted_from=None).first()
    if first and first.is_lepo and contract.side == Side.PUT:
        return None
    return first


def by_id(moment: Moment, contract: ContractId, asked: date | None) -> ContractDetailRow:
    """The version that is live on the day. A contract that is over is given as it last was."""
    first = first_series(contract)
    if first is None or first.pk > moment.last_key(SERIES):
        raise NoSuchContract(_why_unknown(contract))
    book = snapshot.load(moment.version)
    day = _exchange_day(book, [first.chain.product_id], asked)
    if day < first.listed_on:
        raise NoSuchContract(f"This contract is first listed on {first.listed_on}. Give that `date` or a later one.")
    copy = Copy(moment, day, product=None, lacks_later_days=True)
    only = Narrowing(chains=Q(id=first.chain_id), series=_maybe_in_lines_of([first]))
    for _chain, rows in reading.live_by_chain(copy, only):
        for row in rows:
            if row["id"] == str(contract):
                return {**row, "status": "live", "ended_on": None, "end_reason": None}
    return _as_it_last_was(copy, contract)


def _why_unknown(contract: ContractId) -> str:
    of_its_line = contract._replace(series=first_ids([contract.series])[contract.series])
    if of_its_line != contract and first_series(of_its_line):
        return f"There is no such contract. Series {contract.series} is a later version of {of_its_line}."
    return "There is no such contract."


def _as_it_last_was(copy: Copy, contract: ContractId) -> ContractDetailRow:
    book = snapshot.load(copy.moment.version)
    versions = lineage.versions_of(book, contract.series, known_at=None)
    last = [each for each in versions if each.row["listed_on"] <= copy.day.isoformat()][-1]
    series = Series.objects.filter(pk=last.row["id"])
    last_day = min(copy.day, last.ended_on or date.fromisoformat(last.row["expiry"]))
    rows = reading.of_series(book, series, last_day, copy.moment.last_key(ISINS))
    row = next(row for row in rows if row["side"] == contract.side)
    if last.ended_on and last.ended_on <= copy.day:
        return {**row, "status": "ended", "ended_on": last.ended_on.isoformat(), "end_reason": last.end_reason}
    return {**row, "status": "expired", "ended_on": None, "end_reason": None}
