"""Ending series before their expiry, and knowing which have been. Callers hold the series lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Q

from refdata.db.bulk import insert_rows
from refdata.models.base import Document
from refdata.notation import plain
from refdata.records import kinds
from strikes.models import Run, Series, SeriesEnd
from strikes.rules.rulebook import Rulebook
from strikes.run.extra_strikes import Request
from strikes.series.chain_store import ChainKey, OpenChain, earliest_live_month
from strikes.series.reading import key_of

Reason = SeriesEnd.Reason


@dataclass
class Withdrawn:
    """A chain's strikes that have been withdrawn, and the last day on which each was ended against a request."""

    strikes: set[str] = field(default_factory=set)
    against_request: dict[str, date] = field(default_factory=dict)


def covered(withdrawal: Document, series: Iterable[Series]) -> list[Series]:
    """Those of a product's series that the withdrawal names. What it leaves empty means all."""
    strikes = {Decimal(strike) for strike in withdrawal["strikes"].split()}
    found = []
    for each in series:
        if (
            withdrawal["contract_month"] in ("", each.chain.contract_month)
            and withdrawal["week"] in (None, each.chain.week)
            and withdrawal["version"] in (None, each.version)
            and (not strikes or each.strike in strikes)
        ):
            found.append(each)
    return found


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
        rows = []
        for each in series:
            key = key_of(each.chain)
            strike = plain(each.strike)
            overrules = False
            if each.version == 0:
                self.chains[key].remove(strike, adjusted=reason == Reason.ADJUSTMENT)
                request = self.requests.get(key)
                if request and overrules_until and strike in request.strikes:
                    overrules = request.from_date <= overrules_until
            rows.append((each.pk, self.run.date, str(reason), record, overrules, self.run.pk))
            self.touched.add(each.chain.product_id)
        insert_rows(SeriesEnd, ("series_id", "ended_on", "reason", "record", "overrules_request", "run_id"), rows)


def withdrawn_strikes(book: Rulebook, products: Collection[str], day: date) -> dict[ChainKey, Withdrawn]:
    """For each chain that may still be live. Looking up any other chain gives an empty entry."""
    found: dict[ChainKey, Withdrawn] = defaultdict(Withdrawn)
    concerned = []
    for product in products:
        if book.dated_records(kinds.WITHDRAWALS, product) or book.dated_records(kinds.CORPORATE_ACTIONS, product):
            concerned.append(product)
    ends = SeriesEnd.objects.filter(
        Q(reason=Reason.WITHDRAWAL) | Q(overrules_request=True),
        series__version=0,
        series__chain__product__in=concerned,
        series__chain__contract_month__gte=earliest_live_month(day),
    )
    for end in ends.select_related("series__chain").defer("series__chain__strikes").order_by("ended_on"):
        withdrawn = found[key_of(end.series.chain)]
        if end.reason == Reason.WITHDRAWAL:
            withdrawn.strikes.add(plain(end.series.strike))
        if end.overrules_request:
            withdrawn.against_request[plain(end.series.strike)] = end.ended_on
    return found
