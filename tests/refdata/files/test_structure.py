"""Where the table is, and which rows belong to it."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refdata.files import limits
from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILES
from refdata.files.reading.reader import read
from refdata.files.reading.unused_rows import Skip
from strikes.chains import chain_files
from strikes.prices.storing import LAYOUT
from tests.refdata.files.reading import prices_of, refusal, table_of
from tests.refdata.files.workbooks import FORMATS, rewritten, saved

DAY = date(2015, 6, 3)
HEADER = ["date", "product", "price"]
BOTH = {"AXA": 22.88, "ACR": 49.2}
every_format = pytest.mark.parametrize("file_format", [*FORMATS, "csv"])


def as_file(file_format, rows, **layout):
    if file_format != "csv":
        return saved(file_format, rows, **layout)
    width = max(map(len, rows))
    return "\n".join(";".join(str(cell or "") for cell in [*row, *[None] * (width - len(row))]) for row in rows)


@every_format
def test_a_table_anywhere_with_notes_around_it(file_format):
    rows = [
        ["Settlement prices"],
        *[[]] * 70,
        [None, None, *HEADER],
        ["checked", None, DAY, "AXA", 22.88],
        [None, None, DAY, "ACR", 49.2, None, "late"],
        ["Source: the exchange"],
    ]
    content = as_file(file_format, rows)
    assert prices_of(content) == BOTH
    assert table_of(content).remarks == [
        "The text above the header was skipped. Rows: 1.",
        "Rows with nothing in the table's own columns were skipped: 75.",
        "Column A has no heading, so its cells were ignored. Rows: 73.",
        "Column G has no heading, so its cells were ignored. Rows: 74.",
    ]


@every_format
def test_joined_files_are_each_read_by_their_own_header(file_format):
    rows = [HEADER, [DAY, "AXA", 22.88], ["Date", "product", "volume", "PRICE"], [DAY, "ACR", 870, 49.2]]
    assert prices_of(as_file(file_format, rows)) == BOTH
    rows[2][3] = "last"
    assert "Row 3: This is not a prices file" in refusal(as_file(file_format, rows))


@every_format
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[DAY, "AXA", 22.88], HEADER, [DAY, "ACR", 49.2]], "Row 1: This looks like data"),
        ([HEADER, [DAY, "AXA", 22.88], [None, None, None, DAY, "ACR", 49.2]], "Row 3: The row's cells are all beside"),
        ([HEADER, [DAY, "AXA", 22.88], ["Summe", None, 22.88]], "Row 3: This is a totals row (“Summe”)"),
        ([HEADER, [DAY, "AXA", 22.88], [None, "Grand total:", 22.88]], "Row 3: This is a totals row"),
        ([[None, *HEADER], ["only a note"]], "None of the file's rows was read"),
    ],
)
def test_rows_that_are_no_records(file_format, rows, message):
    assert message in refusal(as_file(file_format, rows))


@pytest.mark.parametrize("label", ["Total", "Gesamt", "GESAMTERGEBNIS", "Zwischensumme", "Anzahl"])
def test_a_totals_row_is_no_market(label):
    assert "Row 3: This is a totals row" in refusal(
        f"cash_market,name\nXLON,London\n{label},1", FILES["cash-markets"].layout
    )


def test_a_company_may_be_called_total():
    layout = FILES["products"].layout
    assert len(table_of("product,name\nTOTAL,Total SA\nTOTB,Total", layout).rows) == 2
    assert len(table_of("name,product\nTotal,TOTB", layout).rows) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('note\n{d},AXA,22.88,"late\n{d},ACR,49.2,\n', 'Row 2: A quotation mark (")'),
        ('note\n{d},AXA,22.88,"late\n{d},ACR,49.2,12" tape\n{d},AFR,7,\n', 'Row 2: A quotation mark (")'),
        ("note\n{d},AXA,22.88,\n{d},ACR,49,20,\n", "Row 3: The row is longer"),
        ("note\n{d},AXA,22.88\n{d},ACR,49,20\n", "Row 3: The row is longer"),
        ("note\n{d},AXA,22,88,\n{d},ACR,49,20,\n", "Is 22,88 one number?"),
        ("note\n{d},AXA,22.88,\n{d},ACR,1,803.60,\n", "Is 1,803.60 one number?"),
        ('note\n{d},AXA,22.88,"\n{d},ACR,49.2,"\n{d},AFR,7,\n', 'Row 2: A quotation mark (")'),
        ("note\n{d},AXA,22.88,\n{d},ACR,49,20\n{d},AFR,7.25,ok\n", "Is 49,20 one number?"),
        ("\n{d},AXA,22.88,\n{d},ACR,49,20\n", "Row 3: The row is longer"),
    ],
)
def test_values_that_may_have_slipped(text, message):
    assert message in refusal("date,product,price," + text.format(d=DAY))


@pytest.mark.parametrize(
    "text",
    [
        'note\n{d},AXA,22.88,"late,\nsee mail"\n{d},ACR,49.2,\n',
        "note\n{d},AXA,22.88,\n{d},ACR,49.2,,\n",
        "volume\n{d},AXA,22.88,5100,\n{d},ACR,49.2,870,\n",
        "underlying_month\n{d},AXA,22.88\n{d},ACR,49.2,\n",
    ],
)
def test_harmless_oddities(text):
    assert prices_of("date,product,price," + text.format(d=DAY)) == BOTH


def test_a_whole_price_beside_a_volume_is_no_split_number():
    assert prices_of(f"date,product,price,volume\n{DAY},AXA,23,5100\n{DAY},ACR,49,870") == {"AXA": 23, "ACR": 49}


def test_short_rows():
    text = f"date,product,expiry,strike,underlying_price\n{DAY},AXA,2015-06-19,23,22.88\n{DAY},AXA,2015-06-19,"
    assert "Row 3: The row is shorter than the others" in refusal(text + "22.88", chain_files.LAYOUT)
    assert "lacking their last cells: 3." in table_of(text + "24", chain_files.LAYOUT).remarks[0]


@pytest.mark.parametrize("file_format", FORMATS)
def test_merged_cells_and_hidden_rows(file_format):
    rows = [["Prices of the day"], HEADER, [DAY, "AXA", 22.88], [None, "ACR", 49.2], [None, "AFR", 7.25]]
    table = table_of(saved(file_format, rows, merged=[(1, 1, 1, 3), (3, 5, 1, 1)], hidden=[4, 5]))
    assert [row.values["date"] for row in table.rows] == [DAY] * 3
    assert table.remarks[-1] == "Hidden rows were read like the others: 2. Rows: 4–5."
    across = saved(file_format, [HEADER, [DAY, "AXA"]], merged=[(2, 2, 2, 3)])
    assert "Row 2, column price: The cell is merged" in refusal(across)


def test_empty_rows_do_not_count_towards_the_limit():
    count = limits.ROWS + 10
    text = f"date,product,price\n{DAY},AXA,22.88\n" + ",,\n" * count + f"{DAY},ACR,x\n" + "\n" * count
    assert refusal(text).startswith(f"Row {count + 3}, column price")
    empty = b"".join(b'<row r="%d" ht="12"><c r="A%d" s="0"/></row>' % (n, n) for n in range(4, count))
    content = saved("xlsx", [HEADER, [DAY, "AXA", 22.88], [DAY, "ACR", 49.2]])
    assert prices_of(rewritten(content, lambda xml: xml.replace(b"</sheetData>", empty + b"</sheetData>"))) == BOTH


def test_a_repeated_row_counts_towards_the_limit():
    content = saved("ods", [HEADER, [DAY, "AXA", 22.88]])
    repeated = b'table:visibility="visible" table:number-rows-repeated="9999999999"'
    assert "limit" in refusal(rewritten(content, lambda xml: xml.replace(b'table:visibility="visible"', repeated)))


WORDS = [None, None, *HEADER, "volume", "2015-06-03", "AXA", "22.88", "49", "Total", "a note", "#N/A"]
cells = st.sampled_from(WORDS)
record = st.just(["2015-06-03", "AXA", "22.88"])
any_row = st.one_of(
    st.lists(cells, max_size=6),
    record,
    st.permutations(HEADER),
    st.tuples(record, cells).map(lambda pair: [*pair[0], pair[1]]),
)


@given(
    above=st.lists(any_row, max_size=2),
    below=st.lists(any_row, max_size=8),
    indent=st.integers(0, 2),
    as_sheet=st.booleans(),
)
@settings(max_examples=400)
def test_every_row_and_cell_is_accounted_for(above, below, indent, as_sheet):
    rows = [[*[None] * indent, *row] for row in (*above, HEADER, *below)]
    text = "\n".join(",".join(cell or "" for cell in row) for row in rows)
    try:
        table = read(saved("xls", rows) if as_sheet else text.encode(), [LAYOUT])
    except BadFile as refused:
        assert refused.lines
        return
    account = table.account
    records = [row.number for row in table.rows]
    skipped = [number for why in Skip for number in account.skipped[why]]
    at_fault = {fault.row for fault in table.faults} - set(records)
    not_empty = [number for number, row in enumerate(rows, 1) if any(row)]
    assert sorted([table.header.number, *records, *skipped, *at_fault]) == not_empty
    assert table.skipped == len(skipped)

    for row in table.rows:
        headings = rows[row.header.number - 1]
        for index, cell in enumerate(rows[row.number - 1]):
            heading = headings[index] if index < len(headings) else None
            if cell and heading in HEADER:
                assert row.values.get(heading) is not None or heading in row.unread
            elif cell and heading:
                assert any(remark.startswith("These columns") and heading in remark for remark in table.remarks)
            elif cell:
                assert row.number in account.unheaded[index]


def test_rows_that_leave_out_their_last_cells_are_no_split_numbers():
    bands = "model,term_months,strikes_each_side,from,to,interval,name\nZM,,3,0,5,0.1,Mine\nZM,,3,5,,0.2"
    assert len(table_of(bands, FILES["bands"].layout).rows) == 2
    assert prices_of(f"date,product,price,volume\n{DAY},AXA,22.88\n{DAY},ACR,49,1500")["ACR"] == 49
    assert prices_of(f"date,product,price,volume\n{DAY},AXA,22.88,7\n{DAY},ACR,49,15")["ACR"] == 49
    assert "Is 12,50 one number" in refusal("product,tick_value,source\nOGBL,12,50", FILES["products"].layout)


def test_nothing_that_looks_like_data_is_taken_for_a_title():
    joined = f"date;product;price\n{DAY};ACR;49,2\ndate,product,price\n{DAY},AXA,22.88"
    assert "Row 1: This header has another separator" in refusal(joined)
    assert "Row 1: This looks like data" in refusal(
        "XAAA,Alpha\ncash_market,name\nXBBB,B", FILES["cash-markets"].layout
    )


def test_a_withdrawal_is_not_widened_by_a_heading_that_is_passed_over():
    layout = FILES["withdrawals"].layout
    text = "product,effective_date,reason,{}\nAXA,2027-01-14,Wrong,22"
    assert table_of(text.format("Strike"), layout).rows[0].values["strikes"] == [22]
    assert "--column" in refusal(text.format("Exercise price"), layout)
    assert table_of(text.format("Ticket"), layout, columns=(("Ticket", ""),)).remarks == [
        "These columns were ignored: Ticket."
    ]
