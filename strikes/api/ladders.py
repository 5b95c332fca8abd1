"""Ladders: of one product, of many at once, and of a model alone."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.records import find
from refdata.notation import DateText, shorten
from refdata.records import kinds
from strikes import answers
from strikes.api.base import DAY, EXPIRY, PRODUCT, RulesView
from strikes.api.expiries import ABOUT, EXPIRY_EXAMPLE, EXPIRY_FIELDS, TERM_MONTHS  # noqa: F401 (released here too)
from strikes.engine.errors import RuleError
from strikes.rules.snapshot import Snapshot, today

MAX_BATCH = 2000

_ROWS = [{"strike": "16.00", "call": "itm", "put": "otm"}, {"strike": "16.50", "call": "atm", "put": "atm"}]
_EXAMPLE = {
    "product": "AXA",
    "date": "2010-01-18",
    "revision": 3,
    "ladders": [{**EXPIRY_EXAMPLE, "price": "16.30", "atm": "16.50", "lepo": None, "strikes": _ROWS}],
}


class _BatchAnswer(TypedDict):
    date: DateText
    revision: int
    results: list[answers.Ladders]


class ProductLadders(RulesView):
    @extend_schema(
        operation_id="product-ladders",
        summary="The strikes that each expiry must have at a price",
        description="With no `price`, each expiry takes its underlying's last stored price and gives its `price_date`. "
        + TERM_MONTHS,
        tags=["Ladders"],
        parameters=[
            PRODUCT,
            s.query("price", s.DECIMAL, "The underlying's.", "16.30"),
            DAY,
            EXPIRY,
            *s.VERSION,
            s.FORMAT,
        ],
        responses=s.responses(s.shape(answers.Ladders), csv=True, example=_EXAMPLE),
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        price, day, expiry = (
            params.get("price", read.price),
            params.get("date", read.day),
            params.get("expiry", read.day),
        )
        snapshot = self.snapshot(params)
        answer = answers.ladders(snapshot, answers.product_code(snapshot, code), price, day, expiry, self.known_at)
        return self.answer(answer, lambda: (answers.LADDER_COLUMNS, answers.ladder_rows(answer)))


class ModelLadder(RulesView):
    @extend_schema(
        operation_id="model-ladder",
        summary="One ladder from a strike model, with no product",
        description="It answers for terms and layers by months or by calendar days before the last trading day. "
        "Any other depends on a product's expiries, so its model gives a 400: ask for a product's ladders. "
        + TERM_MONTHS,
        tags=["Ladders"],
        parameters=[
            s.code_in_path("HOME-MARKET"),
            s.query("price", s.DECIMAL, "The underlying's.", "24.90", required=True),
            DAY,
            s.query("expiry", s.DATE, "Any day from `date` on. It decides the term.", "2010-03-19", required=True),
            *s.VERSION,
            s.FORMAT,
        ],
        responses=s.responses(s.shape(answers.ModelLadder), csv=True),
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        price, day = params.get("price", read.price, required=True), params.get("date", read.day)
        expiry, snapshot = params.get("expiry", read.day, required=True), self.snapshot(params)
        assert price and expiry
        answer = answers.model_ladder(
            snapshot, find(snapshot.state, kinds.STRIKE_MODELS, code)["code"], price, day, expiry
        )
        columns = [*(name for name in answer if name != "strikes"), *answers.STRIKE_COLUMNS]
        return self.answer(answer, lambda: (columns, ({**answer, **strike} for strike in answer["strikes"])))


class BatchLadders(RulesView):
    @extend_schema(
        operation_id="batch-ladders",
        summary=f"The ladders of up to {MAX_BATCH} products, all from one revision",
        description="If any product cannot be answered, none is: the 400 names each under `prices`.",
        tags=["Ladders"],
        parameters=[*s.VERSION, s.FORMAT],
        request={
            "application/json": s.named(
                "BatchQuestion",
                s.record(
                    {"date": s.DATE, "revision": s.INTEGER, "known_at": s.INSTANT},
                    prices={
                        "type": "object",
                        "additionalProperties": s.DECIMAL,
                        "minProperties": 1,
                        "maxProperties": MAX_BATCH,
                    },
                ),
            )
        },
        examples=[
            OpenApiExample(
                "Two", {"date": "2015-06-03", "prices": {"AXA": "23.10", "OGBL": "150.52"}}, request_only=True
            )
        ],
        responses=s.responses(s.shape(_BatchAnswer), 403, 413, 415, csv=True),
    )
    def post(self, request: Request) -> HttpResponseBase:
        errors = self.query().errors
        params = self.params({**request.query_params.dict(), **self.body().values})
        params.asked |= {"format", "prices"}
        params.errors |= errors
        asked, given = params.get("date", read.day) or today(), params.values.get("prices")
        if not isinstance(given, Mapping) or not 0 < len(given) <= MAX_BATCH:
            params.errors["prices"] = [f'Give 1 to {MAX_BATCH} products with their prices, like {{"AXA": "16.30"}}.']
        snapshot = self.snapshot(params)
        assert isinstance(given, Mapping)
        results: dict[str, answers.Ladders] = {}
        snapshot.trading_days.require_year(asked.year)
        faults = {}
        for text, price in given.items():
            try:
                code, number = _checked(snapshot, text, price, results)
                results[code] = answers.ladders(snapshot, code, number, asked)
            except (ValueError, answers.UnknownProduct) as error:
                faults[shorten(text)] = [str(error)]
                if isinstance(error, RuleError):
                    params.errors[error.parameter] = [f"{shorten(text)}: {error}"]
        params.errors |= {"prices": faults} if faults else {}
        params.check()
        day = min(result["date"] for result in results.values())
        answer = _BatchAnswer(date=day, revision=snapshot.revision, results=list(results.values()))
        rows = (row for result in results.values() for row in answers.ladder_rows(result))
        return self.answer(answer, lambda: (answers.LADDER_COLUMNS, rows))


def _checked(snapshot: Snapshot, text: str, price: object, done: Mapping[str, object]) -> tuple[str, Decimal]:
    if (code := answers.product_code(snapshot, text)) in done:
        raise ValueError("This product is given twice.")
    return code, read.price(read.as_text(price))
