import csv
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from stdnum import cfi

from refdata.models.contract_terms import EUREX_NAMES, valid_name_pattern
from strikes.contracts.names import ContractId, ContractTerms, code_in_names, parse_name

CFFEX = "{product}{yymm}-{side}-{strike}"
EXPIRY = date(2021, 1, 15)


def test_every_real_name_and_cfi_follows_from_its_terms(outside):
    with outside("data/markets/eurex-2021-contracts.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if " FI " not in row["name"]]
    assert len(rows) == 2834
    for row in rows:
        terms = ContractTerms(
            exercise_style={"AMER": "american", "EURO": "european"}[row["exercise"]],
            settlement={"PHYS": "physical", "CASH": "cash"}[row["delivery"]],
            underlying_kind={"ODAX": "index", "OGB3": "future"}.get(row["product"], "share"),
        )
        side = {"C": "call", "P": "put"}[row["call_put"]]
        expiry = date.fromisoformat(row["expiry_date"])
        name = terms.name_of_expiry(code=row["product"], expiry=expiry, contract_month="2021-01")
        assert name.format(side=row["call_put"], strike=row["strike"], version=row["version"]) == row["name"]
        assert terms.cfi(side) == row["cfi"]
        parsed = parse_name(row["name"])
        assert (parsed.code, parsed.expiry, parsed.side) == (row["product"], expiry, side)
        assert (parsed.strike, parsed.version) == (Decimal(row["strike"]), int(row["version"]))


@pytest.mark.parametrize(
    ("kind", "words"), [("share", "Stock"), ("index", "Indices"), ("future", "Futures"), ("commodity", "Commodities")]
)
def test_a_cfi_means_by_the_standard_what_the_terms_say(kind, words):
    meaning = cfi.info(ContractTerms(exercise_style="european", settlement="cash", underlying_kind=kind).cfi("put"))
    assert words in meaning["Underlying assets"]
    assert (meaning["group"], meaning["Delivery"]) == ("Put options", "Cash")
    assert meaning["Exercise option style"] == "European"


def test_what_needs_an_unknown_term_is_none():
    unknown = {"exercise_style": "american", "settlement": "", "underlying_kind": "share"}
    about = {"code": "IO", "expiry": date(2024, 9, 20), "contract_month": "2024-09"}
    assert ContractTerms(**unknown).cfi("call") is None
    assert ContractTerms(**unknown).name_of_expiry(**about) is None
    assert ContractTerms(**unknown, name_pattern=CFFEX).name_of_expiry(**about) == "IO2409-{side}-{strike}"


def test_a_name_is_read_by_its_own_pattern():
    parsed = parse_name("io2409-p-3500", CFFEX)
    assert (parsed.code, parsed.yymm, parsed.side, parsed.strike, parsed.version) == ("IO", "2409", "put", 3500, None)
    assert parse_name("io2409-p-3500") is None
    assert parse_name("AXA SI 20210230 PS AM C 20 0") is None


@pytest.mark.parametrize(
    ("week", "until", "code"),
    [(3, None, "OGB3"), (3, "2021-01-15", "OGB3"), (3, "2021-01-14", "OGBL"), (None, None, "OGBL")],
)
def test_weeklies_have_their_own_code_until_its_last_day(week, until, code):
    assert code_in_names({"code": "OGBL", "weekly_code": "OGB", "weekly_code_until": until}, week, EXPIRY) == code


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("{product} {expiry} {strike}", "A name needs"),
        ("{product} {side} {strike}", "A name needs"),
        (CFFEX + "{colour}", "no part “colour”"),
        (CFFEX + "{product.__class__}", "no part"),
        (CFFEX + "{side}", "twice"),
        (CFFEX + "{", "braces"),
        (CFFEX + "é", "ASCII"),
        (CFFEX + "{version}", "between"),
    ],
)
def test_a_pattern_that_cannot_work_is_refused(pattern, cause):
    valid_name_pattern(EUREX_NAMES)
    with pytest.raises(ValidationError, match=cause):
        valid_name_pattern(pattern)


def test_an_id_is_read_back():
    assert ContractId.parse("1234-p") == ContractId(1234, "put")
    assert str(ContractId(1234, "call")) == "1234-C"
    assert ContractId.parse("1234") is None
