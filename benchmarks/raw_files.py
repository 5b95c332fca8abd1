"""Archives and workbooks built from their very bytes, so that they can be what no library would write."""

import io
import struct
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence

Pieces = bytes | Iterable[bytes]
RELATIONSHIPS = b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_ODS_ROOT = b"<office:document-content %s>" % b" ".join(
    b'xmlns:%s="urn:oasis:names:tc:opendocument:xmlns:%s:1.0"' % (name, name)
    for name in (b"office", b"table", b"text", b"style")
)
END_OF_CHAIN = -2


def times(piece: bytes, count: int) -> Iterator[bytes]:
    batch = max(1, 2**20 // len(piece))
    for done in range(0, count, batch):
        yield piece * min(batch, count - done)


def joined(*parts: Pieces) -> Iterator[bytes]:
    for part in parts:
        yield from [part] if isinstance(part, bytes) else part


def zipped(members: Mapping[str, Pieces], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method, compresslevel=3) as archive:
        for name, content in members.items():
            with archive.open(name, "w") as member:
                member.writelines(joined(content))
    return buffer.getvalue()


def understated(archive: bytes) -> bytes:
    """The directory says that the last member has 100 bytes."""
    size_at = archive.rindex(b"PK\x01\x02") + 24
    return archive[:size_at] + struct.pack("<I", 100) + archive[size_at + 4 :]


def relationships(*targets: tuple[bytes, bytes]) -> bytes:
    """Each is a type and a target. Their ids count from r1."""
    element = b'<Relationship Id="r%d" Type="' + RELATIONSHIPS + b'/%s" Target="%s"/>'
    elements = b"".join(element % (number, *each) for number, each in enumerate(targets, 1))
    return b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">%s</Relationships>' % (
        elements
    )


def spreadsheet_xml(root: bytes, *content: Pieces) -> Iterator[bytes]:
    names = b'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="%s"' % RELATIONSHIPS
    return joined(b"<%s %s>" % (root, names), *content, b"</%s>" % root)


def xlsx_parts(*sheets: Pieces, strings: Pieces = b"", styles: Pieces = b"", after: Pieces = b"") -> dict[str, Pieces]:
    """Each sheet is given by its rows, and `after` follows those of the last."""
    numbers = range(1, len(sheets) + 1)
    listed = b"".join(b'<sheet name="S%d" sheetId="%d" r:id="r%d"/>' % (n, n, n) for n in numbers)
    targets = [(b"worksheet", b"worksheets/sheet%d.xml" % n) for n in numbers]
    targets += [(b"sharedStrings", b"sharedStrings.xml"), (b"styles", b"styles.xml")]
    parts: dict[str, Pieces] = {
        "_rels/.rels": relationships((b"officeDocument", b"xl/workbook.xml")),
        "xl/workbook.xml": spreadsheet_xml(b"workbook", b"<sheets>", listed, b"</sheets>"),
        "xl/_rels/workbook.xml.rels": relationships(*targets),
        "xl/sharedStrings.xml": spreadsheet_xml(b"sst", strings),
        "xl/styles.xml": spreadsheet_xml(b"styleSheet", styles),
    }
    for number, rows in enumerate(sheets, 1):
        content = joined(b"<sheetData>", rows, b"</sheetData>", after if number == len(sheets) else b"")
        parts[f"xl/worksheets/sheet{number}.xml"] = spreadsheet_xml(b"worksheet", content)
    return parts


def text_cell(text: bytes, attributes: bytes = b"") -> bytes:
    return b'<c t="inlineStr" %s><is><t>%s</t></is></c>' % (attributes, text)


def ods(*content: Pieces, method: int = zipfile.ZIP_DEFLATED) -> bytes:
    start = _ODS_ROOT + b"<office:body><office:spreadsheet>"
    end = b"</office:spreadsheet></office:body></office:document-content>"
    return zipped({"content.xml": joined(start, *content, end)}, method)


def ods_sheet(*rows: Pieces) -> Iterator[bytes]:
    return joined(b'<table:table table:name="S">', *rows, b"</table:table>")


def ods_row(cells: bytes, repeated: int = 1) -> bytes:
    return b'<table:table-row table:number-rows-repeated="%d">%s</table:table-row>' % (repeated, cells)


def ods_cell(text: bytes, repeated: int = 1) -> bytes:
    cell = b'<table:table-cell table:number-columns-repeated="%d"><text:p>%s</text:p></table:table-cell>'
    return cell % (repeated, text)


def record(kind: int, data: bytes = b"") -> bytes:
    return struct.pack("<HH", kind, len(data)) + data


def xls_stream(sheets: Sequence[bytes], shared: bytes = b"", names: int = 1, version: int = 0x600) -> bytes:
    """Each sheet is given by its records, and is listed under so many names."""

    def substream(kind: int, records: bytes) -> bytes:
        return record(0x809, struct.pack("<HHHH8x", version, kind, 0, 1997)) + records + record(0x0A)

    def listed(position: int) -> bytes:
        return record(0x85, struct.pack("<IBB", position, 0, 0) + (b"\x01\x00S" if version == 0x600 else b"\x01S"))

    bodies = [substream(0x10, records) for records in sheets]
    position = len(substream(5, shared)) + len(listed(0)) * names * len(sheets)
    listing = b""
    for body in bodies:
        listing += listed(position) * names
        position += len(body)
    return substream(5, shared + listing) + b"".join(bodies)


def compound(stream: bytes, loop: str = "") -> bytes:
    """With sectors of 4,096 bytes. `loop` is one of sectors, short, master, directory and tree."""
    is_short = len(stream) < 4096
    count = len(stream) // 4096 + 1
    # The table of sectors takes the first eight, then come the directory, the short table and the stream.
    table = [-3] * 8 + [8 if loop == "directory" else END_OF_CHAIN, END_OF_CHAIN]
    table += [*range(11, 10 + count), 10 if loop == "sectors" else END_OF_CHAIN]
    short_table = [*range(1, 64), 0 if loop == "short" else END_OF_CHAIN]

    def entry(name: str, kind: int, sibling: int, child: int, start: int, size: int) -> bytes:
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, sibling, sibling, child, start, size)
        return struct.pack("<64sHBxiii36xiI4x", *fields)

    def numbers(values: list[int], size: int) -> bytes:
        return struct.pack(f"<{len(values)}i", *values).ljust(size, b"\xff")

    directory = entry("Root Entry", 5, -1, 1, 10 if is_short else END_OF_CHAIN, 4096 * is_short)
    directory += entry("Workbook", 2, 1 if loop == "tree" else -1, -1, 0 if is_short else 10, len(stream))
    master = (9, 1) if loop == "master" else (END_OF_CHAIN, 0)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16xHH2sHH10x", 62, 4, b"\xfe\xff", 12, 6)
    header += struct.pack("<ii4xIiiii", 8, 8, 4096, 9, 1, *master) + numbers([*range(8)], 436)
    sectors = [header.ljust(4096, b"\0"), numbers(table, 8 * 4096), directory.ljust(4096, b"\0")]
    sectors += [numbers(short_table, 4092) + numbers([master[0]], 4), stream.ljust(count * 4096, b"\0")]
    return b"".join(sectors)
