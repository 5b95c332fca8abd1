"""The OpenAPI schema that follows from an answer's type."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import Annotated, Literal, NotRequired, TypedDict

import pytest

from refdata.api import schema as s
from refdata.models.base import Document
from refdata.notation import DateText, DecimalText, InstantText, MonthText


class Side(StrEnum):
    CALL = "call"
    PUT = "put"


@dataclass
class Quote:
    price: DecimalText


class ContractRow(TypedDict):
    isin: NotRequired[str]
    side: Side


class _Forecast(ContractRow):
    quotes: list[Quote]


SIDE = s.named("Side", s.enum("call", "put"))
QUOTE = s.named("Quote", s.record(price=s.DECIMAL))


@pytest.mark.parametrize(
    ("hint", "schema"),
    [
        (bool, s.FLAG),
        (date, s.DATE),
        (DateText, s.DATE),
        (datetime, s.INSTANT),
        (InstantText, s.INSTANT),
        (MonthText | None, s.nullable(s.MONTH)),
        (list[int | None], s.array(s.nullable(s.INTEGER))),
        (Document | None, s.nullable(s.OBJECT)),
        (Literal["a", "b"], s.enum("a", "b")),
        (Annotated[Literal["a", "b"], "Letter"], s.named("Letter", s.enum("a", "b"))),
        (Annotated[str, Side], SIDE),
        (Annotated[str, Side, "Right"], s.named("Right", SIDE)),
        (Annotated[Quote, "Price"] | None, s.nullable(s.named("Price", QUOTE))),
        (ContractRow, s.named("Contract", s.record({"isin": s.TEXT}, side=SIDE))),
    ],
)
def test_a_type_gives_its_schema(hint, schema):
    assert s.shape(hint) == schema


def test_inherited_keys_come_first_and_optional_ones_last():
    schema = s.shape(_Forecast)
    assert schema == s.named("Forecast", s.record({"isin": s.TEXT}, side=SIDE, quotes=s.array(QUOTE)))
    assert list(schema["properties"]) == ["side", "quotes", "isin"]


@pytest.mark.parametrize("hint", [float, int | str, int | str | None, dict[str, int], dict[str, None], tuple[str, ...]])
def test_a_type_without_a_schema_is_refused(hint):
    with pytest.raises(TypeError, match="No schema is known"):
        s.shape(hint)
