"""Storing a load's ISINs, and correcting wrong ones. Callers hold the series lock, and record the rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.utils.translation import gettext as _

from refdata.db.bulk import insert_rows
from refdata.db.many_values import among
from refdata.files.errors import BadFile, Fault
from refdata.files.reading.reader import Table
from strikes.chains.isin_differences import IsinDifference, consistent_claims, differences
from strikes.chains.isin_matching import Matching
from strikes.contracts.names import ContractId
from strikes.models import ContractIsin, Run

LONGEST_REASON = 200


class IsinChange(NamedTuple):
    """What a load does to one contract. It holds no id, so it is the same in a preview."""

    day: date
    contract: str
    #: Empty where the contract loses its ISIN to another.
    isin: str
    #: Empty where it had none.
    before: str

    def __str__(self) -> str:
        values = self._asdict()
        if not self.before:
            return f"{self.contract}: {self.isin}"
        if not self.isin:
            return _("Corrected: %(contract)s no longer has the ISIN %(before)s.") % values
        return _("Corrected: %(contract)s has the ISIN %(isin)s in place of %(before)s.") % values


@dataclass(frozen=True)
class LoadedIsins:
    changes: list[IsinChange] = field(default_factory=list)
    known: int = 0
    left_out: int = 0

    @property
    def corrections(self) -> list[IsinChange]:
        return [change for change in self.changes if change.before]

    @property
    def stored(self) -> int:
        """For contracts that had none."""
        return len(self.changes) - len(self.corrections)

    @property
    def summary(self) -> str:
        """Empty for a file without ISINs."""
        if not (self.changes or self.known or self.left_out):
            return ""
        message = _(
            "%(stored)s ISINs stored, %(known)s were known already, %(corrected)s corrected, %(left_out)s left out"
        )
        corrected = len(self.corrections)
        return message % {"stored": self.stored, "known": self.known, "corrected": corrected, "left_out": self.left_out}


def clean_reason(text: str) -> str:
    """As one line. Empty means that nothing is to be corrected."""
    reason = " ".join(text.split())
    if len(reason) > LONGEST_REASON or not reason.isprintable():
        message = _("The reason for correcting ISINs is plain text of at most %(most)s characters.")
        raise BadFile(message % {"most": LONGEST_REASON})
    return reason


def store_isins(*, matching: Matching, table: Table, runs: Mapping[date, Run], by: str, reason: str) -> LoadedIsins:
    """Raises BadFile for any contradiction, unless there is a reason to correct the stored ISINs."""
    claims = consistent_claims(matching.claims, table)
    table.raise_faults()
    found = differences(claims)
    contradictions = [each for each in found if each.is_contradiction]
    if not reason:
        _refuse_contradictions(contradictions, table)
    elif settings.STRIKEBOOK_SECOND_PERSON:
        _refuse_own_corrections(contradictions, table, by)
    table.raise_faults()

    changes = []
    rows = []
    for contract, change, is_correction in _changes(found):
        changes.append(change)
        rows.append((contract.series, contract.side, change.isin, runs[change.day].pk, reason if is_correction else ""))
    if rows:
        insert_rows(ContractIsin, ("series_id", "side", "isin", "run_id", "reason"), rows, are_plain=True)
    return LoadedIsins(changes=changes, known=len(claims) - len(found), left_out=matching.left_out)


def _changes(found: Sequence[IsinDifference]) -> Iterator[tuple[ContractId, IsinChange, bool]]:
    """Each with whether it needs the reason. A former holder is emptied unless the file gives it another ISIN."""
    settled = {each.claim.contract for each in found}
    for each in found:
        claim = each.claim
        for holder, name in each.holders.items():
            if holder not in settled:
                settled.add(holder)
                yield holder, IsinChange(day=claim.day, contract=name, isin="", before=claim.given.isin), True
        change = IsinChange(day=claim.day, contract=claim.given.named, isin=claim.given.isin, before=each.stored)
        yield claim.contract, change, each.is_contradiction


def _refuse_contradictions(contradictions: Sequence[IsinDifference], table: Table) -> None:
    for each in contradictions:
        for sentence in each.sentences:
            table.fault(each.claim.given.row, each.claim.given.column, sentence)
    if contradictions:
        table.faults.append(Fault(_("If the stored ISINs are wrong, give a reason to correct them (--correct-isins).")))


def _refuse_own_corrections(contradictions: Sequence[IsinDifference], table: Table, by: str) -> None:
    lines = {each.claim.contract.series for each in contradictions}
    for each in contradictions:
        lines.update(holder.series for holder in each.holders)
    rows = ContractIsin.objects.filter(among("series", lines)).order_by("id")
    loaders = {}
    for series, side, isin, loader in rows.values_list("series", "side", "isin", "run__started_by"):
        loaders[ContractId(series, side)] = loader if isin else None
    for each in contradictions:
        if any(loaders.get(contract) == by for contract in (each.claim.contract, *each.holders)):
            message = _("%(name)s loaded the stored ISIN, so a second person has to correct it.") % {"name": by}
            table.fault(each.claim.given.row, each.claim.given.column, " ".join([*each.sentences, message]))
