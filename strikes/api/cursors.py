"""Cursors of series and contracts: what a consumer holds, and how far it has read towards a later moment."""

import re
from dataclasses import dataclass
from datetime import date

from refdata.api import params
from refdata.ledger import bookmarks
from refdata.ledger.bookmarks import Moment
from strikes.contracts.reading import ContractPlace
from strikes.models import Side
from strikes.series.mirror import Copy, Place

_MOMENT = r"([0-9]{1,15})-([0-9a-f]{16})"
_CURSOR = re.compile(
    rf"{_MOMENT}\.([0-9-]{{10}})\.([01])\.([A-Z0-9_-]{{0,32}})(?:\.{_MOMENT}\.([012])-([0-9]{{1,15}})-([0-9]{{1,15}}))?"
)


@dataclass(frozen=True)
class Cursor:
    copy: Copy
    #: Set only between the pages of one answer.
    until: Moment | None = None
    place: Place = Place()  # noqa: RUF009

    def __str__(self) -> str:
        copy = self.copy
        words = [_spelled(copy.moment), copy.day.isoformat(), str(int(copy.lacks_later_days)), copy.product or ""]
        if self.until:
            words += [_spelled(self.until), "-".join(map(str, self.place))]
        return ".".join(words)


def _spelled(moment: Moment) -> str:
    return f"{moment.number}-{moment.check}"


def read_cursor(text: str) -> Cursor:
    match = _CURSOR.fullmatch(text)
    if match is None:
        raise ValueError("Give a cursor exactly as `series/live/` or `series/changes/` gave it.")
    number, check, day_text, lacks_later_days, product, until_number, until_check, *place = match.groups()
    day: date = params.day(day_text)
    copy = Copy(bookmarks.at(int(number), check), day, product or None, lacks_later_days == "1")
    if until_number is None:
        return Cursor(copy)
    if int(until_number) < copy.moment.number:
        raise ValueError("This cursor goes backwards.")
    return Cursor(copy, bookmarks.at(int(until_number), until_check), Place(*map(int, place)))


@dataclass(frozen=True)
class ContractCursor:
    """A page can end between a call and its put, so this is the cursor of a page of series with a side."""

    copy: Copy
    last: ContractPlace | None = None

    def __str__(self) -> str:
        assert self.last
        place = Place(chain=self.last.chain, key=self.last.series)
        return f"{Cursor(self.copy, self.copy.moment, place)}.{self.last.side}"


def read_contract_cursor(text: str) -> ContractCursor:
    of_series, _, side = text.rpartition(".")
    cursor = read_cursor(of_series) if side in Side.values and _CURSOR.fullmatch(of_series) else None
    if cursor is None or cursor.until != cursor.copy.moment or not cursor.copy.lacks_later_days:
        raise ValueError("Give a cursor exactly as `next` of `contracts/` has it.")
    return ContractCursor(cursor.copy, ContractPlace(cursor.place.chain, cursor.place.key, side))
