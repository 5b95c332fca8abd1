"""The reader takes files as people save them, and guesses nothing."""

import io
import zipfile
from datetime import date, datetime
from decimal import Decimal as D

import pytest
from openpyxl import Workbook

from refdata.files import limits
from refdata.files.errors import BadFile
from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Layout
from refdata.files.reading.reader import ReadOptions, read

LAYOUT = Layout(
    "test",
    {"name": Type.TEXT, "day": Type.DATE, "price": Type.DECIMAL, "months": Type.INTEGER},
    ("name", "day|price|months"),
)
CLEAN = "name,day,price\nHermès,2010-01-12,2.5\nB,2010-01-13,1803.6\n"
ROWS = [
    {"name": "Hermès", "day": date(2010, 1, 12), "price": D("2.5")},
    {"name": "B", "day": date(2010, 1, 13), "price": D("1803.6")},
]


def rows(content, **options):
    table = read(content.encode() if isinstance(content, str) else content, [LAYOUT], ReadOptions(**options))
    table.raise_faults()
    return [row.values for row in table.rows]


def column(name, *cells, **options):
    return [row[name] for row in rows("\n".join([f"name;{name}", *(f"x;{cell}" for cell in cells)]), **options)]


def workbook(*sheets):
    book, buffer = Workbook(), io.BytesIO()
    for lines in sheets:
        sheet = book.create_sheet()
        for line in lines:
            sheet.append(line)
    book.remove(book.worksheets[0])
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n", ",\n", "\n\n,,\n")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Prices, January; final\n\n" + CLEAN,
        CLEAN.replace("è", "e\u0300"),
        "PRICE; Day ;Name;Note\n2,5;12.01.2010;Hermès;x\n1.803,60;13-Jan-2010;\u00a0B ;y",
        CLEAN.replace("\nB", "\nname,day,price\nB"),
        workbook(
            [["Notes"]],
            [
                ["A title"],
                [],
                ["Name", "Day", "Price"],
                ["Hermès", datetime.fromisoformat("2010-01-12"), 2.5],
                ["B", 20100113, "1803.6"],
            ],
        ),
    ],
    # A workbook's bytes hold the time of saving, and parallel workers must agree on every test's name.
    ids=lambda content: "xlsx" if content[:2] == b"PK" else repr(content[:25]),
)
def test_an_ordinary_file_gives_the_clean_files_result(content):
    assert rows(content) == ROWS


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, "1803.6") for text in ("1.803,60", "1'803.60", "1,803.60", "1\u00a0803,6", "1803,600", "1.8036E3")),
        *(
            ("2,5", "2.5"),
            (".01", "0.01"),
            ("0,125", "0.125"),
            ("0.30000000000000004", "0.3"),
            ("1.000.000", "1000000"),
        ),
    ],
)
def test_numbers(text, number):
    assert column("price", text) == [D(number)]


def test_spreadsheet_floats():
    assert rows(workbook([["name", "price", "months"], [7.0, 0.1 + 0.2, 60.0]])) == [
        {"name": "7", "price": D("0.3"), "months": 60}
    ]
    assert column("months", "60.0", "60,00") == [60, 60]


@pytest.mark.parametrize(
    "text",
    [
        "12.01.2010",
        "12.1.10",
        "12-Jan-2010",
        "20100112",
        "2010/1/12",
        "Jan 12, 2010",
        "12. Januar 2010",
        "40190",
        "2010-01-12 00:00:00",
    ],
)
def test_dates(text):
    assert column("day", text) == [date(2010, 1, 12)]


def test_an_ambiguous_value_is_settled_by_its_file_or_an_option_and_never_guessed():
    with pytest.raises(BadFile, match=r"Row 2, column price: 1,000 could be .* \(--decimal"):
        column("price", "1,000")
    with pytest.raises(BadFile, match="--decimal"):
        rows('name,price\nx,"1,000"')
    with pytest.raises(BadFile, match="--decimal"):
        column("price", "1.000", "2,5", "2.5")
    with pytest.raises(BadFile, match="--date-order"):
        column("day", "01/02/2010")
    assert [column("price", "1,000", decimal=mark)[0] for mark in ("point", "comma")] == [1000, 1]
    assert [column("price", "1,000", other)[0] for other in ("1,803.6", "950.5", "2,5")] == [1000, 1000, 1]
    for other in ("2.5", "107.25"):
        with pytest.raises(BadFile, match="122,885 could be 122,885 with a decimal mark, or 122885"):
            column("price", "122,885", other)
    assert rows("name,price\nx,111.195")[0]["price"] == D("111.195")
    assert [column("day", "01/02/2010", date_order=order)[0].month for order in ("dmy", "mdy")] == [2, 1]
    assert [column("day", "01/02/2010", other)[0].month for other in ("13/02/2010", "02/13/2010")] == [2, 1]


@pytest.mark.parametrize(("encoding", "name"), [("cp850", "Hermès"), ("cp1251", "Газпром"), ("gbk", "中国")])
def test_another_code_page_needs_its_name(encoding, name):
    content = CLEAN.replace("Hermès", name).encode(encoding)
    with pytest.raises(BadFile, match="--encoding"):
        rows(content)
    assert rows(content, encoding=encoding)[0]["name"] == name


def test_every_bad_cell_is_reported_with_row_and_column():
    with pytest.raises(BadFile) as caught:
        rows("name,Day,price,months\na,2010-02-30,NaN,1\nb,2010-01-12,1,1.5\nc,2010-01-12,2,5,1\nd,2010-01-12,1 2,1")
    assert [(f.row, f.column) for f in caught.value.faults] == [
        (2, "Day"),
        (2, "price"),
        (3, "months"),
        (4, ""),
        (5, "price"),
    ]


def packed(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(f"xl/worksheets/{name}.xml", content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "empty"),
        (lambda: "foo,bar\n1,2", r"Expected the columns name, day or price or months\. Found foo, bar"),
        (lambda: "name,price,Price\nx,1,2", "column twice"),
        (lambda: 'name,price\n"open,1\nx,2', "quotation mark"),
        (lambda: b"\xd0\xcf\x11\xe0", "old or password-protected"),
        (lambda: b"%PDF\x00\x01", "neither CSV"),
        (lambda: workbook([["name", "price"], ["x", 1]])[:-40], "damaged"),
        (lambda: workbook([["name", "price"], ["x", "=1+1"]]), "no stored result"),
        (lambda: workbook([["name", "price"], ["#N/A", 1]]), "holds the error #N/A"),
        (lambda: workbook([["name", "price"]], [["name", "price"]]), "--sheet"),
        (lambda: b"x" * (limits.FILE_BYTES + 1), "20 MB"),
        (lambda: "name,price\n" + "x,1\n" * (limits.ROWS + 1), "300000 rows"),
        (lambda: "name,price\n" + "x" * (limits.CELL_LENGTH + 1) + ",1", "10000 characters"),
        (lambda: "name,price\n" + "x" * 200_000 + ",1", "10000 characters"),
        (lambda: "name,price" + ",x" * limits.COLUMNS, "200 columns"),
        (lambda: packed(a=bytes(limits.UNPACKED_BYTES + 1)), "Unpacked"),
        (lambda: packed(a="<row/>" * (limits.ROWS + 2)), "300000 rows"),
    ],
)
def test_refusals_name_their_cause(make, message):
    with pytest.raises(BadFile, match=message):
        rows(make())
