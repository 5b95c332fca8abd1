"""The strikes that staff have asked for, beyond the ladders."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from refdata.notation import plain
from refdata.records import kinds
from strikes.rules.rulebook import Rulebook, optional_date
from strikes.series.chain_store import ChainKey


class Request(NamedTuple):
    from_date: date
    strikes: Collection[str]
    #: Whether the share has gone ex since the request's date, so that these strikes are on other terms.
    is_outdated: bool = False

    def still_wanted(self, overruled: Mapping[str, date]) -> list[str]:
        """A strike that was withdrawn against this request stays so, unless it is asked for from a later day."""
        return [strike for strike in self.strikes if strike not in overruled or overruled[strike] < self.from_date]


def requests_due(book: Rulebook, day: date) -> dict[ChainKey, Request]:
    found: dict[ChainKey, Request] = {}
    for record in book.state[kinds.EXTRA_STRIKES].values():
        from_date = optional_date(record["from_date"]) or date.min
        if from_date <= day:
            strikes = [plain(Decimal(strike)) for strike in record["strikes"].split()]
            actions = book.dated_records(kinds.CORPORATE_ACTIONS, record["product"])
            is_outdated = any(date.min < from_date < ex_date <= day for ex_date, _action in actions)
            key = (record["product"], record["contract_month"], record["week"] or 0)
            found[key] = Request(from_date, strikes, is_outdated)
    return found
