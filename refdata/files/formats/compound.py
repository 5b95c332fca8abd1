"""The workbook in a compound file, which is a small file system: chains of sectors, and a directory."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile

_HEADER = struct.Struct("<30xHH14xi4xIi4xi4x")
_ENTRY = struct.Struct("<64sHBxiii36xiI4x")
_STREAM = 2


class _Entry(NamedTuple):
    name: bytes
    name_length: int
    kind: int
    left: int
    right: int
    child: int
    first_sector: int
    size: int


def workbook_stream(content: bytes) -> bytes:
    shift, short_shift, directory_start, short_below, short_table_start, master_start = _HEADER.unpack_from(content)
    size = 1 << shift if 7 <= shift <= 20 else 512
    sectors = memoryview(content)[max(size, 512) :]
    table = _sector_table(content, sectors, size, master_start)
    directory = _chain(sectors, size, table, directory_start)
    root = _entry(directory, 0)
    entry = _workbook_entry(directory, root)
    if entry.size >= short_below:
        return _chain(sectors, size, table, entry.first_sector)[: entry.size]
    short_sectors = memoryview(_chain(sectors, size, table, root.first_sector))
    short_table = _numbers(_chain(sectors, size, table, short_table_start))
    short_size = 1 << short_shift if 6 <= short_shift <= 9 else 64
    return _chain(short_sectors, short_size, short_table, entry.first_sector)[: entry.size]


def _numbers(content: bytes | memoryview) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(content) // 4}i", content)


def _visit(index: int, seen: set[int]) -> None:
    if index in seen:
        raise BadFile(_("The workbook is damaged: a chain of its sectors runs in a loop. Save it again."))
    seen.add(index)


def _sector_table(content: bytes, sectors: memoryview, size: int, master: int) -> list[int]:
    """For each sector, the next one in its chain. The master table lists the sectors that hold this one."""
    places = list(_numbers(content[76:512]))
    count = len(sectors) // size + 1
    seen: set[int] = set()
    # Some programs write 0 for a master table that has no sectors of its own.
    has_sectors = master > 0 or content[72:76] != bytes(4)
    while has_sectors and master >= 0:
        _visit(master, seen)
        *more, master = _numbers(sectors[master * size : (master + 1) * size])
        if len(places) < count:
            places += more
    table: list[int] = []
    for place in places:
        if place >= 0 and len(table) < count:
            table += _numbers(sectors[place * size : (place + 1) * size])
    return table


def _chain(sectors: memoryview, size: int, table: Sequence[int], sector: int) -> bytes:
    content = bytearray()
    seen: set[int] = set()
    while sector >= 0:
        _visit(sector, seen)
        if sector * size >= len(sectors):
            raise ValueError("A sector lies beyond the end of the file.")
        content += sectors[sector * size : (sector + 1) * size]
        sector = table[sector]
    return bytes(content)


def _entry(directory: bytes, index: int) -> _Entry:
    return _Entry(*_ENTRY.unpack_from(directory, index * _ENTRY.size))


def _workbook_entry(directory: bytes, root: _Entry) -> _Entry:
    """Only the root's own streams count. One in a folder belongs to an embedded workbook."""
    streams = {}
    waiting = [root.child]
    seen: set[int] = set()
    while waiting:
        index = waiting.pop()
        if index < 0:
            continue
        _visit(index, seen)
        entry = _entry(directory, index)
        waiting += [entry.left, entry.right]
        if entry.kind == _STREAM:
            streams[entry.name[: entry.name_length].decode("utf-16-le", "replace").rstrip("\x00").lower()] = entry
    return streams.get("workbook") or streams["book"]
