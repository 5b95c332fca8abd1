"""Storing settlement prices. A large move is held for an operator, because a listed strike cannot be withdrawn."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.api import params
from refdata.bulk import insert_rows
from refdata.files.cells import Type
from refdata.files.layouts import Layout
from refdata.files.reader import ReadOptions, read
from refdata.locks import Lock, exclusive
from refdata.notation import plain, shorten, show_date
from refdata.progress import track
from strikes.engine.errors import RuleError
from strikes.engine.expiries import Family
from strikes.engine.months import Month
from strikes.listing.stored_prices import Quote, Underlying, held_prices, last_prices
from strikes.models import SettlementPrice
from strikes.rulebook import Rulebook
from strikes.snapshot import today
from strikes.wording import explain_error

Status = SettlementPrice.Status
LAYOUT = Layout(
    "prices",
    {"date": Type.DATE, "product": Type.CODE, "price": Type.DECIMAL, "underlying_month": Type.MONTH},
    ("date", "product", "price"),
    {"product_id": "product", "settlement_price": "price"},
)
_COLUMNS = ("product_id", "underlying_month", "date", "price", "status", "previous_price")


class NewPrice(NamedTuple):
    date: date
    underlying: Underlying
    price: Decimal


@dataclass
class Loaded:
    """How many prices were "added", "corrected", "unchanged" and "held"."""

    counts: Counter[str] = field(default_factory=Counter)
    held: list[NewPrice] = field(default_factory=list)

    @property
    def summary(self) -> str:
        return _("%(added)s added, %(corrected)s corrected, %(unchanged)s unchanged, %(held)s held") % self.counts


def faults(book: Rulebook, prices: Sequence[NewPrice]) -> Iterator[tuple[int, str, str]]:
    """For each fault, the price's position in the list, the field and the message."""
    seen, latest = set(), today()
    for index, (day, underlying, price) in enumerate(prices):
        if (day, underlying) in seen:
            yield (
                index,
                "product",
                _("%(name)s has a second price on %(day)s.") % {"name": underlying, "day": show_date(day)},
            )
        seen.add((day, underlying))
        try:
            params.price(plain(price))
        except ValueError as error:
            yield index, "price", str(error)
        if day > latest:
            yield index, "date", _("%(day)s lies in the future.") % {"day": show_date(day)}
        if underlying.product not in book.products:
            yield index, "product", _("Unknown product: %(code)s.") % {"code": shorten(underlying.product)}
            continue
        rules = book.rules(underlying.product).expiries
        if rules.family is not Family.BOND:
            if underlying.month:
                yield index, "underlying_month", _("Only options on bond futures have this.")
        elif not underlying.month or Month.parse(underlying.month).month % 3:
            yield index, "underlying_month", _("Give the future's month: March, June, September or December.")
        try:
            if not rules.exchange.is_open(day):
                yield index, "date", _("The exchange is closed on %(day)s.") % {"day": show_date(day)}
        except RuleError as error:
            yield index, "date", explain_error(error)


def read_prices(book: Rulebook, content: bytes, options: ReadOptions | None = None) -> tuple[list[NewPrice], list[str]]:
    """A file's prices, and remarks on how it was read."""
    table = read(content, [LAYOUT], options)
    table.require_rows()
    rows = [row for row in table.rows if table.has(row, *LAYOUT.required)]
    prices = [
        NewPrice(v["date"], Underlying(v["product"], v.get("underlying_month") or ""), v["price"])
        for v in (row.values for row in rows)
    ]
    for index, column, message in faults(book, prices):
        table.fault(rows[index], column, message)
    table.raise_faults()
    return prices, table.remarks


def store(prices: Sequence[NewPrice], *, by: str, made_up: bool = False) -> Loaded:
    """Store checked prices, all or none. Days go oldest first, so that each is held against the one before it."""
    loaded = Loaded()
    with exclusive(Lock.PRICES):
        stamp = (made_up, timezone.now(), by)
        days = [list(group) for _day, group in groupby(sorted(prices), key=lambda price: price.date)]
        for of_day in track(days, "Storing"):
            rows = [(*row, *stamp) for row in _new_rows(of_day, loaded)]
            insert_rows(SettlementPrice, (*_COLUMNS, "made_up", "recorded_at", "recorded_by"), rows)
    return loaded


def _new_rows(prices: list[NewPrice], loaded: Loaded) -> Iterator[tuple[object, ...]]:
    day, wanted = prices[0].date, [price.underlying for price in prices]
    newest = _newest_versions(day, wanted)
    earlier, so_far = last_prices(wanted, before=day), last_prices(wanted, before=day + timedelta(days=1))
    for new in prices:
        if (version := newest.get(new.underlying)) and version[0] == new.price and version[1] != Status.DISCARDED:
            loaded.counts["unchanged"] += 1
            continue
        standing = so_far.get(new.underlying)
        reference = earlier.get(new.underlying, standing)
        if reference and _too_far(new.price, reference) and standing != Quote(day, new.price):
            loaded.counts["held"] += 1
            loaded.held.append(new)
            yield *new.underlying, day, new.price, Status.HELD.value, reference.price
        else:
            loaded.counts["corrected" if version else "added"] += 1
            yield *new.underlying, day, new.price, Status.ACCEPTED.value, None


def _newest_versions(day: date, wanted: Collection[Underlying]) -> dict[Underlying, tuple[Decimal, str]]:
    by_month, found = defaultdict(list), {}
    for product, month in wanted:
        by_month[month].append(product)
    for month, products in by_month.items():
        for start in range(0, len(products), 500):
            rows = SettlementPrice.objects.filter(
                product__in=products[start : start + 500], underlying_month=month, date=day
            )
            for product, price, status in rows.order_by("id").values_list("product", "price", "status"):
                found[Underlying(product, month)] = (price, status)
    return found


def _too_far(price: Decimal, reference: Quote) -> bool:
    return bool(abs(price - reference.price) > settings.STRIKEBOOK_PRICE_MOVE_LIMIT * reference.price)


def decide(ids: Collection[int], *, confirm: bool, by: str) -> int:
    """Confirm or discard held prices, and return how many were still waiting."""
    with exclusive(Lock.PRICES):
        waiting = list(held_prices().filter(id__in=ids))
        for price in waiting:
            price.pk, price.recorded_at, price.recorded_by = None, timezone.now(), by
            price.status = Status.ACCEPTED if confirm else Status.DISCARDED
        return len(SettlementPrice.objects.bulk_create(waiting))
