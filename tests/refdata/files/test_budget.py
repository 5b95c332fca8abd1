"""One budget for each file: what is really unpacked and parsed counts, over all of its sheets."""

import sys
from zipfile import ZIP_BZIP2, ZIP_LZMA, ZIP_STORED

import pytest

from benchmarks.oversized_files import CASES, load_under_cap
from benchmarks.raw_files import ods, ods_cell, ods_row, ods_sheet, text_cell, understated, xlsx_parts, zipped
from refdata.files import limits
from refdata.files.formats import xlsx
from tests.refdata.files.reading import prices_of, refusal
from tests.refdata.files.workbooks import FORMATS, saved

TABLE = [["date", "product", "price"], ["2015-06-03", "AXA", "22.88"]]
CSV = "\n".join(map(",".join, TABLE)).encode()
ROWS = b"".join(b"<row>%s</row>" % b"".join(text_cell(text.encode()) for text in row) for row in TABLE)
AXA = {"AXA": 22.88}


@pytest.mark.skipif(sys.platform != "linux", reason="The cap and its figures are Linux's")
def test_the_command_names_the_cause_under_a_memory_cap(installation):
    for name in ("zip, understated", "xls, short sectors loop", "ods, sheets of repeated rows", "xlsx, styles"):
        build, expected = CASES[name]
        message = load_under_cap(installation, build()).message
        assert message.startswith("CommandError")
        assert expected in message


@pytest.mark.parametrize(
    "name",
    [
        "zip, damaged LZMA",
        "gz, members",
        "csv, separators",
        "csv, accents",
        "xls, sectors loop",
        "xls, master table loops",
        "xls, directory loops",
        "xls, directory tree loops",
        "xls, far cells",
        "xls, sheets of the same cells",
        "ods, nesting",
        "ods, repeated block",
        "ods, repeated long text",
        "xlsx, far cells",
        "xlsx, sheets",
        "xlsx, wide sheets, no header",
    ],
)
def test_an_oversized_file_is_refused_with_its_cause(name):
    build, expected = CASES[name]
    assert expected in refusal(build())


@pytest.mark.parametrize(
    ("part", "xml", "message"),
    [
        ("after", b"<a/>" * 6000, "other elements"),
        ("after", b'<mergeCell ref="A1:A2"/>' * 11, "10 merged ranges"),
        ("strings", b"<si/>" * 11, "10 shared strings"),
        ("strings", b"<si><t>%s</t></si>" % (b"x" * 140_000), "10000 characters"),
    ],
    ids=["elements", "merges", "strings", "text"],
)
def test_what_is_beside_the_cells_counts(monkeypatch, part, xml, message):
    monkeypatch.setattr(limits, "MARKUP", 5000)
    monkeypatch.setattr(limits, "MERGES", 10)
    monkeypatch.setattr(limits, "SHARED_STRINGS", 10)
    assert prices_of(zipped(xlsx_parts(ROWS))) == AXA
    assert message in refusal(zipped(xlsx_parts(ROWS, **{part: xml})))


def test_an_endless_comment():
    assert "1 MB" in refusal(zipped(xlsx_parts(ROWS + b"<!--" + b"x" * 2 * limits.MEGABYTE + b"-->")))


@pytest.mark.parametrize("file_format", [*FORMATS, "csv"])
def test_values_count_in_every_format(monkeypatch, file_format):
    content = CSV if file_format == "csv" else saved(file_format, TABLE)
    monkeypatch.setattr(limits, "VALUES", 6)
    assert prices_of(content) == AXA
    monkeypatch.setattr(limits, "VALUES", 5)
    assert "5 cells that are not empty" in refusal(content)


def test_rows_pay_for_their_own_markup_and_empty_ones_are_free(monkeypatch):
    monkeypatch.setattr(limits, "MARKUP", 3000)
    notes = b"<row>%s</row>" % text_cell(b"A note") * 2000
    empty = b"".join(b'<row r="%d" ht="9"><c r="A%d" s="1"/></row>' % (n, n) for n in range(1, 4000))
    assert prices_of(zipped(xlsx_parts(ROWS, notes, empty))) == AXA


def test_a_hidden_sheet_counts(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_ROWS", 10)
    style = b'<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    hidden = b'<table:table table:style-name="h">%s</table:table>' % ods_row(ods_cell(b"x"), 6)
    assert "10 rows" in refusal(ods(style, hidden, ods_sheet(ods_row(ods_cell(b"x"), 6))))


@pytest.mark.parametrize("method", [ZIP_STORED, ZIP_BZIP2, ZIP_LZMA])
def test_every_method_of_packing_is_read_and_bounded(monkeypatch, method):
    assert prices_of(understated(zipped({"a.csv": CSV + b"\n" * 600_000}, method))) == AXA
    assert prices_of(zipped(xlsx_parts(ROWS), method)) == AXA
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    padding = b" " * 2 * limits.MEGABYTE
    assert "limit of 1 MB" in refusal(understated(zipped({"a.csv": CSV + padding}, method)))
    assert "limit of 1 MB" in refusal(understated(zipped(xlsx_parts(ROWS + padding), method)))


def test_a_changed_byte_is_noticed():
    assert "damaged" in refusal(zipped({"a.csv": CSV}, ZIP_STORED).replace(b"22.88", b"22.89"))


def test_want_of_memory_is_no_damage(monkeypatch):
    def read(_archive):
        raise MemoryError

    monkeypatch.setattr(xlsx, "read", read)
    assert "not enough free memory" in refusal(zipped(xlsx_parts(ROWS)))
