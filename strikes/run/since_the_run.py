"""What a second run of a day would do, because prices or rules have changed since the first."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta

from refdata.ledger.reading import last_key_known
from refdata.ledger.tables import PRICES
from refdata.records import kinds, state
from strikes.models import LastRun, Run, RunNote, SettlementPrice
from strikes.rules import snapshot
from strikes.rules.rulebook import remembered
from strikes.rules.snapshot import Snapshot
from strikes.run.forecasting import forecast
from strikes.run.trading_products import Trading, trading_on
from strikes.series.chain_store import BATCH

_OF_ONE_PRODUCT = (kinds.EXTRA_STRIKES, kinds.WITHDRAWALS, kinds.CORPORATE_ACTIONS, kinds.REVERSALS)
#: No run lists from an older price.
_OLDEST_PRICE = timedelta(days=31)


@dataclass(frozen=True)
class Outdated:
    #: The products for which another run would list or end series.
    products: list[str] = field(default_factory=list)
    to_list: int = 0
    to_end: int = 0
    #: False where too much has changed to plan it all at once. The counts then say too little.
    is_counted: bool = True
    #: The products that count as run, but of which a part is still held back.
    held_back: list[str] = field(default_factory=list)


def outdated(book: Snapshot, day: date, waiting: Collection[str]) -> Outdated:
    """Only the products that a change can have reached are planned. Those still waiting for their run are not."""
    runs = list(Run.objects.filter(date=day).order_by("id"))
    if not runs:
        return Outdated()
    left_out = {*waiting, *LastRun.objects.filter(date__gt=day).values_list("product", flat=True)}
    current = book.products.keys() - left_out
    recent = _reached_since(book, runs[-1]) & current
    # The last run may have been for a few products only.
    earlier = _reached_since(book, runs[0]) if len(runs) > 1 else set()
    notes = RunNote.objects.filter(run__date=day, why__in=RunNote.PROBLEMS)
    earlier |= set(notes.values_list("product", flat=True))
    suspects = [*sorted(recent), *sorted((earlier & current) - recent)]

    [planned] = forecast(book, [day], suspects[:BATCH])
    products = {series.product for series in (*planned.listed, *planned.ended)}
    held_back = {product for product, held in planned.held_back if held.reason in RunNote.PROBLEMS}
    return Outdated(
        products=sorted(products.union(suspects[BATCH : len(recent)])),
        to_list=len(planned.listed),
        to_end=len(planned.ended),
        is_counted=len(recent) <= BATCH,
        held_back=sorted(held_back),
    )


def _reached_since(book: Snapshot, run: Run) -> set[str]:
    if run.is_import:
        return set(LastRun.objects.filter(date=run.date).values_list("product", flat=True))
    later = SettlementPrice.objects.filter(id__gt=last_key_known(PRICES, run.started_at)).order_by()
    usable = later.filter(date__lt=run.date, date__gte=run.date - _OLDEST_PRICE)
    found = set(usable.values_list("product", flat=True))
    if run.revision_id != book.revision:
        found |= _ruled_otherwise(book, run.revision_id, run.date)
    return found


@remembered(most=8)
def _ruled_otherwise(book: Snapshot, revision: int, day: date) -> set[str]:
    """The products whose records or expiries for the day differ from those of an earlier revision."""
    then = snapshot.load(state.resolve(revision))
    found: set[str] = set()
    for kind in _OF_ONE_PRODUCT:
        for code in then.state[kind].keys() | book.state[kind].keys():
            was = then.state[kind].get(code)
            now = book.state[kind].get(code)
            if was != now:
                found |= {each["product"] for each in (was, now) if each and _is_due(kind, each, day)}
    before = _by_product(then, day)
    after = _by_product(book, day)
    found |= before.keys() ^ after.keys()
    same: dict[tuple[int, int], bool] = {}
    for code in before.keys() & after.keys():
        pair = (id(before[code]), id(after[code]))
        if pair not in same:
            is_same_limit = then.rules(code).min_days_for_new_series == book.rules(code).min_days_for_new_series
            same[pair] = is_same_limit and before[code].expiries == after[code].expiries
        if not same[pair]:
            found.add(code)
    return found


def _is_due(kind: str, record: dict[str, str], day: date) -> bool:
    return (record[kinds.DECLARED[kind].takes_effect_on] or "") <= day.isoformat()


def _by_product(book: Snapshot, day: date) -> dict[str, Trading]:
    found = {}
    for each in trading_on(book, day):
        found.update(dict.fromkeys(each.codes, each))
    return found
