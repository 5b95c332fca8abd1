"""What spreadsheets and scripts do to values."""

from datetime import date, datetime

import pytest

from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Layout
from refdata.files.reading.reader import read
from tests.refdata.files.reading import refusal, table_of
from tests.refdata.files.workbooks import FORMATS, Error, Shown, saved

COLUMNS = {"product": Type.CODE, "name": Type.TEXT, "currency": Type.CODE, "date": Type.DATE, "month": Type.MONTH}
LAYOUT = Layout("test", COLUMNS | {"strikes": Type.DECIMALS, "key": Type.INTEGER}, ("key",))


def value(column, text, **options):
    return table_of(f"key;{column}\n1;{text}", LAYOUT, **options).rows[0].values[column]


def why_not(column, text):
    return refusal(f"key;{column}\n1;{text}", LAYOUT)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("28.09.98", "1998-09-28"),
        ("28-Sep-98", "1998-09-28"),
        ("18/03/98", "1998-03-18"),
        ("12/31/27", "2027-12-31"),
        ("17.12.60", "2060-12-17"),
        ("05.06.2027", "2027-06-05"),
        ("2015-06-03 00:00:00+02:00", "2015-06-03"),
        ("2015-06-03T00:00:00+09:00", "2015-06-03"),
        ("2015-06-03T17:30:00.123Z", "2015-06-03"),
        ("03.06.2015 17:30", "2015-06-03"),
        ("Jun 3, 2015 5:30 PM", "2015-06-03"),
        ("42158.73", "2015-06-03"),
    ],
)
def test_dates(text, expected):
    assert str(value("date", text)) == expected


def test_an_option_always_wins():
    assert value("date", "05.06.2027", date_order="mdy") == date(2027, 5, 6)
    assert "not a date" in refusal("key;date\n1;13/02/2010", LAYOUT, date_order="mdy")
    assert value("strikes", "22,885 7.25", decimal="point") == [7.25, 22885]


@pytest.mark.parametrize(
    ("column", "text", "readings"),
    [
        ("date", "01/02/2010", "2010-02-01 or 2010-01-02"),
        ("date", "2015-06-02T22:00:00Z", "2015-06-02 as written, or 2015-06-03 in Frankfurt"),
        ("date", "2015-06-02 20:00-05:00", "2015-06-02 as written, or 2015-06-03 in Frankfurt"),
        ("date", "18/03/27", "2027-03-18 or 2018-03-27"),
        ("month", "2027.1", "January or October"),
        ("strikes", "1 200 1 250", "1; 200; 1; 250 or 1200; 1250"),
        ("strikes", "950 1 000", "950; 1; 000 or 950; 1000"),
        ("strikes", "95\u00a0100", "95100 or 95; 100"),
    ],
)
def test_two_readings_are_both_named(column, text, readings):
    assert readings in why_not(column, text)


@pytest.mark.parametrize(
    ("text", "strikes"),
    [
        ("1\u00a0200 1\u202f250", [1200, 1250]),
        ("1'200", [1200]),
        ("1 200 210", [1, 200, 210]),
        ("23\u00a024", [23, 24]),
        ("25, 24, 23", [23, 24, 25]),
    ],
)
def test_lists_of_strikes(text, strikes):
    assert value("strikes", text) == strikes


@pytest.mark.parametrize("text", ["#N/A", "#NV", "N/A", "nan", "NaN", "<NA>", "NULL", "None", "#WERT!", "k.A.", "####"])
@pytest.mark.parametrize("column", ["name", "product", "currency"])
def test_placeholders_are_no_values(column, text):
    assert "stands for a missing value" in why_not(column, text)


def test_real_names_and_codes_that_look_like_them():
    assert [value("name", text) for text in ("Nan Ya", "Nonesuch", "#1 Bank", "'N/A")] == [
        *("Nan Ya", "Nonesuch", "#1 Bank", "N/A")
    ]
    assert [value("product", text) for text in ("NA", "JUN3", "1E5", "007", "234/09")] == [
        *("NA", "JUN3", "1E5", "007", "234/09")
    ]
    assert table_of("key,product,name\n1,NA,NA", LAYOUT).rows[0].values["name"] == "NA"
    assert read(b"key,product\n1,MAR-15", [LAYOUT], known={"MAR-15"}).rows[0].values["product"] == "MAR-15"
    assert [value("currency", text) for text in ("GBp", "gbp", "GBX")] == ["GBX", "GBP", "GBX"]


@pytest.mark.parametrize("text", ["03-Jun", "Jun-03", "03. Jun", "2026-06-03", "03.06.2026", "1.00E+05"])
def test_a_code_that_became_a_date_or_number_in_a_saved_file(text):
    assert "has turned this code" in why_not("product", text)


@pytest.mark.parametrize("file_format", FORMATS)
class TestInWorkbooks:
    @pytest.mark.parametrize(
        ("column", "cell", "message"),
        [
            ("product", date(2026, 6, 3), "has turned this code"),
            ("name", date(2026, 5, 1), "has turned this code"),
            ("product", Shown(100000, "0.00E+00", "1.00E+05"), "has turned this code"),
            ("product", Shown(7, "000", "007"), "has turned this code"),
            ("month", 2027.1, "January or October"),
            ("name", Error("#N/A"), "holds the error #N/A"),
        ],
    )
    def test_refused(self, file_format, column, cell, message):
        assert message in refusal(saved(file_format, [["key", column], [1, cell]]), LAYOUT)

    def test_read(self, file_format):
        moment = datetime.fromisoformat("2015-06-03 17:30")
        rows = [["key", "product", "name", "date", "month"], [1, 7203, "Müller & Co", moment, date(2027, 10, 1)]]
        assert table_of(saved(file_format, rows), LAYOUT).rows[0].values == {
            "key": 1,
            "product": "7203",
            "name": "Müller & Co",
            "date": date(2015, 6, 3),
            "month": "2027-10",
        }

    def test_serial_dates_count_from_the_workbooks_own_day(self, file_format):
        content = saved(file_format, [["key", "date"], [1, 46539], [2, date(2031, 6, 2)]], from_1904=True)
        assert [row.values["date"] for row in table_of(content, LAYOUT).rows] == [date(2031, 6, 2)] * 2


def test_a_line_end_that_a_workbook_has_escaped():
    assert table_of(saved("xlsx", [["key", "name"], [1, "Accor_x000D_\n"]]), LAYOUT).rows[0].values["name"] == "Accor"
