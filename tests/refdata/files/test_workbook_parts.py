"""Sheets, rows and cells are found by what the workbook says of them, and slips that spreadsheets forgive are too."""

import struct
from datetime import date, datetime, time

import pytest

from benchmarks.raw_files import (
    compound,
    joined,
    ods,
    ods_cell,
    ods_row,
    ods_sheet,
    record,
    text_cell,
    xls_stream,
    xlsx_parts,
    zipped,
)
from refdata.files.errors import BadFile
from refdata.files.formats.sheets import Literal, Reformatted, error_cell, formula_without_result
from refdata.files.formats.workbook import sheets, visible_sheets

SHEET = "xl/worksheets/sheet1.xml"
LINKS = "xl/_rels/workbook.xml.rels"
STRINGS = b"<si><t>AXA</t></si><si><t>ACR</t></si>"
ROW = b'<row r="1"><c r="A1" t="s"><v>1</v></c><c r="B1"><v>2</v></c></row>'


def parts_of(*rows, **more):
    return {name: b"".join(joined(xml)) for name, xml in xlsx_parts(*rows, **{"strings": STRINGS} | more).items()}


def rows_of(rows, **more):
    return sheets(zipped(parts_of(rows, **more)))["S1"]


def number(place, value):
    return b'<c r="%s"><v>%d</v></c>' % (place, value)


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("xl/worksheets/Sheet1.XML", b"worksheets/sheet1.xml"),
        ("xl/data.xml", b"/XL/data.xml"),
        ("tables/one.xml", b"../tables/one.xml"),
        ("xl/tables/one.xml", b".\\tables\\one.xml"),
        ("xl\\tables\\one.xml", b"tables/one.xml"),
        ("xl/my sheet.xml", b"my%20sheet.xml"),
        ("xl/my%20sheet.xml", b"my sheet.xml"),
        ("xl/one.xml", b"xl/one.xml"),
    ],
)
def test_a_sheet_is_where_its_relationship_says(name, target):
    parts = parts_of(ROW)
    parts[name] = parts.pop(SHEET)
    parts[LINKS] = parts[LINKS].replace(b"worksheets/sheet1.xml", target)
    assert sheets(zipped(parts)) == {"S1": [(1, ["ACR", 2])]}


def without(*names):
    return lambda parts: {name: xml for name, xml in parts.items() if name not in names}


def each(change):
    return lambda parts: {name: change(xml) for name, xml in parts.items()}


def prefixed(xml):
    return xml.replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"xmlns=", b"xmlns:x=").replace(b" r:", b" q:")


SLIPS = {
    "no relationships": without("_rels/.rels", LINKS),
    "no styles": without("xl/styles.xml"),
    "capitals": lambda parts: {name.upper(): xml for name, xml in parts.items()},
    "another folder": lambda parts: {
        name.replace("xl/", "book/"): xml.replace(b"xl/", b"book/") for name, xml in parts.items()
    },
    "prefixes": each(prefixed),
    "UTF-16": each(lambda xml: ('<?xml version="1.0" encoding="UTF-8"?>' + xml.decode()).encode("utf-16")),
    "UTF-16 only declared": each(lambda xml: b'\n<?xml version="1.0" encoding="utf-16"?>' + xml),
    "empty attributes": each(lambda xml: xml.replace(b'r="B1"', b'r="" s="" t=""').replace(b'r="1"', b'r=""')),
    "a style that is not there": each(lambda xml: xml.replace(b'r="B1"', b'r="$b$1" s="7"')),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_slips_are_forgiven(slip):
    assert sheets(zipped(SLIPS[slip](parts_of(ROW)))) == {"S1": [(1, ["ACR", 2])]}


def test_charts_and_hidden_sheets_are_passed_over():
    parts = parts_of(b"", b"", ROW)
    parts[LINKS] = parts[LINKS].replace(b'/worksheet"', b'/chartsheet"', 1)
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'"S2"', b'"S2" state="veryHidden"')
    assert list(sheets(zipped(parts))) == ["S3"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (b'<row r="3">%s</row><row r="2">%s</row>' % (number(b"A3", 3), number(b"A2", 2)), [(2, [2]), (3, [3])]),
        (b"<row>%s%s</row>" % (number(b"C1", 3), number(b"A1", 1)), [(1, [1, None, 3])]),
        (b'<row><c r="B1"/><c><v>3</v></c></row>', [(1, [None, None, 3])]),
        (b'<row><c r="A1"/><c r="B1"/><c r="D1"/><c><v>5</v></c></row>', [(1, [None, None, None, None, 5])]),
        (b'<row r="4" ht="9"/><row r="7" ht="9"/><row><c><v>8</v></c></row>', [(8, [8])]),
        (b"<row>%s</row><row><c><v>6</v></c></row>" % number(b"A5", 5), [(5, [5]), (6, [6])]),
        (b'<row r="1">%s</row><row r="1">%s</row>' % (number(b"B1", 2), number(b"A1", 1)), [(1, [1, 2])]),
        (b'<row>%s<c r="A1"/></row>' % (number(b"A1", 1) * 2), [(1, [1])]),
    ],
)
def test_rows_and_cells_are_placed_as_stated(rows, expected):
    assert rows_of(rows) == expected


def xls_cell(kind, row, column, data):
    return record(kind, struct.pack("<HHH", row, column, 0) + data)


def test_a_cell_with_two_values_is_refused():
    xlsx = zipped(parts_of(b"<row>%s%s</row>" % (number(b"B2", 1), number(b"B2", 2))))
    xls = compound(xls_stream([b"".join(xls_cell(0x203, 1, 1, struct.pack("<d", value)) for value in (1, 2))]))
    for content in (xlsx, xls):
        with pytest.raises(BadFile, match="Row 2, column B: The workbook gives this cell twice"):
            sheets(content)


@pytest.mark.parametrize("index", [2, -1])
def test_a_shared_string_that_is_not_there_is_refused(index):
    xlsx = zipped(parts_of(b'<row><c t="s"><v>%d</v></c></row>' % index))
    strings = record(0xFC, struct.pack("<II", 2, 2) + b"\x01\0\0a\x01\0\0b")
    xls = compound(xls_stream([xls_cell(0xFD, 0, 0, struct.pack("<i", index))], strings))
    for content in (xlsx, xls):
        with pytest.raises(BadFile, match="Row 1, column A: The cell refers to a text"):
            sheets(content)


RUNS = b"<r><t>A</t></r> <r><rPr><b/></rPr><t>XA_x000D_</t></r><rPh><t>ah</t></rPh>"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (b'<c t="s"><v>0</v></c>', "AXA\r"),
        (b'<c t="inlineStr"><is>%s</is></c>' % RUNS, "AXA\r"),
        (text_cell(b"N/A", b's="1"'), Literal("N/A")),
        (b'<c s="2"><v>7</v></c>', Reformatted(7)),
        (b'<c s="3"><v>42158.5</v></c>', datetime.combine(date(2015, 6, 3), time(12))),
        (b'<c s="3"><v>1e30</v></c>', error_cell("#VALUE!")),
        (b'<c t="d"><v>2015-06-03</v></c>', date(2015, 6, 3)),
        (b'<c t="b"><v>0</v></c>', False),
        (b'<c t="str"><f>A9</f><v>007</v></c>', "007"),
        (b"<c><f>1+1</f><v/></c>", formula_without_result()),
        (b"<c><v>1_0</v></c>", "1_0"),
    ],
)
def test_kinds_of_cell(cell, expected):
    styles = b'<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellStyleXfs><xf/></cellStyleXfs>'
    styles += b'<cellXfs><xf/><xf quotePrefix="1"/><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs>'
    [(_number, [value])] = rows_of(b"<row>%s</row>" % cell, strings=b"<si>%s</si>" % RUNS, styles=styles)
    assert (type(value), value) == (type(expected), expected)


def test_entities_are_never_expanded():
    parts = parts_of(b"<row>%s</row>" % text_cell(b"&a;"))
    for declaration in (b'<!DOCTYPE a [<!ENTITY a "AXA">]>', b'<!DOCTYPE a SYSTEM "a.dtd">'):
        with pytest.raises(BadFile, match="DTD"):
            sheets(zipped(parts | {SHEET: declaration + parts[SHEET]}))


def test_a_sheet_that_is_cut_short_is_refused():
    parts = parts_of(ROW)
    with pytest.raises(BadFile, match="damaged"):
        sheets(zipped(parts | {SHEET: parts[SHEET].partition(b"</sheetData>")[0]}))


def test_xls_formulas_and_texts_that_run_on():
    def formula(column, result):
        return xls_cell(0x06, 0, column, result + bytes(8))

    strings = record(0xFC, struct.pack("<II", 2, 2) + b"\x03\0\x08\x01\0ab")
    strings += record(0x3C, b"\x01" + "€".encode("utf-16-le") + bytes(4) + b"\x01\0\0z")
    cells = xls_cell(0xFD, 0, 0, bytes(4)) + xls_cell(0xFD, 0, 1, b"\x01\0\0\0") + formula(2, struct.pack("<d", 2.5))
    cells += formula(3, b"\0\0\0\0\0\0\xff\xff") + record(0x207, b"\x03\0\0AXA")
    cells += formula(4, b"\x01\0\x01\0\0\0\xff\xff") + formula(5, b"\x02\0\x07\0\0\0\xff\xff")
    chart = record(0x809, bytes(16)) + xls_cell(0x203, 0, 0, bytes(8)) + record(0x0A)
    expected = ["ab€", "z", 2.5, "AXA", True, error_cell("#DIV/0!")]
    assert sheets(compound(xls_stream([chart + cells], strings))) == {"S": [(1, expected)]}


def test_xls_numbers_in_thirty_bits():
    packed = struct.pack("<HHHIHIHIHIH", 0, 0, 0, 0x3FF00000, 0, 0x405EC001, 0, 0xFFFFFFEE, 0, 0x004B5647, 3)
    assert sheets(compound(xls_stream([record(0xBD, packed)]))) == {"S": [(1, [1, 1.23, -5, 12343.21])]}


def test_excel_95_has_a_code_page():
    stream = xls_stream([xls_cell(0x204, 0, 0, b"\x01\0\xc3")], record(0x42, struct.pack("<H", 1251)), version=0x500)
    assert sheets(compound(stream)) == {"S": [(1, ["Г"])]}


def test_ods_comments_are_no_text_and_sheets_of_one_name_are_both_kept():
    comment = b"<office:annotation><text:p>Ask</text:p></office:annotation>"
    cell = ods_cell(b'A<text:s text:c="2"/><text:span>B</text:span>').replace(b"<text:p>", comment + b"<text:p>")
    found = visible_sheets(ods(ods_sheet(ods_row(cell, 2)), ods_sheet(ods_row(ods_cell(b"C", 2)))))
    assert {name: sheet.rows for name, sheet in found.items()} == {
        "S": [(1, ["A  B"]), (2, ["A  B"])],
        "S (2)": [(1, ["C", "C"])],
    }
