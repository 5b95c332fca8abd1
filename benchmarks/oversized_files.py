"""Small files that ask for huge amounts of work, and what it takes `load_prices` to refuse each under a memory cap.

Run it as `python -m benchmarks.oversized_files [WORD ...]`, on Linux. The words choose cases by name.
"""

import gzip
import struct
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA

from benchmarks.installations import Installation, empty_installation
from benchmarks.raw_files import (
    Pieces,
    compound,
    joined,
    ods,
    ods_cell,
    ods_row,
    ods_sheet,
    record,
    text_cell,
    times,
    understated,
    xls_stream,
    xlsx_parts,
    zipped,
)

_MILLION = 1_000_000
_CAPPED = """
import atexit, re, resource, runpy, time
resource.setrlimit(resource.RLIMIT_AS, (500 * 2**20, 500 * 2**20))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
atexit.register(lambda: print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
runpy.run_module("strikebook", run_name="__main__")
"""
_HEADINGS = (b"date", b"product", b"price")
_CSV_HEADER = b",".join(_HEADINGS) + b"\n"
_XLSX_HEADER = b"<row>%s</row>" % b"".join(map(text_cell, _HEADINGS))
_ODS_HEADER = ods_row(b"".join(map(ods_cell, _HEADINGS)))
_ONE = b"<c><v>1</v></c>"


class Outcome(NamedTuple):
    message: str
    cpu_seconds: float
    megabytes: int


def load_under_cap(installation: Installation, content: bytes) -> Outcome:
    """With 500 MB of address space."""
    path = installation.folder / "prices"
    path.write_bytes(content)
    done = installation.python("-c", _CAPPED, "load_prices", path, check=False)
    if done.returncode < 0:
        return Outcome(f"Killed by signal {-done.returncode}.", 0, 0)
    seconds, kilobytes = done.stdout.split()[-2:]
    return Outcome(done.stderr.strip(), float(seconds), int(kilobytes) // 1024)


def _xlsx(*rows: Pieces, method: int = ZIP_DEFLATED, **parts: Pieces) -> bytes:
    return zipped(xlsx_parts(joined(_XLSX_HEADER, *rows), **parts), method)


def _ods_cell_of(content: Pieces) -> bytes:
    start = b"<table:table-row><table:table-cell><text:p>"
    return ods(ods_sheet(start, content, b"</text:p></table:table-cell></table:table-row>"))


def _xls(sheet: bytes = b"", shared: bytes = b"", names: int = 1, loop: str = "") -> bytes:
    return compound(xls_stream([sheet], shared, names), loop)


def _xls_column(column: int) -> bytes:
    return b"".join(record(0x27E, struct.pack("<HHHi", row, column, 0, 6)) for row in range(65_536))


def _xls_runs(kind: int, cell: bytes, rows: int) -> bytes:
    return b"".join(record(kind, struct.pack("<HH", row, 0) + cell * 256 + b"\xff\x00") for row in range(rows))


def _numbered(pattern: bytes, count: int) -> Pieces:
    return (pattern % number for number in range(count))


def _damaged(content: bytes) -> bytes:
    return content[:50] + b"\xff" * 20 + content[70:]


#: By name, how to build the file and what its message must say.
CASES: dict[str, tuple[Callable[[], bytes], str]] = {
    "zip, bzip2": (lambda: zipped({"a.csv": times(b"\n", 520 * _MILLION)}, ZIP_BZIP2), "20 MB"),
    "zip, LZMA": (lambda: zipped({"a.csv": times(b"\n", 520 * _MILLION)}, ZIP_LZMA), "20 MB"),
    "zip, damaged LZMA": (lambda: _damaged(zipped({"a.csv": _numbered(b"%d", 999)}, ZIP_LZMA)), "damaged"),
    "zip, understated": (lambda: understated(zipped({"a.csv": times(b"\n", 520 * _MILLION)})), "20 MB"),
    "zip, members": (lambda: zipped({f"{n:x}": b"" for n in range(200_000)}), "10000 files"),
    "gz, members": (lambda: gzip.compress(b"") * _MILLION, "10000 files"),
    "gz, endless line": (lambda: gzip.compress(b"x" * 20 * _MILLION), "characters"),
    "csv, separators": (lambda: _CSV_HEADER + b"ab," * 6 * _MILLION, "characters"),
    "csv, endless quoted row": (lambda: _CSV_HEADER + b'"a\n",' * 250_000 + b'"\n",' * 4 * _MILLION, "characters"),
    "csv, wide rows": (lambda: _CSV_HEADER + (b"ab," * 600 + b"\n") * 11_000, "5000000 cells"),
    "csv, gaps": (lambda: _CSV_HEADER + (b"," * 900 + b"x\n") * 22_000, "10000000 cells"),
    "csv, wide rows, no header": (lambda: (b"a,b;c|d\t" * 1000 + b"\n") * 2500, "200 columns"),
    "csv, quoted empty lines": (lambda: b'""\n' * 6 * _MILLION + _CSV_HEADER, "empty lines"),
    "csv, blank lines": (lambda: "\u00a0\n".encode() * 6 * _MILLION + _CSV_HEADER, "empty lines"),
    "csv, returns": (lambda: b"\r" * 20 * _MILLION, "empty"),
    "csv, accents": (lambda: _CSV_HEADER + ("a" + "\u0301\u0316" * 60_000 + "\n").encode() * 80, "accents"),
    "xls, short sectors loop": (lambda: _xls(loop="short"), "loop"),
    "xls, sectors loop": (lambda: _xls(shared=record(1, bytes(8000)), loop="sectors"), "loop"),
    "xls, master table loops": (lambda: _xls(loop="master"), "loop"),
    "xls, directory loops": (lambda: _xls(loop="directory"), "loop"),
    "xls, directory tree loops": (lambda: _xls(loop="tree"), "loop"),
    "xls, far cells": (lambda: compound(xls_stream([_xls_column(255)] * 5)), "10000000 cells"),
    "xls, MULRK, twice": (lambda: _xls(_xls_runs(0xBD, struct.pack("<Hi", 0, 6), 13_000), names=2), "1500000 cells"),
    "xls, MULBLANK": (lambda: _xls(_xls_runs(0xBE, bytes(2), 39_000), names=900), "empty"),
    "xls, sheets of the same cells": (lambda: _xls(_xls_column(0), names=900), "500000 rows"),
    "xls, sheets": (lambda: _xls(names=_MILLION), "1000 sheets"),
    "xls, styles": (lambda: _xls(shared=record(0xE0, bytes(20)) * 800_000), "200000 styles"),
    "xls, strings": (lambda: _xls(shared=record(0xFC, b"\xff" * 8) + record(0x3C, bytes(8190)) * 2400), "limit"),
    "xls, merges": (lambda: _xls(record(0xE5, b"\xe8\x03" + b"\0\0\xff\xff\0\0\xff\0" * 1000) * 2400), "merged"),
    "xls, records": (lambda: _xls(record(1) * 5 * _MILLION), "other elements"),
    "ods, bzip2": (lambda: ods(times(b" ", 300 * _MILLION), method=ZIP_BZIP2), "bzip2"),
    "ods, understated": (lambda: understated(ods(times(b" ", 520 * _MILLION))), "200 MB"),
    "ods, other elements": (lambda: ods(times(b"<text:p/>", 20 * _MILLION)), "other elements"),
    "ods, empty cells": (lambda: ods(ods_sheet(times(ods_row(b"<table:table-cell/>" * 999), 9000))), "other elements"),
    "ods, nesting": (lambda: ods(times(b"<a>", 20 * _MILLION)), "nested"),
    "ods, names": (lambda: ods(_numbered(b"<a%d/>", 3 * _MILLION)), "other elements"),
    "ods, endless text": (lambda: _ods_cell_of(times(b"x", 190 * _MILLION)), "characters"),
    "ods, spaces": (lambda: _ods_cell_of(times(b'<text:s text:c="999999999"/>', 5 * _MILLION)), "characters"),
    "ods, endless attribute": (lambda: ods(b'<a b="', times(b"x", 190 * _MILLION), b'"/>'), "1 MB"),
    "ods, sheets of repeated rows": (lambda: ods(b"".join(ods_sheet(ods_row(ods_cell(b"x"), 299_000))) * 90), "rows"),
    "ods, repeated block": (lambda: ods(ods_sheet(_ODS_HEADER, ods_row(ods_cell(b"x", 30), 150_000))), "1500000"),
    "ods, repeated columns": (lambda: ods(ods_sheet(times(ods_row(ods_cell(b"x", 1000)), 29_000))), "1500000"),
    "ods, repeated long text": (lambda: ods(ods_sheet(ods_row(ods_cell(b"x" * 9999), 299_000))), "80 MB"),
    "ods, sheets": (lambda: ods(times(b"<table:table/>", _MILLION)), "1000 sheets"),
    "xlsx, LZMA": (lambda: _xlsx(times(b" ", 300 * _MILLION), method=ZIP_LZMA), "LZMA"),
    "xlsx, understated": (lambda: understated(_xlsx(times(b" ", 520 * _MILLION))), "200 MB"),
    "xlsx, styles": (
        lambda: _xlsx(styles=joined(b"<cellXfs>", times(b"<xf/>", 9 * _MILLION), b"</cellXfs>")),
        "styles",
    ),
    "xlsx, fonts": (lambda: _xlsx(styles=times(b"<font/>", 20 * _MILLION)), "other elements"),
    "xlsx, strings": (lambda: _xlsx(strings=times(b"<si><t>ab</t></si>", 5 * _MILLION)), "shared strings"),
    "xlsx, runs": (lambda: _xlsx(strings=joined(b"<si>", times(b"<r><t/></r>", 7 * _MILLION))), "other elements"),
    "xlsx, merges": (lambda: _xlsx(after=times(b'<mergeCell ref="A1:B9999"/>', 5 * _MILLION)), "merged ranges"),
    "xlsx, endless row": (lambda: _xlsx(b"<row>", times(_ONE, 4 * _MILLION), b"</row>"), "columns"),
    "xlsx, endless empty row": (lambda: _xlsx(b"<row>", times(b"<c/>", 20 * _MILLION), b"</row>"), "other elements"),
    "xlsx, endless cell": (lambda: _xlsx(b"<row><c><v>", times(b"1", 190 * _MILLION)), "characters"),
    "xlsx, endless comment": (lambda: _xlsx(b"<!--", times(b"x", 190 * _MILLION), b"-->"), "1 MB"),
    "xlsx, long comments": (lambda: _xlsx(times(b"<!--%s-->" % (b"x" * _MILLION), 200)), "other elements"),
    "xlsx, entities": (lambda: _xlsx(times(b"&#49;", 40 * _MILLION)), "other elements"),
    "xlsx, attributes": (
        lambda: _xlsx(times(b"<a %s/>" % b"".join(b'%c="" ' % letter for letter in range(97, 123)), 1_500_000)),
        "other elements",
    ),
    "xlsx, cells": (lambda: _xlsx(times(b"<row>%s</row>" % (_ONE * 900), 6000)), "5000000 cells"),
    "xlsx, one cell again": (lambda: _xlsx(times(b'<c r="A2"><v>1</v></c>', 4 * _MILLION)), "other elements"),
    "xlsx, far cells": (lambda: _xlsx(times(b'<row><c r="ALL"><v>1</v></c></row>', 299_000)), "10000000 cells"),
    "xlsx, rows": (lambda: _xlsx(times(b"<row>%s</row>" % (_ONE * 3), _MILLION)), "300000 rows"),
    "xlsx, rows and other elements": (
        lambda: _xlsx(times(b"<row>%s</row>" % (_ONE + b"<a/>" * 40), 299_000)),
        "other elements",
    ),
    "xlsx, long numbers": (lambda: _xlsx(times(b"<row>%s</row>" % (b"<c><v>1e308</v></c>" * 99), 40_000)), "80 MB"),
    "xlsx, one long string everywhere": (
        lambda: _xlsx(
            times(b"<row>%s</row>" % (b'<c t="s"><v>0</v></c>' * 20), 200_000),
            strings=b"<si><t>%s</t></si>" % (b"x " * 4999),
        ),
        "80 MB",
    ),
    "xlsx, sheets": (lambda: zipped(xlsx_parts(*[_XLSX_HEADER] * 5000)), "1000 sheets"),
    "xlsx, wide sheets, no header": (
        lambda: zipped(xlsx_parts(*[b"<row>%s</row>" % (_ONE + b'<c r="ALL"><v>1</v></c>') * 50] * 190)),
        "search for the header",
    ),
}


def _main(words: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder, empty_installation(Path(folder)) as installation:
        installation.run("setup")
        for name, (build, expected) in CASES.items():
            if words and not any(word in name for word in words):
                continue
            content = build()
            message, seconds, megabytes = load_under_cap(installation, content)
            verdict = "" if expected in message and "Traceback" not in message else "UNEXPECTED "
            figures = f"{len(content):>9} bytes {seconds:5.1f} s {megabytes:4} MB"
            print(f"{name:<34}{figures}  {verdict}{message[-100:]!r}", flush=True)


if __name__ == "__main__":
    _main(sys.argv[1:])
