"""Band tables that are pasted from a circular or a spreadsheet."""

import pytest

from refdata.files.errors import BadFile
from refdata.files.pasted_bands import read_paste, read_tables
from tests.staff import record


def tables(text):
    return [(table.months, [tuple(band.values()) for band in table.bands]) for table in read_tables(text)]


@pytest.mark.parametrize(
    "text",
    [
        "from\tto\tinterval\n0\t4,8\t0.4\n4.8\t9.6\t0.8\n9.6\t\t2",
        "0 4.8 .4\n4.8 9.6 .8\n9.6 2",
        "0;4,8;0,4\r\n4,8;9,6;0,8\r\n9,6;;2\r\n",
        "EP ≤ 4.80\t0.40\n4.80 < EP <= 9.60 0.80\n9.60 < EP\t2.00",
        "AP ≤ 4,80\t0,40\n4,80\u00a0< AP ≤ 9,60\t0,80\n9,60 < AP\t2,00",
        "EP ≤ 4.80 0.40\nEP > 4.80 and ≤ 9.60 0.80\nEP > 9.60 2.00",
        "Up to 4.80\tEUR 0.40\n4.80 – 9.60\tEUR 0.80\nabove 9.60\tEUR 2.00",
        "≤ 4,8 0,4\n≤ 9,6 0,8\n> 9,6 2",
        "| 0 to 4.8 | 0.4 |\n|---|---|\n| 4.8 to 9.6 | 0.8 |\n| over 9.6 | 2 |",
    ],
)
def test_layouts(text):
    assert tables(text) == [(None, [("0", "4.8", "0.4"), ("4.8", "9.6", "0.8"), ("9.6", None, "2")])]


@pytest.mark.parametrize(
    "text",
    [
        "0\t5\t1\t0\t4\t2\n5\t\t2\t4\t8\t4\n\t\t\t8\t\t8",
        "EP ≤ 5\t1\tEP ≤ 4\t2\n5 < EP\t2\t4 < EP ≤ 8\t4\n\t\t8 < EP\t8",
        "EP ≤ 5 1 EP ≤ 4 2\nEP > 5 2 4 < EP ≤ 8 4\nEP > 8 8",
        "0 5 1 0 4 2\n5 2 4 8 4\n8 8",
    ],
)
def test_tables_side_by_side_of_different_lengths(text):
    assert [len(bands) for _months, bands in tables(text)] == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("24.00 < EP ≤ 52.64.00\t4.00", "52.64.00"),
        ("24 < EP ≤ 52 64\t4", "not a band"),
        ("0 5 1 7", "not a band"),
        ("0 1,000 10", "could be"),
        ("Nothing here", "No bands"),
        ("EP < 5 1\nEP ≥ 5 2", "not a band"),
        ("0 5 1\nthereafter 5 2", "Row 2: .* not a band"),
        ("about 3 months\n0 – 1", "where a term ends"),
        ("up to 1.5 years\n0 – 1", "where a term ends"),
        ("up to 3 months\n0 – 1\nmore than 6 months\n0 – 2", "Row 3: .* does not begin where"),
        ("up to 3 months\n0 – 1\n4 to 12 months", "Row 3: .* no table follows"),
    ],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(BadFile, match=message):
        read_tables(text)


@pytest.mark.parametrize(
    "headings",
    [
        ("up to 3 months", "4 to 12 months", "more than 12 months"),
        ("1-3 months", "4–12 months", "13 months and more"),
        ("3 months or less", "between 3 and 12 months", "over one year"),
        ("≤ 3 months", "> 3 and ≤ 12 months", "> 12 months"),
        ("up to three months", "up to one year", "longer than 1 year"),
        ("bis 3 Monate", "4 bis 12 Monate", "über 12 Monate"),
    ],
)
@pytest.mark.parametrize(
    "layout",
    [
        "{}\nEP ≤ 5 1\nEP > 5 2\n{}\nEP ≤ 5 2.5\nEP > 5 4\n{}\nEP ≤ 5 5\nEP > 5 8",
        "{}\t\t{}\t\t{}\nEP ≤ 5\t1\tEP ≤ 5\t2,5\tEP ≤ 5\t5\nEP > 5\t2\tEP > 5\t4\tEP > 5\t8",
        "{} {} {}\n0 5 1 0 5 2.5 0 5 5\n5 2 5 4 5 8",
        "Strikes\t{}\t{}\t{}\nEP ≤ 5\t1\t2.5\t5\nEP > 5\t2\t4\t8",
        "{}\n{}\n{}\n0\t5\t1\t2.5\t5\n5\t\t2\t4\t8",
    ],
)
def test_three_terms_with_their_limits(layout, headings):
    assert tables(layout.format(*headings)) == [
        (3, [("0", "5", "1"), ("5", None, "2")]),
        (12, [("0", "5", "2.5"), ("5", None, "4")]),
        (None, [("0", "5", "5"), ("5", None, "8")]),
    ]


def test_a_heading_gives_the_limit_of_the_table_before_it():
    assert [months for months, _bands in tables("0 – 1\n4 to 12 months\n0 – 2\n> 12 months\n0 – 4")] == [3, 12, None]


def test_lines_that_are_not_read_are_named():
    assert read_paste("up to 3 months (9 strikes)\n0 – 1").passed_over == ["(9 strikes)"]
    assert read_paste("Short terms\n0 5 1\n\nPage 2\n5 – 2").passed_over == ["Short terms", "Page 2"]


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("circular-234-09.txt", "≤ 3 months", "3. Number of"),
        ("notice-2010-01-12-de.txt", "Ausübungspreisintervalle in EUR für", "- (4)"),
        ("specification-2.6-2010-01-14.txt", "Exercise Price Intervals in I", "(4) The"),
    ],
)
def test_the_real_tables_give_the_shipped_model(outside, name, start, end):
    text = outside(f"sources/{name}").read_text(encoding="utf-8")
    found = read_tables(text[text.index(start) : text.index(end)])
    terms = record("strike-models", "HOME-MARKET")["terms"]
    assert [(table.months, table.bands) for table in found] == [(term["months"], term["bands"]) for term in terms]
