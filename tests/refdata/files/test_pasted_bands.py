"""Band tables that are pasted from a circular or a spreadsheet."""

import pytest

from refdata.files.errors import BadFile
from refdata.files.pasted_bands import read_tables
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
    ],
)
def test_layouts(text):
    assert tables(text) == [(None, [("0", "4.8", "0.4"), ("4.8", "9.6", "0.8"), ("9.6", None, "2")])]


@pytest.mark.parametrize(
    "text",
    [
        "0\t5\t1\t0\t4\t2\n5\t\t2\t4\t8\t4\n\t\t\t8\t\t8",
        "EP ≤ 5\t1\tEP ≤ 4\t2\n5 < EP\t2\t4 < EP ≤ 8\t4\n\t\t8 < EP\t8",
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
    ],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(BadFile, match=message):
        read_tables(text)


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
