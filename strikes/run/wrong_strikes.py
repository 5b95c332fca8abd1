"""The live strikes that a price listed before it was corrected, and that the right price would not have listed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache

from django.db.models import Exists, Max, OuterRef, Q, QuerySet, Subquery

from refdata.db.many_values import among
from refdata.ledger.tables import PRICES
from refdata.models import LedgerEntry
from refdata.models.base import Document
from refdata.records import kinds
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.models import AppliedRecord, Series, SettlementPrice
from strikes.prices.r_factors import Action, applied_actions
from strikes.rules.decided import withdrawal_of
from strikes.rules.rulebook import Rulebook, remembered
from strikes.series.chain_store import earliest_live_month
from strikes.series.reading import expiry_key_of, last_trading_day

#: The prices of so many ledger entries are searched for corrections each time. Those before are remembered.
_STRIDE = 256


@dataclass
class WrongStrikes:
    price: SettlementPrice
    right_price: Decimal
    series: list[Series] = field(default_factory=list)
    #: The day of the run that ends the last of them, once withdrawals of all are approved.
    ends_on: date | None = None

    def are_covered_by(self, withdrawals: Collection[Document]) -> bool:
        return all(any(_covers(record, series) for record in withdrawals) for series in self.series)


def wrong_strikes(book: Rulebook, day: date, product: str = "") -> list[WrongStrikes]:
    """Those that are live on a day, by the price that listed them. For one product, or else for all."""
    corrected: dict[tuple[str, date], list[WrongStrikes]] = defaultdict(list)
    for price in _corrected_prices(product):
        corrected[price.product_id, price.date].append(WrongStrikes(price, vars(price)["right_price"]))
    products = {code for code, _day in corrected}
    applied = list(AppliedRecord.objects.filter(product__in=products))
    actions = defaultdict(list)
    for action, r in applied_actions(book, applied):
        actions[action.product].append((action, r))
    right_prices = {}
    for (code, _day), versions in corrected.items():
        for each in versions:
            right_prices[each.price.pk] = _right_prices(each, actions[code])

    for series in _listed_from(products, {price_day for _code, price_day in corrected}, day):
        code = series.chain.product_id
        for each in corrected.get((code, series.price_date or date.min), ()):
            if (
                _is_surplus(book, series, each, right_prices[each.price.pk])
                and last_trading_day(book, series.chain) >= day
            ):
                each.series.append(series)
                break

    done = {record.code for record in applied if record.kind == kinds.WITHDRAWALS}
    found = []
    for versions in corrected.values():
        found += [each for each in versions if each.series]
    for each in found:
        each.ends_on = _end_of(book, each, done)
    return found


def _accepted() -> QuerySet[SettlementPrice]:
    return SettlementPrice.objects.filter(status=SettlementPrice.Status.ACCEPTED)


def _versions() -> QuerySet[SettlementPrice]:
    return _accepted().filter(**{name: OuterRef(name) for name in ("product", "underlying_month", "date")})


def _corrected_prices(product: str) -> list[SettlementPrice]:
    """Newest first, each with the `right_price` that counts now."""
    prices = _accepted().filter(Q(product=product) if product else among("id", _all_replaced()))
    right_price = Subquery(_versions().order_by("-id").values("price")[:1])
    replaced = prices.filter(Exists(_versions().filter(id__gt=OuterRef("id")))).annotate(right_price=right_price)
    return [price for price in replaced if price.price != price.right_price]


def _all_replaced() -> list[int]:
    last = LedgerEntry.objects.aggregate(last=Max("number"))["last"] or 0
    mark = LedgerEntry.objects.filter(number=last - last % _STRIDE).values_list("digest", "reached").first()
    digest, reached = mark or ("", {})
    highest = reached.get(PRICES.name, 0)
    return [*_replaced_up_to(highest, digest), *_replaced_by(_accepted().filter(id__gt=highest))]


@lru_cache(maxsize=1)
def _replaced_up_to(highest: int, _digest: str) -> list[int]:
    """With the digest in the key, a restored database cannot be mistaken for the old one."""
    return _replaced_by(_accepted().filter(id__lte=highest)) if highest else []


def _replaced_by(prices: QuerySet[SettlementPrice]) -> list[int]:
    previous = Subquery(_versions().filter(id__lt=OuterRef("id")).order_by("-id").values("id")[:1])
    corrections = prices.order_by().annotate(previous=previous).filter(previous__isnull=False)
    return list(corrections.values_list("previous", flat=True))


def _listed_from(products: Collection[str], price_days: Collection[date], day: date) -> QuerySet[Series]:
    """A LEPO, a requested strike and a loaded one would be there at any price."""
    series = Series.objects.filter(chain__product__in=products, chain__contract_month__gte=earliest_live_month(day))
    series = series.filter(price_date__in=price_days, is_lepo=False, end=None)
    series = series.exclude(reason__in=[Series.Reason.REQUEST, Series.Reason.IMPORTED])
    return series.select_related("chain").defer("chain__strikes").order_by("id")


def _right_prices(wrong: WrongStrikes, actions: Iterable[tuple[Action, Decimal]]) -> dict[Decimal, Decimal]:
    """By the price that a run can have listed from. On an ex-date, that was the price times R."""
    found = {}
    for action, r in actions:
        if action.ex_date > wrong.price.date:
            found[action.ex_price(wrong.price.price, r)] = action.ex_price(wrong.right_price, r)
    found[wrong.price.price] = wrong.right_price
    return found


def _is_surplus(book: Rulebook, series: Series, wrong: WrongStrikes, right_prices: Mapping[Decimal, Decimal]) -> bool:
    if series.price is None or series.price not in right_prices:
        return False
    chain = series.chain
    with suppress(RuleError):
        for live in _expiries_of_product(book, chain.product_id, series.listed_on):
            if (str(live.expiry.contract_month), live.expiry.slot or 0) == (chain.contract_month, chain.week):
                is_its_price = str(live.expiry.underlying_month or "") == wrong.price.underlying_month
                return is_its_price and series.strike not in live.required(right_prices[series.price]).strikes
    return False


@remembered(most=64)
def _expiries_of_product(book: Rulebook, product: str, day: date) -> list[LiveExpiry]:
    return book.rules(product).on(day)


def _end_of(book: Rulebook, wrong: WrongStrikes, done: Collection[str]) -> date | None:
    waiting = []
    for day, record in book.dated_records(kinds.WITHDRAWALS, wrong.price.product_id):
        if record["code"] not in done:
            waiting.append(record)
            if wrong.are_covered_by(waiting):
                return day
    return None


def _covers(withdrawal: Document, series: Series) -> bool:
    chain = series.chain
    strikes = withdrawal["strikes"].split()
    return (
        withdrawal["product"] == chain.product_id
        and withdrawal_of(withdrawal).names_expiry(expiry_key_of(chain))
        and withdrawal["version"] in (None, series.version)
        and (not strikes or series.strike in map(Decimal, strikes))
    )
