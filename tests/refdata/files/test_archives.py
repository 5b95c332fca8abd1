"""Files that are packed, or that hold no table."""

import gzip
import io
import zipfile

import pytest

from refdata.files import limits
from tests.refdata.files.reading import prices_of, refusal
from tests.refdata.files.workbooks import saved

CSV = b"date,product,price\n2015-06-03,AXA,22.88\n"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_one_file_inside_an_archive():
    workbook = saved("xlsx", [line.split(",") for line in CSV.decode().split()])
    for content in (CSV, workbook):
        assert prices_of(gzip.compress(content)) == {"AXA": 22.88}
        assert prices_of(zipped({"day/prices": content, "__MACOSX/day/._prices": b"x"})) == {"AXA": 22.88}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zipped({"a.csv": CSV, "b.csv": CSV}), "holds 2. a.csv, b.csv"),
        (lambda: zipped({}), "holds 0"),
        (lambda: gzip.compress(CSV)[:-6], "cut short"),
        (lambda: gzip.compress(gzip.compress(CSV)), "another archive"),
        (lambda: gzip.compress(bytes(limits.FILE_BYTES + 1)), "20 MB"),
        (lambda: zipped({"a.csv": bytes(limits.FILE_BYTES + 1)}), "20 MB"),
        (lambda: b"%PDF-1.7\n", "PDF file"),
        (lambda: '[{"date": "2015-06-03",\n "product": "AXA", "price": "22.88"}]', "JSON file"),
        (lambda: "<html><table><tr><td>date</td></tr></table></html>", "HTML/XML file"),
    ],
)
def test_refusals(make, message):
    assert message in refusal(make())
