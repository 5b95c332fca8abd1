"""The XML parts of an xlsx or ods workbook, parsed as a stream and within the file's budget."""

import codecs
import re
import zipfile
from collections.abc import Iterable
from xml.parsers import expat

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
from refdata.files.formats import archives

#: Opening and closing ones. The largest real workbooks have a tag for every 9 bytes.
_TAGS = 24_000_000
_DEPTH = 1000
#: Of one tag or comment. Expat holds it whole, and scans it again with each chunk.
_TAG_BYTES = limits.MEGABYTE
#: Different names of elements and attributes. Expat keeps each.
_NAMES = 10_000
_NAMESPACE_LENGTH = 200
# How most programs write a value, and end a row that has one. Other spellings are counted when they are parsed.
_VALUES = (b"<v>", b"<is>")
_ODS_ROW = b"</text:p></table:table-cell></table:table-row>"
#: A row that has neither a number nor a format is none that a spreadsheet leaves behind, so it counts too.
_XLSX_ROWS = (b"</v></c></row>", b"</is></c></row>", b"<row/>")
_DECLARED_UNICODE = re.compile(rb"<\?xml[^>]{0,100}encoding=.utf", re.IGNORECASE)


def measure(archive: zipfile.ZipFile) -> None:
    """Unpack every member, and keep nothing. This is so much faster than parsing that most excess is found here."""
    # Members can overlap, so that the same bytes are read again and again and unpack to nothing.
    if sum(member.compress_size for member in archive.infolist()) > limits.FILE_BYTES:
        raise zipfile.BadZipFile("The members overlap.")
    size = slow_size = tags = 0
    least = limits.Budget()
    for member in archive.infolist():
        is_slow = member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
        rows = 0
        tail = b""
        for chunk in archives.chunks(archive, member):
            size += len(chunk)
            slow_size += len(chunk) if is_slow else 0
            _check_sizes(size, slow_size)
            tags += chunk.count(b"<")
            least.values += _count(_VALUES, tail, chunk)
            least.shared_strings += _count([b"<si>"], tail, chunk)
            least.rows += _count([_ODS_ROW], tail, chunk)
            rows += _count(_XLSX_ROWS, tail, chunk)
            tail = chunk[-len(_ODS_ROW) :]
        limits.check_rows(rows - 1)
        least.rows += rows
    least.check()
    if tags > _TAGS:
        raise BadFile(limits.too_much_markup())


def _count(signs: Iterable[bytes], tail: bytes, chunk: bytes) -> int:
    """With those that begin in the tail of the chunk before."""
    text = tail + chunk
    return sum(text.count(sign) - tail.count(sign) for sign in signs)


def _check_sizes(size: int, slow_size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        message = _("Unpacked, the workbook is larger than the limit of %(limit)s MB.")
        raise BadFile(message % {"limit": limits.UNPACKED_BYTES // limits.MEGABYTE})
    if slow_size > limits.FILE_BYTES:
        message = _("Unpacked, the workbook is larger than the limit of %(limit)s MB for bzip2 and LZMA.")
        raise BadFile(message % {"limit": limits.FILE_BYTES // limits.MEGABYTE})


class Part:
    """Takes the elements of one part as they come. Nothing is kept but what a subclass keeps."""

    #: If set, names come as the namespace, this separator and the local name. If not, they come as written.
    separator: str | None = None

    def __init__(self, budget: limits.Budget) -> None:
        self.budget = budget
        #: `start` adds one, and `end` takes it away.
        self.depth = 0
        #: The number of the row that is being read, if the part has rows.
        self.number = 0
        self.wants_text = False
        self._pieces: list[str] = []
        self._length = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1

    def end(self, name: str) -> None:
        self.depth -= 1

    def add_text(self, text: str) -> None:
        if self.wants_text:
            self._pieces.append(text)
            self._length += len(text)
            if self._length > limits.UNREAD_CELL_LENGTH:
                raise BadFile([Fault(limits.too_long(), self.number or None)])

    def take_text(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        self._length = 0
        return text

    def parse(self, chunks: Iterable[bytes]) -> None:
        parser = None
        fed = parsed = 0
        try:
            for chunk in chunks:
                if parser is None:
                    chunk = chunk.removeprefix(codecs.BOM_UTF8).lstrip()
                    parser = self._parser(_encoding(chunk))
                self.budget.markup += chunk.count(b"<") + chunk.count(b"/>")
                self.budget.markup += chunk.count(b"=") // 4 + len(chunk) // 32
                parser.Parse(chunk)
                fed += len(chunk)
                parsed = max(parsed, parser.CurrentByteIndex)
                self._check(unparsed=fed - parsed, names=len(parser.intern))
            if parser is not None:
                parser.Parse(b"", True)
        except expat.ExpatError as error:
            if error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]:
                raise MemoryError from error
            raise
        self.budget.check()

    def _parser(self, encoding: str | None) -> expat.XMLParserType:
        parser = expat.ParserCreate(encoding, self.separator)
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.add_text
        parser.StartNamespaceDeclHandler = _check_namespace
        parser.StartDoctypeDeclHandler = _check_document_type
        parser.SkippedEntityHandler = _refuse_entity
        return parser

    def _check(self, *, unparsed: int, names: int) -> None:
        self.budget.check()
        if self.depth > _DEPTH:
            raise BadFile(_("The workbook's XML is nested deeper than the limit of %(limit)s.") % {"limit": _DEPTH})
        if unparsed > _TAG_BYTES:
            message = _("A tag or comment in the workbook's XML is longer than the limit of %(limit)s MB.")
            raise BadFile(message % {"limit": _TAG_BYTES // limits.MEGABYTE})
        if names > _NAMES:
            raise BadFile(limits.too_much_markup())


def _encoding(start: bytes) -> str | None:
    """Some programs declare one form of Unicode and write another."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, b"<\x00", b"\x00<")):
        return "utf-16"
    return "utf-8" if _DECLARED_UNICODE.match(start) else None


def _check_namespace(_prefix: str | None, namespace: str | None) -> None:
    """It is copied into every name that has its prefix."""
    if len(namespace or "") > _NAMESPACE_LENGTH:
        raise BadFile(limits.too_much_markup())


def _check_document_type(name: str, _system: str | None, _public: str | None, has_declarations: int) -> None:
    if has_declarations:
        _refuse_entity(name, 0)


def _refuse_entity(_name: str, _is_parameter: int) -> None:
    raise BadFile(_("The workbook's XML has a DTD or entities of its own, which are not read. Save it again."))
