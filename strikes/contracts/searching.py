"""The series that a search means by a contract's id, ISIN or name, whether they are live or over."""

from strikes.contracts import reading
from strikes.contracts.isins import holders_of
from strikes.contracts.look_up import first_series
from strikes.contracts.name_look_up import readings_of, with_their_strikes
from strikes.contracts.names import ContractId
from strikes.rules.snapshot import Snapshot, today
from strikes.series import lineage
from strikes.series.reading import known_series

_ISIN_LENGTH = 12


def series_of_contracts(book: Snapshot, text: str) -> list[int]:
    """Their ids. An id or an ISIN gives the newest version of its line, and a name gives the version that has it."""
    return sorted({series for series, _side in sides_meant(book, text)})


def sides_meant(book: Snapshot, text: str) -> set[tuple[int, str]]:
    """The ids of the same series, each with the side that the text means."""
    text = text.strip().upper()
    contracts = []
    if (contract := ContractId.parse(text)) and first_series(contract):
        contracts.append(contract)
    if len(text) == _ISIN_LENGTH and text.isascii() and text.isalnum():
        contracts += holders_of([text]).get(text, [])
    found = _named(book, text)
    for contract in contracts:
        if versions := lineage.versions_of(book, contract.series, known_at=None):
            found.add((versions[-1].row["id"], contract.side))
    return found


def _named(book: Snapshot, name: str) -> set[tuple[int, str]]:
    readings = readings_of(book, name)
    if not readings:
        return set()
    products = {each.product for each in readings}
    series = known_series(book.revision).filter(with_their_strikes(readings), chain__product__in=products)
    found = set()
    for row in reading.of_series(book, series, today()):
        if any(each.fits(row) for each in readings):
            found.add((row["series"], row["side"]))
    return found
