"""Several numbers in one cell, where a space can both separate numbers and group their digits."""

import re
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from refdata.files import numbers
from refdata.notation import shorten

_SEPARATORS = re.compile(r"[ \t\r\n;]+")
_GROUPING_SPACE = re.compile(r"(?<![0-9.,])([0-9]{1,2}) ([0-9]{3})(?![0-9])")


def split_numbers(text: str) -> list[str]:
    """A no-break or thin space groups digits wherever that makes a number, and separates anywhere else."""
    found = []
    for word in _SEPARATORS.split(text):
        word = word.rstrip(",")
        if word.isascii() or numbers.readings(word):
            found.append(word)
        else:
            found += [each.rstrip(",") for each in word.split()]
    return [word for word in found if word]


def require_one_reading(text: str) -> None:
    """Lists of strikes rise in modest steps. A list that does so only in its other reading is refused."""
    as_read = split_numbers(text)
    if text.isascii():
        other = _GROUPING_SPACE.sub(r"\1\2", text).split()
        is_doubtful = len(other) != len(as_read) and _rises(other) and not _rises(as_read)
    else:
        other = text.split()
        is_doubtful = len(as_read) == 1 and len(other) > 1 and _rises(other, by_at_most=3)
    if is_doubtful:
        message = _("This could be %(one)s or %(other)s. Separate the numbers by spaces, and do not group digits.")
        raise ValueError(message % {"one": _shown(as_read), "other": _shown(other)})


def _rises(words: list[str], by_at_most: int | None = None) -> bool:
    values: list[Decimal] = []
    for word in words:
        if not (found := numbers.readings(word)):
            return False
        values.append(min(found.values()))
    return all(low < high and (by_at_most is None or high <= low * by_at_most) for low, high in pairwise(values))


def _shown(words: list[str]) -> str:
    return shorten("; ".join("".join(word.split()) for word in words), 60)
