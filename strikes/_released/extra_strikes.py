"""The strikes that staff have asked for, as the planner reads them."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from refdata.records import kinds
from strikes._released._planner_values import key_of_expiry
from strikes.engine.planning.records import StrikeRequest
from strikes.rules.decided import records_of
from strikes.rules.rulebook import Rulebook
from strikes.series.chain_store import ChainKey, spelled


class Request(NamedTuple):
    from_date: date
    strikes: Collection[str]
    #: Whether the share has gone ex since the request's date, so that these strikes are on other terms.
    is_outdated: bool = False

    def still_wanted(self, overruled: Mapping[str, date]) -> list[str]:
        """A strike that was withdrawn against this request stays so, unless it is asked for from a later day."""
        wanted = planner_request(self).still_wanted({Decimal(strike): day for strike, day in overruled.items()})
        return [strike for strike in self.strikes if Decimal(strike) in wanted]


def planner_request(request: Request) -> StrikeRequest:
    return StrikeRequest(request.from_date, tuple(map(Decimal, request.strikes)))


def requests_due(book: Rulebook, day: date) -> dict[ChainKey, Request]:
    found: dict[ChainKey, Request] = {}
    for product in sorted({record["product"] for record in book.state[kinds.EXTRA_STRIKES].values()}):
        records = records_of(book, product, done=())
        for expiry in records.requests:
            if due := records.request_due(expiry, day):
                request = Request(due.from_date, spelled(due.strikes), records.is_outdated(due, day))
                found[key_of_expiry(product, expiry)] = request
    return found
