"""Band tables as they arrive when copied from a circular or a spreadsheet.

Lines that are neither a band nor a term's heading are passed over. That loses nothing silently: a lost band leaves a
gap, which validation reports.
"""

import re
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from refdata.files import numbers
from refdata.files.errors import BadFile, Fault
from refdata.models.base import Document
from refdata.notation import plain, shorten, show_number, uses_decimal_comma

_NUMBER = r"[0-9.,][0-9.,'’]*"
_STRIKE = r"\b(?:EP|AP|strike)\b"
_INEQUALITY = re.compile(rf"(?:({_NUMBER})\s*<\s*)?{_STRIKE}\s*(?:≤\s*({_NUMBER}))?[\s;|]+({_NUMBER})", re.IGNORECASE)
_HAS_INEQUALITY = re.compile(rf"<\s*{_STRIKE}|{_STRIKE}\s*[≤<>≥]", re.IGNORECASE)
_OPEN_END = ("-", "–", "—", "∞")
_WORDS = (
    "one ein|two zwei|three drei|four vier|five fünf|six sechs|"
    "seven sieben|eight acht|nine neun|ten zehn|eleven elf|twelve zwölf"
)
_COUNTS = {word: number for number, words in enumerate(_WORDS.split("|"), 1) for word in words.split()}
_LIMIT = re.compile(rf"(?:≤|up to|\bbis)(?:\s+(?:and|including|einschließlich|zu))*\s*([0-9]+|{'|'.join(_COUNTS)})\b")

Cells = tuple[str, str | None, str]


@dataclass
class PastedTable:
    #: The limit in the table's heading: None for the last term, and also where no heading was copied.
    months: int | None
    bands: list[Document] = field(default_factory=list)


def read_tables(text: str) -> list[PastedTable]:
    """The tables in the text, which may stand below or beside each other. Each begins with its band from 0."""
    lines = [_without_markup(line) for line in text.splitlines()]
    usual = numbers.COMMA if uses_decimal_comma() else numbers.POINT
    words = [word for line in lines if not re.search(r"[^\W\d]{4}", line) for word in re.findall(_NUMBER, line)]
    other_mark = numbers.POINT if usual == numbers.COMMA else numbers.COMMA
    mark = numbers.decimal_mark(words, None if any(other_mark in word for word in words) else usual)

    tables: list[PastedTable] = []
    current: dict[int, PastedTable] = {}
    limits: dict[int, int] = {}
    faults = []
    for number, line in enumerate(lines, 1):
        try:
            if re.search("month|monat", line, re.IGNORECASE):
                found = _LIMIT.findall(line.lower())
                limits = {column: _COUNTS.get(word) or int(word[:4]) for column, word in enumerate(found)}
                continue
            for column, cells in _bands_in(line).items():
                values = [cell and plain(numbers.read_number(cell, mark)) for cell in cells]
                if column not in current or (
                    values[0] == "0" and any(b["lower"] == "0" for b in current[column].bands)
                ):
                    tables.append(PastedTable(limits.pop(column, None)))
                    current[column] = tables[-1]
                current[column].bands.append(dict(zip(("lower", "upper", "interval"), values, strict=True)))
        except ValueError as error:
            faults.append(Fault(str(error), number))
    if faults or not tables:
        raise BadFile(faults or _("No bands were found. Give one to a line: from, to and interval."))
    return tables


def _without_markup(line: str) -> str:
    line = re.sub(rf"~~.*?~~|{_NUMBER} +(?=<u>)", "", line[:1000])  # What an amendment struck out.
    return re.sub(r"\\leq?|<=|⩽", "≤", re.sub(r"</?u>|\$", "", line)).replace("\u00a0", " ")


def _bands_in(line: str) -> dict[int, Cells]:
    """The line's bands, by the position of their table from the left."""
    unreadable = ValueError(
        _("“%(text)s” is not a band: from, to and interval.") % {"text": shorten(" ".join(line.split()))}
    )
    if _HAS_INEQUALITY.search(line):
        if _INEQUALITY.sub("", line).strip(" \t;|"):
            raise unreadable
        matches = list(_INEQUALITY.finditer(line))
        first = len(line[: matches[0].start()].split("\t")[:-1]) // 2  # The table to the left may have ended.
        return {first + i: (m[1] or "0", m[2], m[3]) for i, m in enumerate(matches)}
    if not re.match(r"[\s;|]*[-+]?[.,]?[0-9]", line) or re.search(r"[^\W\d]{4}", line):
        return {}
    cells = [cell.strip() for cell in re.split(r"[\t;|]", line.strip(" |"))]
    if len(words := " ".join(cells).split()) <= 3 and all(cells[:1]):
        cells = [words[0], "", words[1]] if len(words) == 2 else words
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) % 3:
        raise unreadable
    triples = {index // 3: cells[index : index + 3] for index in range(0, len(cells), 3)}
    if any(any(cells) and not (cells[0] and cells[2]) for cells in triples.values()):
        raise unreadable
    return {i: (a, None if b in _OPEN_END else b or None, c) for i, (a, b, c) in triples.items() if a}


def as_text(bands: list[Document]) -> str:
    """A band table in aligned columns, which `read_tables` reads back."""
    rows = ([show_number(band[name] or "–") for name in ("lower", "upper", "interval")] for band in bands)
    return "\n".join(f"{lower:<9} {upper:<9} {interval}" for lower, upper, interval in rows)
