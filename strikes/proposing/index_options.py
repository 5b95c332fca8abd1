"""The optional update with Eurex's three main index options."""

from collections.abc import Mapping, Sequence

from refdata.models.amendments import AMENDABLE
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.proposing.missing_terms import with_missing_terms
from strikes.proposing.update_folders import Folder
from strikes.rules.rulebook import Rulebook

INDEX_OPTIONS = Folder("index-options", needs_shipped_data=True)
_LONGER_CYCLE = "INDEX-60-QUARTERLY"
#: ODAX's move to that cycle, and the same move as release 0.2.0 dated it.
_MOVE, _MISDATED_MOVE = "ODAX-2022-05-23", "ODAX-2022-07-05"
#: By kind, the fields that a record takes if the installation had one with its code before it took the update.
_TAKEN = {
    kinds.CYCLES: ("name", "source", "max_term_months", "monthly", "quarterly", "half_yearly", "yearly", "calendar"),
    kinds.STRIKE_MODELS: ("name", "source", "terms"),
    kinds.PRODUCTS: ("name", "source", "group", "cycle", "starting_model", "strike_decimals"),
    kinds.AMENDMENTS: ("source", "cycle"),
}
#: The fields that release 0.2.0 had wrong.
_CORRECTED = {kinds.CYCLES: ("source",), kinds.PRODUCTS: ("source", "strike_decimals")}


def index_options(book: Rulebook) -> list[Change]:
    """A product that is there already keeps its dates, and takes the rest. What staff change afterwards stays."""
    changes = INDEX_OPTIONS.missing(book)
    if _LONGER_CYCLE not in book.state[kinds.CYCLES]:
        return [*changes, *_taking(book, _TAKEN, dates=("listed_from", "weeklies_from"))]
    amendments = book.state[kinds.AMENDMENTS]
    if _MOVE in amendments:
        return [*changes, *_taking(book, {kinds.PRODUCTS: ()})]
    changes += _taking(book, _CORRECTED)
    misdated = amendments.get(_MISDATED_MOVE)
    if misdated and {misdated[name] for name in AMENDABLE} - {None, ""} == {_LONGER_CYCLE}:
        changes.append(Change(kinds.AMENDMENTS, _MISDATED_MOVE, misdated, None))
    return changes


def _taking(book: Rulebook, fields: Mapping[str, Sequence[str]], dates: Sequence[str] = ()) -> list[Change]:
    """The installation's records with the update's values in these fields, and the dates and terms that they lack."""
    changes = []
    for kind, names in fields.items():
        for code, record in INDEX_OPTIONS.records[kind].items():
            before = book.state[kind].get(code)
            if before is None:
                continue
            empty_dates = [name for name in dates if name in before and not before[name]]
            after = before | {name: record[name] for name in (*names, *empty_dates)}
            if kind == kinds.PRODUCTS:
                after = with_missing_terms(after, record)
            if after != before:
                changes.append(Change(kind, code, before, after))
    return changes
