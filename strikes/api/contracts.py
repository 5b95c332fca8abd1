"""Calls and puts: all that are live, look-ups among them, and one by its id."""

from dataclasses import replace
from decimal import Decimal
from itertools import islice

from django.core.exceptions import ValidationError as InvalidValue
from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.paging import MAX_PAGE_SIZE, link, page_size
from refdata.ledger import bookmarks
from refdata.models.products import valid_isin
from strikes import answers
from strikes.api.base import DAY, EXPIRY, ONE_PRODUCT, RulesView
from strikes.api.cursors import ContractCursor, read_contract_cursor
from strikes.contracts import look_up
from strikes.contracts.contract_rows import COLUMNS, ContractDetailRow, ContractRow
from strikes.contracts.look_up import LookUp, NoSuchContract, Question
from strikes.contracts.names import ContractId
from strikes.models import Side
from strikes.rules import snapshot

_ID = OpenApiParameter(
    "id", s.TEXT, "path", description="In any letter case.", examples=[OpenApiExample("Example", "1-C")]
)


def _read_strike(text: str) -> Decimal:
    try:
        return read.price(text)
    except ValueError:
        raise ValueError("Give a strike above 0, with a decimal point if it needs one, such as 16.50.") from None


def _read_isin(text: str) -> str:
    isin = text.strip().upper()
    try:
        valid_isin(isin)
    except InvalidValue as error:
        raise ValueError(error.messages[0]) from None
    return isin


class Contracts(RulesView):
    is_strict = True

    @extend_schema(
        operation_id="contracts",
        summary="The live calls and puts of every version, all pages from one moment",
        description="A contract must fit every parameter given, and several can. Follow `next`. CSV is not paged.",
        tags=["Contracts"],
        parameters=[
            DAY,
            ONE_PRODUCT,
            EXPIRY,
            s.query("strike", s.DECIMAL, "Only this strike, compared as a number."),
            s.query("side", s.shape(Side), "Only calls, or only puts."),
            s.query("name", s.TEXT, "A whole name, in any letter case. Its strike is compared as a number."),
            s.query("isin", s.TEXT, "The contract's own ISIN, in any letter case."),
            s.query("cursor", s.TEXT, "Taken from `next`."),
            s.PAGE_SIZE,
            s.FORMAT,
        ],
        responses=s.responses(s.named("Contracts", s.feed(s.shape(ContractRow), date=s.DATE)), 410, csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        day = params.get("date", read.day)
        product = params.get("product", str)
        question = Question(
            expiry=params.get("expiry", read.day),
            strike=params.get("strike", _read_strike),
            side=params.get("side", read.one_of(*Side.values)),
            name=params.get("name", str),
            isin=params.get("isin", _read_isin),
        )
        size = page_size(params, MAX_PAGE_SIZE)
        cursor = params.get("cursor", read_contract_cursor)
        params.check()
        moment = cursor.copy.moment if cursor else bookmarks.now()
        if product:
            question = replace(question, product=answers.product_meant(snapshot.load(moment.version), product))
        if cursor and cursor.copy.product != question.product:
            raise ValidationError({"cursor": ["This cursor is from an answer for another `product`."]})
        asked = LookUp(moment, question)
        cursor = cursor or ContractCursor(asked.copy_for(day))
        copy = cursor.copy
        if self.format == "csv":
            return self.large_csv(COLUMNS, asked.rows(copy))
        found = list(islice(asked.placed_rows(copy, cursor.last), size + 1))
        following = None
        if len(found) > size:
            last_place, _row = found[size - 1]
            following = link(request, cursor=ContractCursor(copy, last_place))
        return self.answer({"date": copy.day, "next": following, "results": [row for _place, row in found[:size]]})


class OneContract(RulesView):
    formats = ("json",)
    is_strict = True

    @extend_schema(
        operation_id="contract-detail",
        summary="One call or put, in the version that is live on a day",
        description="A contract that has expired or ended is given as it last was, and `status` says so.",
        tags=["Contracts"],
        parameters=[_ID, DAY],
        responses=s.responses(s.shape(ContractDetailRow)),
    )
    def get(self, request: Request, id: str) -> HttpResponseBase:
        params = self.query()
        day = params.get("date", read.day)
        params.check()
        contract = ContractId.parse(id)
        if contract is None:
            raise NotFound("There is no such contract. An id is a number and a side, such as 1234-C.")
        try:
            return self.answer(look_up.by_id(bookmarks.now(), contract, day))
        except NoSuchContract as error:
            raise NotFound(str(error)) from None
