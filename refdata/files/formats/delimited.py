"""The cells of a text file, whatever its encoding, line ends and separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
from refdata.files.formats.sheets import OpenQuote, check_accents
from refdata.notation import shorten

DELIMITERS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_LINE_WITH_CONTENT = re.compile(r'[^\s,;|"][^\n]*')
_CONTENT = re.compile(r"[^,;|\t \n]")
_BLOCK_LENGTH = 1024
_ROW_LENGTH = limits.COLUMNS * limits.CELL_LENGTH
#: Put after the text, where only a quotation mark that was left open takes it into a cell. No file has one.
_END = "\x00"
#: What DOS, Mac, non-Latin and broken UTF-8 text turns into when it is read as Windows-1252.
_IMPLAUSIBLE = re.compile(r"[ƒ†‡ˆ‰˜‚]|[A-Za-z][„”…Ÿ][a-z]|[a-z][ŠŽŸ]|[\xc0-\xff][\xa1-\xad\xb0-\xbf]|[\xa1-\xff]{4}")


def decode(content: bytes, encoding: str | None, remarks: list[str]) -> str:
    """The text, with every line ending in a line feed."""
    known = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unmarked_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise BadFile(_("“%(name)s” is no known encoding.") % {"name": shorten(known or "")}) from None
    except UnicodeError:
        if known:
            raise BadFile(_("The file is not valid %(name)s text.") % {"name": known}) from None
        text = content.decode("cp1252", errors="replace")
        if odd := _IMPLAUSIBLE.search(text) or re.search("\ufffd", text):
            message = _("The text near “%(text)s” is neither UTF-8 nor Windows-1252. Name the encoding (--encoding).")
            near = shorten(text[max(0, odd.start() - 10) : odd.end() + 10])
            raise BadFile([Fault(message % {"text": near}, text.count("\n", 0, odd.start()) + 1)]) from None
        remarks.append(_("The file is not UTF-8 and was read as Windows-1252. Check its accented letters."))
    if "\x00" in text:
        raise BadFile(_("The file is neither CSV text nor a workbook: it holds NUL characters."))
    for line_end in ("\r\r\r\n", "\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if text.count("\n") > limits.ROWS:
        lines = islice(_LINE_WITH_CONTENT.finditer(text), limits.ROWS + 2)
        limits.check_rows(sum(1 for _line in lines) - 1)
    check_accents(text)
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:200]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 3:
            return name
    return None


def candidates(text: str) -> str:
    """The separators worth trying: the one that the file declares, or else all."""
    declared = _SEPARATOR_LINE.match(text)
    return declared[1] if declared and declared[1] != '"' else DELIMITERS


def rows(text: str, delimiter: str, budget: limits.Budget | None = None) -> Iterator[tuple[int, list[str]]]:
    """Each row that has anything in it, with the number of the line on which it starts."""
    lines = _Lines(text, budget or limits.Budget())
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                cells[-1] = OpenQuote(cells[-1])
            if len(cells) > limits.LAST_COLUMN and not any(cells[limits.LAST_COLUMN :]):
                del cells[limits.LAST_COLUMN :]
            if any(cells):
                yield lines.row_number, cells
            lines.begin_row()
    except csv.Error:
        raise BadFile(
            [Fault(f"{limits.too_long()} " + _("Is a quotation mark left open?"), lines.row_number)]
        ) from None


def check_cell_count(text: str, delimiter: str) -> None:
    """Before any row is kept. Most texts have too few separators to need counting."""
    if text.count(delimiter) + text.count("\n") < limits.VALUES:
        return
    budget = limits.Budget()
    for _number, cells in rows(text, delimiter, budget):
        budget.cells += len(cells)
        budget.values += len(cells) - cells.count("")
    budget.check()


class _Lines:
    """A text's lines and their count. A block of empty ones is passed over at once."""

    def __init__(self, text: str, budget: limits.Budget) -> None:
        self.text = text
        self.budget = budget
        self.passed = 0
        #: The line on which the present row began, and the length of its lines so far.
        self.row_number = 1
        self.row_length = 0

    def begin_row(self) -> None:
        self.row_number = self.passed + 1
        self.row_length = 0

    def __iter__(self) -> Iterator[str]:
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", start + _BLOCK_LENGTH) + 1 or len(self.text)
            count = self.text.count("\n", start, end)
            if self.row_length or _CONTENT.search(self.text, start, end):
                self.budget.lines += count
                self.budget.check()
                yield from self._counted(self.text[start:end])
            else:
                self.passed += count
                self.begin_row()
            start = end
        yield _END

    def _counted(self, block: str) -> Iterator[str]:
        for line in io.StringIO(block):
            self.passed += 1
            self.row_length += len(line)
            if self.row_length > _ROW_LENGTH:
                message = _("The row is longer than the limit of %(limit)s characters.") % {"limit": _ROW_LENGTH}
                raise BadFile([Fault(message, self.row_number)])
            yield line


def open_quote() -> str:
    return _('A quotation mark (") is opened in this row and not closed, so the rows after it would be lost.')
