"""Rows of a text file that are longer or shorter than their neighbours, so that values may be in the wrong column."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from refdata.files import numbers
from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Header
from refdata.files.reading.unused_rows import Account
from refdata.notation import shorten

#: The two halves of a number that a comma has split: 49 and 20, or 1 and 803.60.
_SPLIT_NUMBER = re.compile(r"[+-]?[0-9][0-9.' ]*,[0-9]+|[0-9]{1,3},[0-9]{3}\.[0-9]+")
_HAS_FRACTION = re.compile(r"\.([0-9]{1,2}|[0-9]{4,})$")


class Line(NamedTuple):
    """A row as it stands in the file: its cells, and each as text without padding."""

    number: int
    cells: Sequence[Any]
    texts: list[str]

    def text_at(self, index: int | None) -> str:
        return self.texts[index] if index is not None and index < len(self.texts) else ""


def length_faults(header: Header, width: int, lines: list[Line], delimiter: str, account: Account) -> dict[int, str]:
    """By row. `width` is the header's length. Rows that are short but look sound are noted in the account."""
    lengths = Counter(len(line.texts) for line in lines)
    if not lines or (delimiter != "," and set(lengths) == {width} and width == len(header.headings)):
        return {}
    usual = min(lengths, key=lambda length: (-lengths[length], length))
    full = min(max(lengths), len(header.headings))
    splits = {line.number: _split_number(header, line) for line in lines} if delimiter == "," else {}
    # Rows without a split number show that a length is simply this file's.
    unsplit = _Values([line for line in lines if not splits.get(line.number)])
    proven = {len(line.texts) for line in unsplit.lines} & {usual}
    seen = _Values(lines)

    faults = {}
    for line in lines:
        length = len(line.texts)
        if header.layout.foreign:
            pass
        elif any(line.texts[width:]) or (length > max(width, usual) and _may_hold_split_text(header, line)):
            faults[line.number] = _too_long()
        elif (split := splits.get(line.number)) and (
            (length > width and length not in proven) or _spills_into_spare_column(header, line, split[0], unsplit)
        ):
            faults[line.number] = f"{_too_long()} " + _("Is %(text)s one number?") % {"text": shorten(split[1])}
        if length < full and line.number not in faults:
            if _has_slipped_left(header, line, seen):
                message = _("The row is shorter than the others, and %(text)s looks like a value of %(column)s.")
                faults[line.number] = message % {"text": shorten(line.texts[-1]), "column": header.headings[length]}
            else:
                account.short.append(line.number)
    return faults


def _too_long() -> str:
    return _("The row is longer than the header or the other rows. Put quotes around a value that holds the separator.")


def _split_number(header: Header, line: Line) -> tuple[int, str] | None:
    """The first number column whose cell and the next could be one number, with that number."""
    for name, index in header.columns.items():
        if header.layout.columns[name] in (Type.DECIMAL, Type.DECIMALS):
            first = line.text_at(index)
            joined = f"{first},{line.text_at(index + 1)}"
            if _SPLIT_NUMBER.fullmatch(joined) and not _HAS_FRACTION.search(first):
                return index, joined
    return None


def _spills_into_spare_column(header: Header, line: Line, index: int, unsplit: "_Values") -> bool:
    """A column that is read as a number or date has its own checks. One for notes would swallow the decimals."""
    if not header.has_heading(index + 1):
        return True
    name = header.names[index + 1]
    if (name and header.layout.columns[name] is not Type.TEXT) or len(line.texts[index + 1].partition(".")[0]) > 3:
        return False
    if not unsplit.lines:
        return name is not None
    return not unsplit.has_numbers(index + 1)


def _may_hold_split_text(header: Header, line: Line) -> bool:
    """Whether a text has a neighbour that could be its second half. A stray separator at the end does no harm."""
    for index, (left, right) in enumerate(pairwise(line.texts)):
        name = header.names[index] if index < len(header.names) else None
        if left and right and (name is None or header.layout.columns[name] is Type.TEXT):
            return True
    return False


class _Values:
    """How often each text stands in each column."""

    def __init__(self, lines: list[Line]) -> None:
        self.lines = lines
        self.counted: dict[int, Counter[str]] = {}
        self.numeric: dict[int, bool] = {}

    def count(self, index: int, text: str) -> int:
        if index not in self.counted:
            self.counted[index] = Counter(line.text_at(index) for line in self.lines)
        return self.counted[index][text]

    def has_numbers(self, index: int) -> bool:
        if index not in self.numeric:
            self.numeric[index] = any(numbers.readings(line.text_at(index)) for line in self.lines)
        return self.numeric[index]


def _has_slipped_left(header: Header, line: Line, seen: _Values) -> bool:
    """Whether the last cell is read from, and holds what other rows have in the next column and none in this one."""
    last = len(line.texts) - 1
    text = line.texts[last]
    return bool(text and header.names[last]) and seen.count(last + 1, text) > 0 and seen.count(last, text) == 1
