"""FIRDS files as the chains that one venue listed on one day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.reading.layouts import Header
from refdata.files.reading.options import ReadOptions
from refdata.notation import name_some, shorten
from strikes.chains import other_contracts
from strikes.chains.chain_files import LAYOUT, FileChain, chains_of
from strikes.contracts.names import ContractTerms
from strikes.firds.account import RecordTable
from strikes.firds.fields import Fields
from strikes.firds.parsing import Document
from strikes.firds.publications import Part, missing_parts, parts_of
from strikes.firds.selection import Kept, Selection
from strikes.firds.unpacking import File, is_firds
from strikes.rules.snapshot import Snapshot

EUREX = "XEUR"
_COLUMNS = ("date", "product", "expiry", "week", "strike", "version", "contract_size", "currency", "side", "isin")


@dataclass(frozen=True, kw_only=True)
class FirdsChains:
    chains: list[FileChain]
    table: RecordTable
    has_only_deltas: bool
    lacks_parts: bool
    #: How many of the rows have an expiry that the rules do not.
    unexplained: int


def are_for_firds(files: Sequence[File], venue: str) -> bool:
    """Whether these go to `read_firds`, if only to be told what does not fit."""
    return bool(venue) or len(files) > 1 or is_firds(files[0])


def read_firds(snapshot: Snapshot, files: Sequence[File], options: ReadOptions, *, venue: str) -> FirdsChains:
    """Of the options, only the day and the product count."""
    parts = parts_of(files)
    venue, day = _venue_and_day(venue.strip().upper(), options.day)
    product = str(options.given.get("product", "")) or None
    if product and product not in snapshot.products:
        raise BadFile(_("There is no product %(product)s.") % {"product": shorten(product)})
    missing = list(missing_parts(parts))
    table = RecordTable(Header(LAYOUT, 0, list(_COLUMNS)), remarks=[*missing])
    selection = Selection(snapshot, table, venue=venue, day=day, product=product)
    for part in parts:
        _read_part(part, selection)
    kept = list(selection.kept.values())
    _fill_table(snapshot, table, kept)
    table.require_rows()
    table.remarks.extend(table.skipped_codes())
    table.remarks.extend(_other_terms(snapshot, kept, day))
    return FirdsChains(
        chains=_chains(table),
        table=table,
        has_only_deltas=all(part.is_delta for part in parts),
        lacks_parts=bool(missing),
        unexplained=sum(row.values["expiry"] not in selection.expiries(row.values["product"]) for row in table.rows),
    )


def _venue_and_day(venue: str, day: date | None) -> tuple[str, date]:
    if venue not in ("", EUREX):
        message = _("Only Eurex's names of contracts can be parsed, so the venue must be XEUR and not %(venue)s.")
        raise BadFile(message % {"venue": shorten(venue)})
    lacking = []
    if not venue:
        lacking.append(_("A FIRDS file has many venues. Give the one to read (--venue XEUR)."))
    if day is None:
        lacking.append(_("A FIRDS file has contracts of many days. Give the day on which they were live (--date)."))
    if not venue or day is None:
        raise BadFile(" ".join(lacking))
    return venue, day


def _read_part(part: Part, selection: Selection) -> None:
    table = selection.table
    before = table.records
    table.files.append((part.file.name, before))
    selection.fields = Fields(part.namespace)
    for record in Document(part.file).records():
        selection.take(record)
    if table.records == before:
        raise part.file.refusal(_("The file has no FIRDS record."))


def _fill_table(snapshot: Snapshot, table: RecordTable, kept: list[Kept]) -> None:
    for each in kept:
        if each.fault:
            table.fault(each.row, "", each.fault)
        else:
            table.rows.append(each.row)
    other_contracts.set_aside(snapshot, table)


def _chains(table: RecordTable) -> list[FileChain]:
    """A weekly with a code of its own is a chain of its own, even on a monthly's day. The monthlies come last."""
    by_week = defaultdict(list)
    for row in table.rows:
        by_week[row.values["week"] or 0].append(row)
    chains = []
    for week in sorted(by_week, reverse=True):
        chains += chains_of(replace(table, rows=by_week[week]))
    return chains


def _other_terms(snapshot: Snapshot, kept: list[Kept], day: date) -> Iterator[str]:
    """Our names and CFIs come from the product's terms, so they would not be the file's."""
    stated = {(each.row.values["product"], each.row.values["side"], each.cfi) for each in kept if not each.fault}
    differing: dict[str, str] = {}
    for product, side, cfi in sorted(stated):
        ours = ContractTerms.of(snapshot.amended.on(product, day)).cfi(side)
        if ours and cfi and ours != cfi:
            differing.setdefault(product, f"{product} ({cfi} ≠ {ours})")
    if differing:
        message = _("The file's CFI is not the one that the product's terms give: %(codes)s.")
        yield message % {"codes": name_some(list(differing.values()))}
