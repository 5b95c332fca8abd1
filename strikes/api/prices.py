"""Settlement prices in."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.guards import IsOperator
from refdata.api.params import Params
from refdata.files.dates import read_month
from refdata.notation import plain
from strikes import snapshot
from strikes.api.base import RulesView
from strikes.listing import prices
from strikes.listing.stored_prices import Underlying

MAX_PRICES = 20_000
_COUNTS = ("added", "corrected", "unchanged", "held")
_PRICE = s.record({"underlying_month": s.nullable(s.MONTH)}, date=s.DATE, product=s.TEXT, price=s.DECIMAL)
_LIST = s.array(_PRICE) | {"minItems": 1, "maxItems": MAX_PRICES}
_EXAMPLE = [
    {"date": "2015-06-02", "product": "AXA", "price": "23.10"},
    {"date": "2015-06-02", "product": "OGBL", "underlying_month": "2015-09", "price": "150.52"},
]


class Prices(RulesView):
    permission_classes = [IsOperator]
    formats = ("json",)

    @extend_schema(
        operation_id="prices",
        summary="Load settlement prices, all or none",
        description="For operators. A held price counts only after an operator has confirmed it in the admin.",
        tags=["Series"],
        request={"application/json": {"oneOf": [s.record(prices=_LIST), _LIST]}},
        examples=[OpenApiExample("Two", {"prices": _EXAMPLE}, request_only=True)],
        responses=s.responses(
            s.record(**dict.fromkeys(_COUNTS, s.INTEGER), held_prices=s.array(_PRICE), remarks=s.array(s.TEXT)),
            403,
            413,
            415,
        ),
    )
    def post(self, request: Request) -> HttpResponseBase:
        data: Any = request.data
        rows = data.get("prices") if isinstance(data, Mapping) else data
        if not isinstance(rows, list) or not 0 < len(rows) <= MAX_PRICES or not all(isinstance(r, dict) for r in rows):
            raise ValidationError(
                {"prices": [f"Give a list of 1 to {MAX_PRICES} objects with date, product and price."]}
            )
        errors: dict[int, dict[str, list[str]]] = {}
        given = {index: price for index, row in enumerate(rows) if (price := _price(index, row, errors))}
        positions = list(given)
        for index, name, message in prices.faults(snapshot.current(), list(given.values())):
            errors.setdefault(positions[index], {}).setdefault(name, []).append(message)
        if errors:
            raise ValidationError({"prices": {str(index): errors[index] for index in sorted(errors)}})
        loaded = prices.store(list(given.values()), by=request.user.get_username())
        held = [
            {"date": day, "product": product, "underlying_month": month or None, "price": plain(price)}
            for day, (product, month), price in loaded.held
        ]
        counts = {name: loaded.counts[name] for name in _COUNTS}
        return self.answer(counts | {"held_prices": held, "remarks": prices.remarks(list(given.values()))})


def _price(index: int, row: dict[str, Any], errors: dict[int, dict[str, list[str]]]) -> prices.NewPrice | None:
    params = Params(row)
    day, product = params.get("date", read.day, required=True), params.get("product", str.upper, required=True)
    price, month = (
        params.get("price", read.price, required=True),
        params.get("underlying_month", lambda t: t and read_month(t)),
    )
    if params.errors:
        errors[index] = params.errors
        return None
    assert day and price
    return prices.NewPrice(day, Underlying(product or "", month or ""), price)
