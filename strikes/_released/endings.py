"""Ending series before their expiry, and knowing which have been. Callers hold the series lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from refdata.db.bulk import insert_rows
from refdata.models.base import Document
from refdata.notation import plain
from strikes._released._planner_values import key_of_expiry, planner_series
from strikes._released.extra_strikes import Request, planner_request
from strikes.engine.planning.records import Records
from strikes.models import Run, Series, SeriesEnd
from strikes.rules.decided import withdrawal_of
from strikes.rules.rulebook import Rulebook
from strikes.run.stored_states import StoredProducts
from strikes.series.chain_store import ChainKey, OpenChain
from strikes.series.reading import key_of

Reason = SeriesEnd.Reason


@dataclass
class Withdrawn:
    """A chain's strikes that have been withdrawn, and the last day on which each was ended against a request."""

    strikes: set[str] = field(default_factory=set)
    against_request: dict[str, date] = field(default_factory=dict)


def covered(withdrawal: Document, series: Iterable[Series]) -> list[Series]:
    """Those of a product's series that the withdrawal names. It needs neither a code nor a date for that."""
    record = withdrawal_of({**withdrawal, "code": "", "effective_date": date.min.isoformat()})
    return [row for each, row in planner_series(series).items() if record.covers(each)]


@dataclass
class Endings:
    """Ends series in one batch of a run, and keeps their chains in step."""

    run: Run
    chains: Mapping[ChainKey, OpenChain]
    requests: Mapping[ChainKey, Request]
    #: The products that have lost a series.
    touched: set[str] = field(default_factory=set)

    def end(self, series: list[Series], reason: str, record: str, overrules_until: date | None = None) -> None:
        """Requests for these strikes that count from `overrules_until` or earlier will not list them again."""
        ends = []
        for each, row in planner_series(series).items():
            key = key_of(row.chain)
            if row.version == 0:
                self.chains[key].remove(plain(row.strike), adjusted=reason == Reason.ADJUSTMENT)
            overrules = False
            if overrules_until and key in self.requests:
                records = Records(requests={each.expiry: planner_request(self.requests[key])})
                overrules = bool(records.requested([each], by=overrules_until))
            ends.append((row.pk, self.run.date, str(reason), record, overrules, self.run.pk))
            self.touched.add(row.chain.product_id)
        insert_rows(SeriesEnd, ("series_id", "ended_on", "reason", "record", "overrules_request", "run_id"), ends)


def withdrawn_strikes(book: Rulebook, products: Collection[str], day: date) -> dict[ChainKey, Withdrawn]:
    """For each chain that may still be live. Looking up any other chain gives an empty entry."""
    found: dict[ChainKey, Withdrawn] = defaultdict(Withdrawn)
    stored = StoredProducts([product for product in products if product in book.products], day)
    for product, state in stored.states(book, through=date.min).items():
        for expiry, chain in state.chains.items():
            if chain.withdrawn or chain.overruled:
                found[key_of_expiry(product, expiry)] = Withdrawn(
                    strikes=set(map(plain, chain.withdrawn)),
                    against_request={plain(strike): ended_on for strike, ended_on in chain.overruled.items()},
                )
    return found
