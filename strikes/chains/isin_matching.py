"""Finding the stored contract that each of a file's ISINs is meant for. Where that cannot be told, none is guessed."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from refdata.notation import name_some, places
from strikes.chains.chain_files import FileChain
from strikes.chains.isin_columns import FileIsin
from strikes.contracts.isins import isins_of
from strikes.contracts.lines import first_ids
from strikes.contracts.names import ContractId
from strikes.engine.planning.records import CorporateAction, Records, Reversal
from strikes.models import AppliedRecord, Series
from strikes.rules.decided import records_of
from strikes.rules.snapshot import Snapshot
from strikes.series.chain_store import ChainKey, earliest_live_month

_PRODUCTS_AT_ONCE = 50
_MOST_NAMED = 100

#: A file's chain, and the key of the stored one.
KeyedChain = tuple[ChainKey, FileChain]


class Claim(NamedTuple):
    """A file's ISIN, and the contract that it is meant for."""

    day: date
    given: FileIsin
    contract: ContractId
    is_lepo: bool


class _Live(NamedTuple):
    """A series that is live on the file's day."""

    id: int
    version: int
    contract_size: Decimal | None
    is_lepo: bool
    listed_on: date
    ended_on: date | None


@dataclass
class Matching:
    """A file's ISINs, sorted day by day into claims and those that are left out."""

    snapshot: Snapshot
    claims: list[Claim] = field(default_factory=list)
    #: Each of these as its contract's name with the ISIN.
    undecided: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)
    unadjusted: list[str] = field(default_factory=list)

    @property
    def left_out(self) -> int:
        return len(self.undecided) + len(self.unlisted) + len(self.unadjusted)

    def add(self, day: date, chains: Sequence[KeyedChain]) -> None:
        by_product = defaultdict(list)
        for key, chain in chains:
            if chain.isins:
                by_product[chain.product].append((key, chain))
        codes = iter(sorted(by_product))
        while products := list(islice(codes, _PRODUCTS_AT_ONCE)):
            live, lines = _live_series(products, day)
            stored = isins_of(set(lines.values()))
            applied = set(AppliedRecord.objects.filter(product__in=products).values_list("kind", "code"))
            for product in products:
                records = records_of(self.snapshot, product, applied)
                for key, chain in by_product[product]:
                    for rivals in _by_terms(chain.isins):
                        candidates = [each for each in live[key, rivals[0].strike] if _has_version(each, rivals[0])]
                        if any(_missed_an_action(each, records, day) for each in candidates):
                            self._leave_out(self.unadjusted, rivals)
                        else:
                            contracts = {ContractId(lines[each.id], rivals[0].side): each for each in candidates}
                            self._match(day, rivals, contracts, stored)

    def _match(
        self,
        day: date,
        rivals: list[FileIsin],
        contracts: dict[ContractId, _Live],
        stored: Mapping[ContractId, str],
    ) -> None:
        """The `rivals` have the same strike, version and side, and so have the `contracts`."""
        if not contracts:
            self._leave_out(self.unlisted, rivals)
            return
        by_size = {given.isin: _told_by_size(given, rivals, contracts) for given in rivals}
        holders = {stored.get(contract): contract for contract in contracts if contract not in by_size.values()}
        for given in rivals:
            contract = by_size[given.isin] or holders.get(given.isin)
            if contract:
                self.claims.append(Claim(day, given, contract, contracts[contract].is_lepo))
            else:
                self._leave_out(self.undecided, [given])

    def _leave_out(self, names: list[str], isins: list[FileIsin]) -> None:
        names.extend(f"{given.named} ({given.isin})" for given in isins)

    def remarks(self) -> Iterator[str]:
        if self.undecided:
            message = _(
                "These ISINs were left out, because their terms and size do not tell which contract is meant: "
                "%(names)s."
            )
            yield message % {"names": name_some(self.undecided, _MOST_NAMED)}
        if self.unlisted:
            message = _("These ISINs were left out, because their series is not listed on the file’s day: %(names)s.")
            yield message % {"names": name_some(self.unlisted, _MOST_NAMED)}
        if self.unadjusted:
            message = _(
                "These ISINs were left out, because a corporate action or reversal was due and had not been applied "
                "on the file’s day. Run the day first, or load a later file: %(names)s."
            )
            yield message % {"names": name_some(self.unadjusted, _MOST_NAMED)}


def _live_series(
    products: Collection[str], day: date
) -> tuple[dict[tuple[ChainKey, Decimal], list[_Live]], dict[int, int]]:
    """By chain and strike; and for each one's id, that of its line's first."""
    series = Series.objects.filter(
        Q(end=None) | Q(end__ended_on__gt=day),
        listed_on__lte=day,
        chain__product__in=products,
        chain__contract_month__gte=earliest_live_month(day),
    )
    place = ("chain__product", "chain__contract_month", "chain__week", "strike")
    columns = ("id", "version", "contract_size", "is_lepo", "listed_on", "end__ended_on")
    live = defaultdict(list)
    ids = []
    for product, month, week, strike, *values in series.values_list(*place, *columns):
        found = _Live._make(values)
        live[(product, month, week), strike].append(found)
        ids.append(found.id)
    return live, first_ids(ids)


def _by_terms(isins: list[FileIsin]) -> Iterator[list[FileIsin]]:
    """Those with the same strike, version and side together. A repeated row counts once."""
    groups: dict[object, dict[str, FileIsin]] = defaultdict(dict)
    for given in isins:
        groups[given.strike, given.version, given.side].setdefault(given.isin, given)
    for group in groups.values():
        yield list(group.values())


def _has_version(series: _Live, given: FileIsin) -> bool:
    return given.version in (None, series.version)


def _missed_an_action(series: _Live, records: Records, day: date) -> bool:
    """Then the exchange has given its strike to another contract by the file's day."""
    days = [each.due_on for each in records.waiting if isinstance(each, CorporateAction | Reversal)]
    if series.ended_on:
        days += [action.ex_date for action in records.actions]
    return any(series.listed_on < due_on <= day for due_on in days)


def _told_by_size(given: FileIsin, rivals: list[FileIsin], contracts: dict[ContractId, _Live]) -> ContractId | None:
    if len(rivals) == len(contracts) == 1:
        [(contract, series)] = contracts.items()
        is_meant = series.version == 0 or _may_be_one_size(given.contract_size, series.contract_size)
        return contract if is_meant else None
    sizes = [rival.contract_size for rival in rivals]
    if None in sizes or sizes.count(given.contract_size) > 1:
        return None
    of_its_size = [contract for contract, series in contracts.items() if series.contract_size == given.contract_size]
    return of_its_size[0] if len(of_its_size) == 1 else None


def _may_be_one_size(first: Decimal | None, second: Decimal | None) -> bool:
    """Either may be unknown, or rounded to fewer decimals."""
    if first is None or second is None:
        return True
    decimals = min(places(first), places(second))
    return abs(first - second) < Decimal(10) ** -decimals
