"""The first entry of an upgraded database. It proves the rows unchanged since then, and says nothing of before."""

from refdata.access.people import record_differences
from refdata.ledger import rows, tables
from refdata.ledger.writing import NewEntry, Type

BY = "(upgrade)"


def seal(fixed: list[str], changing: list[str]) -> None:
    """Only a migration calls this, so a ledger that someone has emptied stays empty. A new database gets no seal."""
    record_differences(BY)
    entry = NewEntry(Type.SEAL, BY)
    for name in fixed:
        entry.cover(tables.FIXED[name], tables.FIXED[name].scope)
    for name in changing:
        for page in rows.pages(tables.CHANGING[name]):
            entry.states.setdefault(name, []).extend(map(list, page))
    if not entry.is_empty:
        entry.append()
