"""Holding a file's ISINs against each other and against the stored ones. Nothing is stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.db.many_values import among
from refdata.files.reading.reader import Table
from strikes import answers
from strikes.chains.chain_files import FileChain
from strikes.chains.isin_columns import refuse_shared, stored_contract_name
from strikes.chains.isin_matching import Claim, KeyedChain, Matching
from strikes.contracts.isins import holders_of, isins_of
from strikes.contracts.names import ContractId
from strikes.engine.errors import RuleError
from strikes.models import Series, Side
from strikes.rules.snapshot import Snapshot
from strikes.series.chain_store import chain_key


class IsinDifference(NamedTuple):
    """A file's ISIN that its contract does not have."""

    claim: Claim
    #: What the contract has instead. Empty if it has none yet.
    stored: str
    #: The other contracts that have the file's ISIN, each with its name.
    holders: dict[ContractId, str]

    @property
    def is_contradiction(self) -> bool:
        return bool(self.stored or self.holders)

    @property
    def sentences(self) -> list[str]:
        """One for each contradiction, with both values."""
        values = {"contract": self.claim.given.named, "isin": self.claim.given.isin, "stored": self.stored}
        found = []
        if self.stored:
            found.append(_("%(contract)s has the ISIN %(stored)s, but the file gives %(isin)s.") % values)
        for holder in self.holders.values():
            message = _("The ISIN %(isin)s belongs to %(holder)s, but the file gives it to %(contract)s.")
            found.append(message % (values | {"holder": holder}))
        return found


def differing_isins(snapshot: Snapshot, chains: Sequence[FileChain]) -> list[IsinDifference]:
    """The file's ISINs that contradict stored ones. Chains that no rule explains, or that are not stored, have none."""
    by_day: dict[date, list[KeyedChain]] = defaultdict(list)
    for chain in chains:
        if not chain.isins or chain.product not in snapshot.products:
            continue
        try:
            day, listed = answers.listed_on(snapshot, chain.product, chain.day, chain.expiry)
        except RuleError:
            continue
        live = chain.meant_among([each.live for each in listed])
        by_day[day].append((chain_key(chain.product, live.expiry), chain))
    matching = Matching(snapshot)
    for day in sorted(by_day):
        matching.add(day, by_day[day])
    return [each for each in differences(matching.claims) if each.is_contradiction]


def differences(claims: Sequence[Claim]) -> list[IsinDifference]:
    stored = isins_of({claim.contract.series for claim in claims})
    differing = [claim for claim in claims if stored.get(claim.contract) != claim.given.isin]
    holders = holders_of({claim.given.isin for claim in differing})
    involved = [claim.contract for claim in differing if claim.given.isin in holders]
    for contracts in holders.values():
        involved += contracts
    lines = _Lines(involved)
    found = []
    for claim in differing:
        others = [each for each in holders.get(claim.given.isin, ()) if not lines.may_share(each, claim.contract)]
        named = {contract: lines.name(contract) for contract in others}
        found.append(IsinDifference(claim, stored.get(claim.contract, ""), named))
    return found


def consistent_claims(claims: Iterable[Claim], table: Table) -> list[Claim]:
    """One for each contract. A LEPO's put, and rows of several days that disagree, are faults of the table."""
    by_contract: dict[ContractId, Claim] = {}
    for claim in claims:
        first = by_contract.setdefault(claim.contract, claim)
        values = {"contract": claim.given.named, "isin": claim.given.isin}
        if claim.is_lepo and claim.contract.side == Side.PUT:
            message = _("A LEPO is a call only, but the file gives %(contract)s the ISIN %(isin)s.")
            table.fault(claim.given.row, claim.given.column, message % values)
        elif first.given.isin != claim.given.isin:
            message = _("This row gives %(contract)s the ISIN %(isin)s, but row %(row)s gives it %(other)s.")
            earlier = {"row": first.given.row.number, "other": first.given.isin}
            table.fault(claim.given.row, claim.given.column, message % (values | earlier))
    _refuse_shared_isins(by_contract.values(), table)
    return list(by_contract.values())


def _refuse_shared_isins(claims: Iterable[Claim], table: Table) -> None:
    by_isin: dict[str, Claim] = {}
    pairs = []
    involved: list[ContractId] = []
    for claim in claims:
        first = by_isin.setdefault(claim.given.isin, claim)
        if first is not claim:
            pairs.append((first, claim))
            involved += (first.contract, claim.contract)
    lines = _Lines(involved)
    for first, claim in pairs:
        if not lines.may_share(first.contract, claim.contract):
            refuse_shared(table, first.given, claim.given)


class _Lines:
    """The first and the last series of some contracts' lines."""

    def __init__(self, contracts: Collection[ContractId]) -> None:
        series = Series.objects.select_related("chain", "end").defer("chain__strikes")
        self.first = {each.pk: each for each in series.filter(among("id", {each.series for each in contracts}))}
        self.last = dict(self.first)
        chains = {each.chain_id for each in self.first.values()}
        later = series.filter(among("chain", chains), adjusted_from__isnull=False)
        successors = {each.adjusted_from_id: each for each in later}
        for line in self.last:
            while self.last[line].pk in successors:
                self.last[line] = successors[self.last[line].pk]

    def name(self, contract: ContractId) -> str:
        return stored_contract_name(self.last[contract.series], contract.side)

    def may_share(self, one: ContractId, other: ContractId) -> bool:
        """Whether the one is the other's strike, listed again after it had ended."""
        earlier, later = sorted((one.series, other.series))
        ended, relisted = self.last[earlier], self.first[later]
        if one.side != other.side or not hasattr(ended, "end"):
            return False
        return (ended.chain_id, ended.strike, ended.version) == (relisted.chain_id, relisted.strike, relisted.version)
