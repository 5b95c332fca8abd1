"""Stored prices, every version of them, as the API and the exports give them."""

from datetime import date
from typing import Annotated, TypedDict

from refdata.notation import DecimalText, InstantText, MonthText, plain
from strikes.models import SettlementPrice


class PriceRow(TypedDict):
    id: int
    date: date
    product: str
    underlying_month: MonthText | None
    price: DecimalText
    status: Annotated[str, SettlementPrice.Status, "PriceStatus"]
    previous_price: DecimalText | None
    made_up: bool
    recorded_at: InstantText


PUBLIC_COLUMNS = tuple(PriceRow.__annotations__)
STAFF_COLUMNS = (*PUBLIC_COLUMNS, "recorded_by", "reason")


def price_row(price: SettlementPrice) -> PriceRow:
    return PriceRow(
        id=price.pk,
        date=price.date,
        product=price.product_id,
        underlying_month=price.underlying_month or None,
        price=plain(price.price),
        status=price.status,
        previous_price=plain(price.previous_price) if price.previous_price else None,
        made_up=price.made_up,
        recorded_at=price.recorded_at.isoformat(),
    )


def staff_row(price: SettlementPrice) -> dict[str, object]:
    return {**price_row(price), "recorded_by": price.recorded_by, "reason": price.reason}
