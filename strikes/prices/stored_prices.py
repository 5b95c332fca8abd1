"""Looking up the settlement price that counts for a day."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db import connection
from django.db.models import Exists, OuterRef, QuerySet

from refdata.db.bulk import adapted
from refdata.ledger.reading import last_key_known
from refdata.ledger.tables import PRICES
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.planning.prices import Quote
from strikes.models import SettlementPrice

BATCH = 2000

# One index probe for each underlying, so the cost does not grow with the years of prices stored.
_LAST_PRICES = """
WITH wanted (product, month) AS (VALUES {wanted})
SELECT found.product_id, found.underlying_month, found.date, found.price, found.made_up
FROM wanted JOIN strikes_settlementprice found ON found.id = (
    SELECT id FROM strikes_settlementprice
    WHERE product_id = wanted.product AND underlying_month = wanted.month AND status = 'accepted' AND date < %s {known}
    ORDER BY date DESC, id DESC LIMIT 1
)
"""


class Underlying(NamedTuple):
    """A product's share, or one month of its future."""

    product: str
    month: str = ""

    def __str__(self) -> str:
        return f"{self.product} {self.month}".strip()


def underlying_of(product: str, expiry: Expiry) -> Underlying:
    return Underlying(product, str(expiry.underlying_month or ""))


def last_prices(
    wanted: Collection[Underlying], *, before: date, known_at: datetime | None = None
) -> dict[Underlying, Quote]:
    """Each underlying's last accepted price before a day, in its latest version or the one known at an instant."""
    found, keys = {}, list(wanted)
    limits = [adapted(before)]
    known = ""
    if known_at:
        limits += [adapted(known_at), last_key_known(PRICES, known_at)]
        known = "AND recorded_at <= %s AND id <= %s"
    with connection.cursor() as cursor:
        for start in range(0, len(keys), BATCH):
            batch = keys[start : start + BATCH]
            sql = _LAST_PRICES.format(wanted=", ".join(["(%s, %s)"] * len(batch)), known=known)
            cursor.execute(sql, [*(value for key in batch for value in key), *limits])
            # SQLite hands back a float. A price has at most 15 digits, so its shortest spelling is the exact value.
            for product, month, day, price, made_up in cursor.fetchall():
                found[Underlying(product, month)] = Quote(day, Decimal(str(price)), bool(made_up))
    return found


def held_prices() -> QuerySet[SettlementPrice]:
    """The prices that wait for an operator: held, and neither decided nor replaced since."""
    same = {name: OuterRef(name) for name in ("product", "underlying_month", "date")}
    later = SettlementPrice.objects.filter(id__gt=OuterRef("id"), **same)
    return SettlementPrice.objects.filter(~Exists(later), status=SettlementPrice.Status.HELD).order_by("date", "id")


def standing_prices() -> QuerySet[SettlementPrice]:
    """Each day's price that counts: the last one accepted."""
    accepted = SettlementPrice.objects.filter(status=SettlementPrice.Status.ACCEPTED)
    same = {name: OuterRef(name) for name in ("product", "underlying_month", "date")}
    return accepted.filter(~Exists(accepted.filter(id__gt=OuterRef("id"), **same)))
