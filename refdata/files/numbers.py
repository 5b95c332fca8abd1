"""Numbers as people write them: 2,5 and 1.803,60 and 1'803.60 and .01."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal

from django.utils.translation import gettext as _

from refdata.notation import plain, shorten

POINT, COMMA = ".", ","
_SPACES = r" \u00a0\u202f\u2009'’"
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?[0-9])([0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other}{_SPACES}])[0-9]{{3}}((?P=group)[0-9]{{3}})*)"
        rf"([{mark}][0-9]*)?([eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
#: A spreadsheet keeps 15 digits; any beyond are the noise of binary floats.
_SPREADSHEET = Context(prec=15)


class AmbiguousNumber(ValueError):
    def __init__(self, text: str, choices: Iterable[Decimal]) -> None:
        self.choices = sorted(choices)
        values = {"text": text, "small": plain(self.choices[0]).replace(POINT, text.strip("+-0123456789"))}
        values["large"] = plain(self.choices[1])
        super().__init__(_("%(text)s could be %(small)s with a decimal mark, or %(large)s.") % values)


def readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that gives it a meaning."""
    text, found = text.replace("−", "-"), {}
    for mark, spelling in _SPELLINGS.items() if len(text) <= 40 else ():
        if match := spelling.fullmatch(text):
            digits = text.replace(match["group"], "") if match["group"] else text
            found[mark] = _SPREADSHEET.create_decimal(digits.replace(mark, POINT))
    return found


def decimal_mark(texts: Iterable[str], usual: str | None = None) -> str | None:
    """The mark that the unambiguous values use; `usual` if there are none, and None if they disagree."""
    marks = {next(iter(found)) for text in set(texts) if len(found := readings(text)) == 1}
    return usual if not marks else marks.pop() if len(marks) == 1 else None


def unproven(texts: Iterable[str], mark: str | None) -> set[str]:
    """The texts that `mark` would read as grouped digits, although nothing shows that the file groups any.

    22,885 beside 7.25 may just be another spelling. 1,803.60 would prove the grouping, and so would 950.5 beside 1,000.
    """
    texts = set(texts)
    other_mark = POINT if mark == COMMA else COMMA
    if mark is None or not any(other_mark in text for text in texts):
        return set()
    found = {text: readings(text) for text in texts}
    doubtful = {text for text, each in found.items() if mark not in text and len(set(each.values())) > 1}
    clear = {text: min(each.values()) for text, each in found.items() if len(set(each.values())) == 1}
    if any(text.count(POINT) + text.count(COMMA) > 1 for text in clear):
        return set()
    if not doubtful or not clear:
        return doubtful
    low = min(clear.values()) / 10
    high = max(clear.values()) * 10
    return {text for text in doubtful if not min(found[text].values()) < low < max(found[text].values()) < high}


def out_of_place(doubtful: set[str], column: Iterable[str]) -> set[str]:
    """Those of a column's doubtful texts whose neighbours speak against reading them as grouped digits."""
    clear = []
    for text in column:
        values = set(readings(text).values())
        if len(values) == 1:
            clear.append(values.pop())
    if not clear:
        return set()
    has_fractions = any(value != int(value) for value in clear)
    reach = 10 if has_fractions else 2
    low = min(clear) / reach
    high = max(clear) * reach
    found = set()
    for text in doubtful:
        small, large = sorted(readings(text).values())
        if low < small < high or (has_fractions and not low < large < high):
            found.add(text)
    return found


def read_number(text: str, mark: str | None = None, *, strict: bool = False) -> Decimal:
    """`mark` settles a text that could be read two ways; with `strict`, no other mark is accepted at all."""
    found = readings(text)
    if mark in found:
        return found[mark]
    if not found or strict:
        raise ValueError(_("“%(text)s” is not a number.") % {"text": shorten(text)})
    if len(set(found.values())) > 1:
        raise AmbiguousNumber(text, found.values())
    return next(iter(found.values()))


def from_cell(number: int | float) -> Decimal:
    return _SPREADSHEET.create_decimal(repr(number))
