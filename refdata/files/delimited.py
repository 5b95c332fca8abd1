"""The cells of a text file, whatever its encoding, line ends and separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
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
        raise BadFile(_("The file is neither CSV text nor an xlsx workbook: it holds NUL characters."))
    text = re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")
    limits.check_rows(text.count("\n") - 1)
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


def rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the number of the line on which it starts."""
    reader, number = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise BadFile([Fault(f"{limits.too_long()} " + _("Is a quotation mark left open?"), number)]) from None
