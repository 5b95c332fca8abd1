"""What programs and people leave in a file: a float's digits, a column without a heading, a line break."""

import re
import struct
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refdata.files.kinds.catalogue import FILES
from refdata.files.reading import noise
from strikes.chains.chain_files import LAYOUT as CHAINS
from tests.refdata.files.reading import prices_of, refusal, table_of
from tests.refdata.files.workbooks import rewritten, saved

WITHDRAWALS = FILES["withdrawals"].layout
AMENDMENTS = FILES["amendments"].layout
WITHDRAWAL = "product,effective_date,reason,contract_month,source\n"


def as_printed_from_float32(text):
    return struct.unpack("f", struct.pack("f", float(text)))[0]


def column(content, name, layout, **options):
    return [row.values[name] for row in table_of(content, layout, **options).rows]


@given(st.integers(1, 999_999), st.integers(2, 4))
def test_a_price_of_six_digits_comes_back_from_a_32_bit_float(digits, decimals):
    price = Decimal(digits).scaleb(-decimals)
    printed = Decimal(repr(as_printed_from_float32(price)))
    assert noise.before_float32(printed) == price


@pytest.mark.parametrize("text", ["22.8812345678901", "0.123456789", "150.515625", "22.879999", "19876.12345678"])
def test_other_digits_stay(text):
    assert noise.before_float32(Decimal(text)) == Decimal(text)


def test_an_index_level_comes_back_too():
    assert prices_of(f"date,product,price\n2015-06-02,ODAX,{as_printed_from_float32('19876.55')}") == {"ODAX": 19876.55}


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "xls", "ods"])
def test_the_noise_is_taken_off_with_a_remark(file_format):
    rows = [["date", "product", "expiry", "strike", "underlying_price"]]
    rows.append(["2015-06-03", "AXA", "2015-06-19", as_printed_from_float32("8.2"), as_printed_from_float32("22.88")])
    text = "\n".join(",".join(map(str, row)) for row in rows)
    table = table_of(text if file_format == "csv" else saved(file_format, rows), CHAINS)
    assert [table.rows[0].values[name] for name in rows[0][3:]] == [Decimal("8.2"), Decimal("22.88")]
    assert "→ 8.2, 22.8799991607666 → 22.88. Rows: 2." in table.remarks[0]


def test_a_computed_factor_is_rounded_as_the_rule_rounds_it():
    content = f"product,ex_date,r_factor\nAXA,2040-02-01,{2 / 3}\nBNP,2040-02-01,0.123456785"
    factors = column(content, "r_factor", FILES["corporate-actions"].layout)
    assert factors == [Decimal("0.66666667"), Decimal("0.12345679")]


def test_a_column_without_a_heading_is_named_and_can_be_matched():
    content = ",product,price\n2015-06-02,AXA,22.88\n,product,price\n2015-06-03,BNP,50"
    assert "Column A has values but no heading. It can be matched too (--column =date)." in refusal(content)
    table = table_of(content, columns=(("", "date"),))
    assert [row.values["date"] for row in table.rows] == [date(2015, 6, 2), date(2015, 6, 3)]
    assert not any("no heading" in remark for remark in table.remarks)

    second = ",product,,price\n0,AXA,2015-06-02,22.88"
    assert "(--column '#3=date')" in refusal(second)
    assert prices_of(second, columns=(("#3", "date"),)) == {"AXA": 22.88}
    assert "The file has no heading" in refusal("day,product,price\n2015-06-02,AXA,1", columns=(("", "date"),))


def test_empty_columns_beside_a_sheets_table_are_not_taken_for_the_unheaded_one():
    rows = [[None, None, "product", "price"], [None, "2015-06-02", "AXA", 22.88]]
    assert prices_of(saved("xlsx", rows), columns=(("", "date"),)) == {"AXA": 22.88}


def test_an_unknown_column_that_stops_a_file_is_named_with_the_way_to_ignore_it():
    heading = "Remarks of the desk, as agreed with the member on the telephone"
    content = f'product,effective_date,reason,"{heading}"\nAXA,2040-02-01,Typo,call back'
    assert f"(--column '{heading}=')" in refusal(content, WITHDRAWALS)
    assert column(content, "reason", WITHDRAWALS, columns=((heading, ""),)) == ["Typo"]
    assert "(--column Remarks=)" in refusal("product,name,Remarks\nAXA,AXA SA,x", FILES["products"].layout)


@pytest.mark.parametrize(
    ("rows", "sizes"),
    [
        ("1.000;0,01\nACR;2040-02-01;100;0,005", [1000, 100]),
        ("1.000;\nACR;2040-02-01;;0,5", [1000, None]),
        ("2,500;0.01\nACR;2040-02-01;10;0.01", [2500, 10]),
        ("105.263;0,01\nACR;2040-02-01;100;0,01", None),
        ("1.000;1\nACR;2040-02-01;100;1", None),
    ],
)
def test_another_column_settles_the_decimal_mark_unless_the_neighbours_disagree(rows, sizes):
    content = f"product;effective_date;contract_size;tick_size\nAXA;2040-02-01;{rows}"
    if sizes:
        assert column(content, "contract_size", AMENDMENTS) == sizes
    else:
        assert "Choose the decimal mark" in refusal(content, AMENDMENTS)


@pytest.mark.parametrize("terms", ["1.125;;22,5", "1.125;;950,5", ";1.125;2200,5", ";1.5;22,885"])
def test_another_column_makes_no_thousand_of_a_factor_dividend_or_price(terms):
    content = f"product;ex_date;r_factor;special_dividend;closing_price\nAXA;2040-02-01;{terms}"
    assert "Choose the decimal mark" in refusal(content, FILES["corporate-actions"].layout)


def test_a_withdrawal_is_not_widened_by_a_column_without_a_heading():
    content = "product,effective_date,reason,\nAXA,2040-02-01,Typo,2040-06"
    assert "Row 2: Column D has no heading" in refusal(content, WITHDRAWALS)
    assert column(content, "reason", WITHDRAWALS, columns=(("#4", ""),)) == ["Typo"]


def test_a_reason_or_source_may_have_line_breaks():
    content = f'{WITHDRAWAL}AXA,2040-02-01,"Wrong price, \r\nsee 12, 13, 14, 15, or AXA",,"Mail\n\nof May"'
    workbook = saved("xlsx", [WITHDRAWAL.strip().split(","), ["AXA", "2040-02-01", "Wrong\nprice", None, "A\nB"]])
    values = table_of(content, WITHDRAWALS).rows[0].values
    assert (values["reason"], values["source"]) == ("Wrong price, see 12, 13, 14, 15, or AXA", "Mail of May")
    assert column(workbook, "reason", WITHDRAWALS) == ["Wrong price"]


@pytest.mark.parametrize(
    "rows",
    [
        'AXA,2040-02-01,"Wrong,2040-06,x\nBNP,2040-02-01,Typo",2040-06,y',
        'AXA,2040-02-01,"Wrong\nBNP,2040-02-01,"Typo',
        'AXA,2040-02-01,"Wrong,2040-06,x\nBNP",2040-02-01,Typo',
        'AXA,2040-02-01,"Wrong\nBNP,2040-02-01,Typo',
    ],
)
def test_a_quotation_mark_that_swallows_a_row_is_still_refused(rows):
    assert "quotation mark" in refusal(WITHDRAWAL + rows, WITHDRAWALS)


@pytest.mark.parametrize(("result", "is_refused"), [("", True), ("<v></v>", False)])
def test_a_text_formula_without_its_result_clears_nothing(result, is_refused):
    cell = f'<c r="B2" t="str"><f>X1</f>{result}</c>'.encode()
    plain = saved("xlsx", [["product", "underlying_isin", "name"], ["AXA", 7, "AXA"]])
    content = rewritten(plain, lambda xml: re.sub(rb'<c r="B2".*?</c>', cell, xml))
    if is_refused:
        assert "no stored result" in refusal(content, FILES["products"].layout)
    else:
        assert column(content, "underlying_isin", FILES["products"].layout) == [None]


def test_reading_stops_after_very_many_errors():
    assert refusal("date,product,price\n" + "x,AXA,y\n" * 6000).startswith("Reading stopped at row 5002")
