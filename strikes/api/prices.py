"""Settlement prices, in and out."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, NotRequired, TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from refdata.access.roles import has_role
from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.guards import HasAnyRole, IsOperator, PublicUnlessClosed
from refdata.api.paging import link, page_size
from refdata.api.params import Params
from refdata.db.batches import in_batches
from refdata.files.dates import read_month
from refdata.files.reading import noise
from refdata.notation import DecimalText, MonthText, name_some, plain
from strikes import answers
from strikes.api.base import ONE_PRODUCT, RulesView
from strikes.api.series import VERSIONS
from strikes.models import SettlementPrice
from strikes.prices import storing
from strikes.prices.price_rows import PUBLIC_COLUMNS, PriceRow, price_row
from strikes.prices.stored_prices import Underlying, standing_prices
from strikes.rules import snapshot

MAX_PRICES = 20_000


class _NewPrice(TypedDict):
    date: date
    product: str
    price: DecimalText
    underlying_month: NotRequired[MonthText | None]


class _LoadedPrices(TypedDict):
    added: int
    corrected: int
    unchanged: int
    held: int
    held_prices: list[_NewPrice]
    remarks: list[str]


_STATUS = s.properties(PriceRow)["status"]
_FILTERS: dict[str, tuple[str, Callable[[str], object]]] = {
    "date": ("date", read.day),
    "from": ("date__gte", read.day),
    "to": ("date__lte", read.day),
    "underlying_month": ("underlying_month", read_month),
    "status": ("status", read.one_of(*SettlementPrice.Status.values)),
}
_LIST = s.shape(list[_NewPrice]) | {"minItems": 1, "maxItems": MAX_PRICES}
_LONG_NUMBER = re.compile(r"[0-9]{1,9}\.[0-9]{5,18}")
_EXAMPLE = [
    {"date": "2015-06-02", "product": "AXA", "price": "23.10"},
    {"date": "2015-06-02", "product": "OGBL", "underlying_month": "2015-09", "price": "150.52"},
]


class Prices(RulesView):
    #: For storing. Reading is as open as any other route.
    permission_classes = [IsOperator]

    def get_permissions(self) -> Any:
        if self.request.method == "POST":
            return super().get_permissions()
        return [PublicUnlessClosed()]

    @extend_schema(
        operation_id="prices-list",
        summary="Stored settlement prices, in the order in which they were stored",
        description="Each day's price that counts. Staff can ask for the others with `versions` or `status`.",
        tags=["Series"],
        parameters=[
            ONE_PRODUCT,
            s.query("date", s.DATE, "Only this day's."),
            s.query("from", s.DATE, "From this day on."),
            s.query("to", s.DATE, "Up to and including this day."),
            s.query("underlying_month", s.MONTH, "Only this future's."),
            s.query("versions", VERSIONS, "With `all`, also held, discarded and corrected ones."),
            s.query("status", _STATUS, "Only versions with this status, even if one came after them."),
            s.CURSOR,
            s.PAGE_SIZE,
            s.FORMAT,
        ],
        responses=s.responses(s.named("PricePage", s.feed(s.shape(PriceRow), count=s.INTEGER)), 403, csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        self.is_strict = True
        params = self.query()
        size = page_size(params)
        cursor = params.get("cursor", read.whole_number(0, 10**10 - 1)) or 0
        product = params.get("product", str)
        all_versions = params.get("versions", read.one_of("standard", "all")) == "all"
        filters = {lookup: params.get(name, reader) for name, (lookup, reader) in _FILTERS.items()}
        first, last = filters["date__gte"], filters["date__lte"]
        if first and last and str(last) < str(first):
            params.errors["to"] = ["This lies before `from`."]
        params.check()
        is_for_staff = all_versions or filters["status"] not in (None, SettlementPrice.Status.ACCEPTED)
        if is_for_staff and not has_role(request.user):
            self.permission_denied(request, HasAnyRole.message)
        found = SettlementPrice.objects.all() if is_for_staff else standing_prices()
        found = found.filter(**{lookup: value for lookup, value in filters.items() if value}).order_by("id")
        if product:
            found = found.filter(product=answers.product_meant(snapshot.current(), product))
        if self.format == "csv":
            response = self.large_csv(PUBLIC_COLUMNS, map(price_row, in_batches(found)))
        else:
            page = list(found.filter(id__gt=cursor)[: size + 1])
            following = link(request, cursor=page[size - 1].pk) if len(page) > size else None
            results = list(map(price_row, page[:size]))
            response = self.answer({"count": found.count(), "next": following, "results": results})
        if is_for_staff:
            response["Cache-Control"] = "private, no-cache"
        return response

    @extend_schema(
        operation_id="prices",
        summary="Load settlement prices, all or none",
        description="For operators. A held price counts only after an operator has confirmed it in the admin.",
        tags=["Series"],
        request={"application/json": {"oneOf": [s.named("NewPrices", s.record(prices=_LIST)), _LIST]}},
        examples=[OpenApiExample("Two", {"prices": _EXAMPLE}, request_only=True)],
        responses=s.responses(s.shape(_LoadedPrices), 403, 413, 415),
    )
    def post(self, request: Request) -> HttpResponseBase:
        data: Any = request.data
        self.params(request.query_params).check()
        rows = data
        if isinstance(data, Mapping):
            rows = data.get("prices")
            self.params({name: value for name, value in data.items() if name != "prices"}).check()
        if not isinstance(rows, list) or not 0 < len(rows) <= MAX_PRICES or not all(isinstance(r, dict) for r in rows):
            raise ValidationError(
                {"prices": [f"Give a list of 1 to {MAX_PRICES} objects with date, product and price."]}
            )
        errors: dict[int, dict[str, list[str]]] = {}
        rounded: list[str] = []
        given = {}
        for index, row in enumerate(rows):
            if price := _price(index, row, errors, rounded):
                given[index] = price
        positions = list(given)
        for index, name, message in storing.faults(snapshot.current(), list(given.values())):
            errors.setdefault(positions[index], {}).setdefault(name, []).append(message)
        if errors:
            raise ValidationError({"prices": {str(index): errors[index] for index in sorted(errors)}})
        loaded = storing.store(list(given.values()), by=request.user.get_username())
        held = [
            _NewPrice(date=day, product=product, underlying_month=month or None, price=plain(price))
            for day, (product, month), price in loaded.held
        ]
        remarks = storing.remarks(list(given.values()))
        if rounded:
            remarks.append(f"Prices with the digits of a 32-bit float were rounded: {name_some(rounded, 3)}.")
        answer = _LoadedPrices(
            added=loaded.counts["added"],
            corrected=loaded.counts["corrected"],
            unchanged=loaded.counts["unchanged"],
            held=loaded.counts["held"],
            held_prices=held,
            remarks=remarks,
        )
        return self.answer(answer)


def _read_price(rounded: list[str], text: str) -> Decimal:
    """As in a file, a price may have passed through a 32-bit float."""
    if not _LONG_NUMBER.fullmatch(text):
        return read.price(text)
    price = read.price(plain(noise.before_float32(Decimal(text))))
    if price != Decimal(text):
        rounded.append(f"{text} → {plain(price)}")
    return price


def _price(
    index: int, row: dict[str, Any], errors: dict[int, dict[str, list[str]]], rounded: list[str]
) -> storing.NewPrice | None:
    params = Params(row)
    day, product = params.get("date", read.day, required=True), params.get("product", str.upper, required=True)
    price = params.get("price", partial(_read_price, rounded), required=True)
    month = params.get("underlying_month", lambda text: text and read_month(text))
    if params.errors:
        errors[index] = params.errors
        return None
    assert day and price
    return storing.NewPrice(day, Underlying(product or "", month or ""), price)
