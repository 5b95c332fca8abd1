"""Storing settlement prices. A large move is held for an operator, because its strikes would be traded at once."""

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
from refdata.db.bulk import insert_rows
from refdata.db.locks import Lock, exclusive
from refdata.errors import Incomplete, WrongPerson
from refdata.files.errors import Fault
from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Layout
from refdata.files.reading.reader import ReadOptions, Table, read
from refdata.ledger.tables import PRICES
from refdata.ledger.writing import recording
from refdata.models import LedgerEntry
from refdata.notation import name_some, plain, shorten, show_date
from refdata.progress import track
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Family
from strikes.explaining.rule_words import explain_error
from strikes.models import SettlementPrice
from strikes.prices.ex_prices import prices_for
from strikes.prices.r_factors import Action
from strikes.prices.stored_prices import Quote, Underlying, held_prices, last_prices
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today

Status = SettlementPrice.Status
LAYOUT = Layout(
    "prices",
    {"date": Type.DATE, "product": Type.CODE, "price": Type.DECIMAL, "underlying_month": Type.MONTH},
    ("date", "product", "price"),
    {"product_id": "product", "settlement_price": "price"},
    givable=("date", "product"),
)
_LONGEST_CLOSURE = timedelta(days=14)
_COLUMNS = ("product_id", "underlying_month", "date", "price", "status", "previous_price")


class NewPrice(NamedTuple):
    date: date
    underlying: Underlying
    price: Decimal


class StoredPrice(NamedTuple):
    new: NewPrice
    #: "added", "corrected" or "held".
    outcome: str
    #: The version that it corrects, or else the price that it was held against.
    previous: Decimal | None


@dataclass
class Loaded:
    """How many prices were "added", "corrected", "unchanged" and "held"."""

    counts: Counter[str] = field(default_factory=Counter)
    held: list[NewPrice] = field(default_factory=list)
    stored: list[StoredPrice] = field(default_factory=list)

    def note(self, new: NewPrice, outcome: str, previous: Decimal | None) -> None:
        self.counts[outcome] += 1
        self.stored.append(StoredPrice(new, outcome, previous))
        if outcome == "held":
            self.held.append(new)

    @property
    def summary(self) -> str:
        return _("%(added)s added, %(corrected)s corrected, %(unchanged)s unchanged, %(held)s held") % self.counts


def faults(book: Rulebook, prices: Sequence[NewPrice], *, allow_future: bool = False) -> Iterator[tuple[int, str, str]]:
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
        if day > latest and not allow_future:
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


def remarks(prices: Sequence[NewPrice]) -> list[str]:
    """On checked prices that can be stored, but look like a mistake or do not mend one."""
    return [*_of_expired_futures(prices), *_of_applied_actions(prices)]


def _of_applied_actions(prices: Sequence[NewPrice]) -> Iterator[str]:
    book = snapshot.current()
    for day, underlying, price in prices:
        for ex_date, record in book.standing_actions(underlying.product):
            if record["closing_price"] or not day < ex_date <= day + _LONGEST_CLOSURE:
                continue
            action = Action.of(book, record)
            applied = action.applied()
            if action.eve == day and applied and applied.closing_price not in (None, price):
                message = _(
                    "Corporate action %(code)s was applied with the closing price %(price)s. "
                    "Another price does not adjust its series anew: that needs a reversal and a new action."
                )
                yield message % {"code": action.code, "price": plain(applied.closing_price or price)}


def _of_expired_futures(prices: Sequence[NewPrice]) -> list[str]:
    expired = set()
    for day, underlying, _price in prices:
        if underlying.month and Month.parse(underlying.month) <= Month.of(day):
            expired.add(str(underlying))
    if not expired:
        return []
    message = _("These futures have expired or are about to, so no option is left on them: %(names)s. Check the month.")
    return [message % {"names": name_some(sorted(expired))}]


class PriceFile(NamedTuple):
    prices: list[NewPrice]
    #: On how the file was read.
    remarks: list[str]
    #: How many rows were read and skipped.
    account: str


def read_prices(book: Rulebook, content: bytes, options: ReadOptions | None = None) -> tuple[list[NewPrice], list[str]]:
    """A file's prices, and remarks on how it was read."""
    found = read_price_file(book, content, options)
    return found.prices, found.remarks


def read_price_file(
    book: Rulebook, content: bytes, options: ReadOptions | None = None, *, skip_unknown: bool = False
) -> PriceFile:
    prices, table = checked_prices(book, content, options, skip_unknown=skip_unknown)
    return PriceFile(prices=prices, remarks=[*table.remarks, *remarks(prices)], account=table.summary)


def checked_prices(
    book: Rulebook, content: bytes, options: ReadOptions | None, *, skip_unknown: bool, allow_future: bool = False
) -> tuple[list[NewPrice], Table]:
    """A file's prices, and the table that they were read from."""
    table = read(content, [LAYOUT], options, known=book.products, skip_unknown=skip_unknown)
    table.require_rows()
    rows = [row for row in table.rows if table.has(row, *LAYOUT.required)]
    prices = [
        NewPrice(v["date"], Underlying(v["product"], v.get("underlying_month") or ""), v["price"])
        for v in (row.values for row in rows)
    ]
    for index, column, message in faults(book, prices, allow_future=allow_future):
        table.fault(rows[index], column, message)
    unknown = {price.underlying.product for price in prices} - book.products.keys()
    if len(unknown) > 1:
        table.faults.append(Fault(_("If the file is for more products than ours, skip the others (--skip-unknown).")))
    table.raise_faults()
    return prices, table


def store(prices: Sequence[NewPrice], *, by: str, made_up: bool = False) -> Loaded:
    """Store checked prices, all or none. Days go oldest first, so that each is held against the one before it."""
    loaded = Loaded()
    with exclusive(Lock.PRICES), recording(LedgerEntry.Type.PRICES, by, PRICES) as entry:
        snapshot.refuse_deleted(price.underlying.product for price in prices)
        stamp = (made_up, timezone.now(), by)
        days = [list(group) for _day, group in groupby(sorted(prices), key=lambda price: price.date)]
        for of_day in track(days, "Storing"):
            rows = [(*row, *stamp) for row in _new_rows(of_day, loaded)]
            insert_rows(SettlementPrice, (*_COLUMNS, "made_up", "recorded_at", "recorded_by"), rows)
        entry.data = {"stored": len(loaded.stored), "held": len(loaded.held)}
    return loaded


def _new_rows(prices: list[NewPrice], loaded: Loaded) -> Iterator[tuple[object, ...]]:
    day, wanted = prices[0].date, [price.underlying for price in prices]
    newest = _newest_versions(day, wanted)
    earlier = last_prices(wanted, before=day) | prices_for(snapshot.current(), wanted, day)
    so_far = last_prices(wanted, before=day + timedelta(days=1))
    for new in prices:
        standing = so_far.get(new.underlying)
        reference = earlier.get(new.underlying, standing)
        is_too_far = reference is not None and _too_far(new.price, reference) and standing != Quote(day, new.price)
        version = newest.get(new.underlying)
        # A held price is accepted when it is loaded again, if an action or an accepted price now explains it.
        is_explained = reference is not None and not is_too_far
        if version == (new.price, Status.ACCEPTED) or (version == (new.price, Status.HELD) and not is_explained):
            loaded.counts["unchanged"] += 1
            continue
        if reference and is_too_far:
            loaded.note(new, "held", reference.price)
            yield *new.underlying, day, new.price, Status.HELD.value, reference.price
            continue
        if version:
            loaded.note(new, "corrected", version[0])
        else:
            loaded.note(new, "added", reference.price if reference else None)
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


def decide(ids: Collection[int], *, confirm: bool, by: str, reason: str = "") -> int:
    """Confirm or discard held prices, all or none, and return how many were still waiting."""
    with exclusive(Lock.PRICES), recording(LedgerEntry.Type.PRICE_DECISION, by, PRICES) as entry:
        waiting = list(held_prices().filter(id__in=ids))
        entry.data = {"confirmed" if confirm else "discarded": len(waiting)}
        if confirm and waiting and settings.STRIKEBOOK_SECOND_PERSON:
            _require_second_person(waiting, by, reason)
        for price in waiting:
            price.pk = None
            price.status = Status.ACCEPTED if confirm else Status.DISCARDED
            price.recorded_at = timezone.now()
            price.recorded_by = by
            price.reason = reason.strip()
        return len(SettlementPrice.objects.bulk_create(waiting))


def _require_second_person(waiting: list[SettlementPrice], by: str, reason: str) -> None:
    if own := [str(price) for price in waiting if price.recorded_by == by]:
        message = _("You loaded these prices, so another operator must confirm them: %(names)s.")
        raise WrongPerson(message % {"names": name_some(own)})
    if not reason.strip():
        raise Incomplete("reason", _("Say why the price is right."))
