"""Ending series before their expiry, by a withdrawal or with their product. Callers hold the series lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from refdata import kinds, state
from refdata.models.base import Document
from refdata.notation import plain
from strikes.listing.chain_store import ChainKey, OpenChain, earliest_live_month
from strikes.listing.extra_strikes import Request
from strikes.listing.reading import key_of, open_series
from strikes.models import AppliedRecord, Run, Series, SeriesEnd
from strikes.rulebook import Rulebook

Reason = SeriesEnd.Reason


@dataclass
class Withdrawn:
    """A chain's strikes that have been withdrawn, and the last day on which each was so against a request."""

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
            and withdrawal["version"] in (None, 0)
            and (not strikes or each.strike in strikes)
        ):
            found.append(each)
    return found


def due_records(book: Rulebook, kind: str, products: Collection[str], day: date) -> dict[str, list[Document]]:
    """By product and oldest first, the records of a kind whose day has come and that no run has applied."""
    concerned = [product for product in products if book.dated_records(kind, product)]
    if not concerned:
        return {}
    applied = set(AppliedRecord.objects.filter(kind=kind, product__in=concerned).values_list("code", flat=True))
    # A record that was changed or deleted since the run began is left to the next run.
    approved = state.current()[kind]
    found = defaultdict(list)
    for product in concerned:
        for effective_date, record in book.dated_records(kind, product):
            if effective_date <= day and record["code"] not in applied and record == approved.get(record["code"]):
                found[product].append(record)
    return dict(found)


class Endings:
    """Ends series in one batch of a run, and keeps their chains in step."""

    def __init__(
        self, book: Rulebook, run: Run, chains: Mapping[ChainKey, OpenChain], requests: Mapping[ChainKey, Request]
    ) -> None:
        self.book = book
        self.run = run
        self.chains = chains
        self.requests = requests

    def apply(self, products: Collection[str]) -> set[str]:
        """Carry out what is due for these products, and return those that lost a series."""
        touched = set()
        for product, withdrawals in due_records(self.book, kinds.WITHDRAWALS, products, self.run.date).items():
            for withdrawal in withdrawals:
                AppliedRecord.objects.create(
                    kind=kinds.WITHDRAWALS, code=withdrawal["code"], product_id=product, run=self.run
                )
                series = covered(withdrawal, open_series(self.book, product, self.run.date))
                touched |= self._end(series, Reason.WITHDRAWAL, withdrawal["code"])
        with_strikes = {product for (product, _month, _week), chain in self.chains.items() if chain.strikes}
        for product in sorted(with_strikes.intersection(products)):
            retired_on = self.book.rules(product).expiries.retired_on
            if retired_on and retired_on <= self.run.date:
                touched |= self._end(open_series(self.book, product, self.run.date), Reason.RETIREMENT, product)
        return touched

    def _end(self, series: list[Series], reason: str, record: str) -> set[str]:
        ends = []
        for each in series:
            key = key_of(each.chain)
            strike = plain(each.strike)
            self.chains[key].remove(strike)
            is_requested = key in self.requests and strike in self.requests[key].strikes
            ends.append(
                SeriesEnd(
                    series=each,
                    ended_on=self.run.date,
                    reason=reason,
                    record=record,
                    overrules_request=is_requested and reason == Reason.WITHDRAWAL,
                    run=self.run,
                )
            )
        SeriesEnd.objects.bulk_create(ends, batch_size=1000)
        return {each.chain.product_id for each in series}


def withdrawn_strikes(book: Rulebook, products: Collection[str], day: date) -> dict[ChainKey, Withdrawn]:
    """For each chain that may still be live. Looking up any other chain gives an empty entry."""
    found: dict[ChainKey, Withdrawn] = defaultdict(Withdrawn)
    concerned = [product for product in products if book.dated_records(kinds.WITHDRAWALS, product)]
    ends = SeriesEnd.objects.filter(
        reason=Reason.WITHDRAWAL,
        series__chain__product__in=concerned,
        series__chain__contract_month__gte=earliest_live_month(day),
    )
    for end in ends.select_related("series__chain").defer("series__chain__strikes").order_by("ended_on"):
        withdrawn = found[key_of(end.series.chain)]
        withdrawn.strikes.add(plain(end.series.strike))
        if end.overrules_request:
            withdrawn.against_request[plain(end.series.strike)] = end.ended_on
    return found
