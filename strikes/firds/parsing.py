"""The XML of one FIRDS file as a stream of records.

Expat hands its elements straight to ElementTree's builder, so no Python runs for a single element. After each piece of
the file, the records that are complete are taken off the tree, and the limits are checked.
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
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


class Document:
    """One pass over a file. Namespaces are not looked at, so that every version of the messages is read."""

    def __init__(self, file: File) -> None:
        self.file = file
        self._builder = TreeBuilder()
        self._tree = self._builder.start("file", {})
        self._report: Element | None = None
        self._bytes = 0
        self._bytes_at_last_record = 0
        self._names = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._builder.start
        self._parser.EndElementHandler = self._builder.end
        self._parser.CharacterDataHandler = self._builder.data
        self._parser.StartDoctypeDeclHandler = self._refuse_document_type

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
            for entry in entries:
                if entry.tag == "RefData":
                    count += 1
                    yield entry
                elif entry.tag == "FinInstrm":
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
        if ":" in self._report.tag:
            for entry in entries:
                _drop_prefixes(entry)
        return entries

    def _feed(self, piece: bytes, *, is_last: bool = False) -> None:
        try:
            self._parser.Parse(piece, is_last)
        except expat.ExpatError as error:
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
        names = self._parser.intern
        if len(names) > self._names:
            self._names = len(names)
            if len(names) > limits.NAMES or max(map(len, names)) > limits.NAME_LENGTH:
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
    return element.tag.rpartition(":")[2]


def _drop_prefixes(entry: Element) -> None:
    for element in entry.iter():
        element.tag = _local_name(element)
