"""The XML of one FIRDS file as a stream of records.

ElementTree builds the elements without reporting any, so no Python runs for a single one. After each piece of
the file, the records that are complete are taken off the tree, and the limits are checked.
"""

import re
from collections.abc import Iterator, Set
from itertools import chain
from operator import attrgetter
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from django.utils.translation import gettext as _

from refdata.files.limits import MEGABYTE
from refdata.progress import track
from strikes.firds import limits
from strikes.firds.unpacking import PIECE_BYTES, File

FULL_REPORT = "FinInstrmRptgRefDataRpt"
DELTA_REPORT = "FinInstrmRptgRefDataDltaRpt"
CANCELLATIONS_REPORT = "FinInstrmRptgCxlRpt"
_REPORTS = (FULL_REPORT, DELTA_REPORT, CANCELLATIONS_REPORT)
#: From a namespace's declaration to the next tag, or to just beyond the limit.
_DECLARATIONS = re.compile(rb"xmlns[^<]{0,%d}" % limits.NAME_LENGTH)
_START_OF_VALUE = re.compile(rb"""=\s*["']""")


class Document:
    """One pass over a file. Its report can be in any namespace, so that every version of the messages is read."""

    def __init__(self, file: File) -> None:
        self.file = file
        builder = TreeBuilder()
        self._tree = builder.start("file", {})
        self._parser = XMLParser(target=builder)
        self._report: Element | None = None
        self._bytes = 0
        self._bytes_at_last_record = 0
        self._names: set[str | bytes] = set()
        self._tail = b""
        #: ElementTree's parser cannot refuse a DTD, so this one sees all that comes before the first element.
        self._prolog_parser = expat.ParserCreate()
        self._prolog_parser.StartDoctypeDeclHandler = self._refuse_document_type

    def read_header(self) -> None:
        """For a pass that wants no records."""
        for piece in self.file.pieces():
            self._feed(piece)
            if self._report is not None and len(self._report) > 1:
                return
        self._feed(b"", is_last=True)

    @property
    def report_name(self) -> str:
        """Empty if the file has no report."""
        return "" if self._report is None else _local_name(self._report)

    @property
    def namespace(self) -> str:
        """The report's, with the braces that it has in a tag."""
        return "" if self._report is None else self._report.tag.removesuffix(self.report_name)

    def header_text(self, *path: str) -> str:
        """Of the first element with the path's last name, within elements that have its other names."""
        element = self._tree
        for name in path:
            found = [each for each in element.iter() if _local_name(each) == name]
            if not found:
                return ""
            element = found[0]
        return (element.text or "").strip()

    def records(self) -> Iterator[Element]:
        """Each `RefData` of a full file, or each `NewRcrd`, `ModfdRcrd`, `TermntdRcrd` and `CancRcrd` of a delta."""
        count = 0
        for entries in self._entries():
            namespace = self.namespace
            for entry in entries:
                name = entry.tag.removeprefix(namespace)
                if name == "RefData":
                    count += 1
                    yield entry
                elif name == "FinInstrm":
                    count += len(entry)
                    yield from entry
            if count > limits.RECORDS:
                message = _("The file has more than the limit of %(limit)s records.")
                raise self.file.refusal(message % {"limit": limits.RECORDS})

    def _entries(self) -> Iterator[list[Element]]:
        total = self.file.size and self.file.size // PIECE_BYTES + 1
        for piece in track(self.file.pieces(), "Reading", total):
            self._feed(piece)
            yield self._take(slice(-1))  # The last one may go on in the next piece.
        self._feed(b"", is_last=True)
        yield self._take(slice(None))

    def _take(self, complete: slice) -> list[Element]:
        if self._report is None:
            return []
        entries = self._report[complete]
        del self._report[complete]
        if entries:
            self._bytes_at_last_record = self._bytes
            elements = chain.from_iterable(map(Element.iter, entries))
            self._note_names(set(map(attrgetter("tag"), elements)))
        return entries

    def _feed(self, piece: bytes, *, is_last: bool = False) -> None:
        self._note_attributes(piece)
        try:
            if len(self._tree) == 0:
                self._prolog_parser.Parse(piece, is_last)
            self._parser.feed(piece)
            if is_last:
                self._parser.close()
        except (expat.ExpatError, ParseError) as error:
            message = _("The XML is damaged or cut short (%(cause)s).")
            raise self.file.refusal(message % {"cause": error}) from error
        except (LookupError, ValueError) as error:
            raise self.file.refusal(_("The XML states an encoding that cannot be read.")) from error
        self._bytes += len(piece)
        self._check_limits()
        if self._report is None:
            self._report = next((each for each in self._tree.iter() if _local_name(each) in _REPORTS), None)

    def _check_limits(self) -> None:
        if self._bytes > limits.UNPACKED_BYTES:
            message = _("Unpacked, the file is larger than the limit of %(limit)s MB.")
            raise self.file.refusal(message % {"limit": limits.UNPACKED_BYTES // MEGABYTE})
        if self._bytes - self._bytes_at_last_record > limits.RECORD_BYTES:
            message = _("A record or a text in the XML is longer than the limit of %(limit)s MB.")
            raise self.file.refusal(message % {"limit": limits.RECORD_BYTES // MEGABYTE})
        if self._depth() > limits.DEPTH:
            message = _("The XML is nested deeper than the limit of %(limit)s.")
            raise self.file.refusal(message % {"limit": limits.DEPTH})

    def _note_attributes(self, piece: bytes) -> None:
        """In the bytes: asking each element is slow, and a namespace is copied into every name as it is parsed."""
        text = self._tail + piece.replace(b"\0", b"")  # As in UTF-16.
        self._tail = text[-limits.NAME_LENGTH :]
        if b"xmlns" in text:
            self._note_names(set(_DECLARATIONS.findall(text)))
        names: set[bytes] = set()
        for before_value in _START_OF_VALUE.split(text)[:-1]:
            names.update(before_value.rsplit(maxsplit=1)[-1:])
        self._note_names(names)

    def _note_names(self, names: Set[str | bytes]) -> None:
        self._names |= names
        if len(self._names) > limits.NAMES or any(len(name) > limits.NAME_LENGTH for name in names):
            raise self.file.refusal(_("The XML has more or longer names of elements than a FIRDS file can have."))

    def _depth(self) -> int:
        element = self._tree
        depth = 0
        while len(element):
            element = element[-1]
            depth += 1
        return depth

    def _refuse_document_type(self, *_declaration: object) -> None:
        """Only a DTD can declare entities."""
        raise self.file.refusal(_("The XML has a DTD, which is not read. ESMA's files have none."))


def _local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]
