"""The headings above pasted band tables, which say how far away a term's expiries are."""

import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from refdata.notation import shorten

_NUMBER_WORDS = (
    "one ein einem einen|two zwei|three drei|four vier|five fünf|six sechs|"
    "seven sieben|eight acht|nine neun|ten zehn|eleven elf|twelve zwölf"
)
_COUNTS = {
    "eighteen": 18,
    "achtzehn": 18,
    "twenty-four": 24,
    "vierundzwanzig": 24,
    "thirty-six": 36,
    "sechsunddreißig": 36,
    "sixty": 60,
    "sechzig": 60,
}
for _count, _words in enumerate(_NUMBER_WORDS.split("|"), 1):
    _COUNTS.update(dict.fromkeys(_words.split(), _count))

_COUNT = r"(?<![0-9.,])[0-9]{1,4}(?![0-9]|[.,][0-9])"
_UNIT = r"(?:months?|mths?|monat(?:en?)?|years?|jahr(?:en?)?)\b"
_MORE = r"(?:>|\b(?:more than|longer than|over|above|beyond|mehr als|über))"
_INCLUDING = r"(?:\s+(?:and|including|incl\.|einschließlich|einschl\.|zu))*"
_LOW = rf"(?P<low>{_COUNT}) *(?P<low_unit>{_UNIT})?"
_HIGH = rf"(?P<high>{_COUNT}) *(?P<high_unit>{_UNIT})?"
_UP_TO = rf"(?:≤|\bup to|\bbis){_INCLUDING}\s*{_HIGH}"

#: Each way to word a term, with how far below its lower number the term before it may end. The first that fits counts.
_WORDINGS = (
    (re.compile(rf"{_MORE} *{_LOW} *(?:and|und|but|,)? *(?:≤|up to|to|bis|[-–]){_INCLUDING}\s*{_HIGH}"), (0,)),
    (re.compile(rf"{_LOW} *< *[a-z]* *≤ *{_HIGH}"), (0,)),
    (re.compile(rf"\b(?:between|zwischen) {_LOW} *(?:and|und) {_HIGH}"), (1, 0)),
    (re.compile(rf"{_LOW} *(?:up to|to|through|bis|[-–—]){_INCLUDING} *{_HIGH}"), (1, 0)),
    (re.compile(_UP_TO), ()),
    (re.compile(rf"{_HIGH} *(?:or less|or fewer|oder weniger)"), ()),
    (re.compile(rf"{_MORE} *{_LOW}"), (0,)),
    (re.compile(rf"(?:≥|\bab|\bfrom) *{_LOW}"), (1, 0)),
    (re.compile(rf"{_LOW} *(?:\+|(?:and|or) (?:more|longer|over|above)|(?:und|oder) (?:mehr|länger))"), (1, 0)),
)
_MOST_WORDS_FOR_A_TERM = 16


@dataclass(frozen=True)
class Heading:
    #: The term's limit in months. The last term has none.
    months: int | None
    #: The limits that the term before may have, the likeliest first: 3 for "4 to 12 months", but also for "3 to 12".
    follows: tuple[int, ...]


def names_a_time(line: str) -> bool:
    return bool(re.search(rf"(?<![a-z]){_UNIT}", line.lower()))


def read_headings(line: str) -> tuple[list[Heading], str]:
    """The terms that a line names, from the left, and its other text. A sentence names none.

    A limit that is unclear is refused.
    """
    text = re.sub(rf"\b(?:{'|'.join(_COUNTS)})\b", lambda word: str(_COUNTS[word[0]]), line.lower())
    in_years = not re.search("month|mth|monat", text)
    headings = []
    position = 0
    unread = ""
    while position < len(text):
        if found := _heading_at(text, position, in_years=in_years):
            heading, position = found
            headings.append(heading)
        else:
            unread += text[position]
            position += 1
    if len(text.split()) > _MOST_WORDS_FOR_A_TERM * max(1, len(headings)) or re.search(r"\w{4}\. +\w", text):
        return [], line
    known = {heading.months for heading in headings}
    for count in re.findall(rf"([0-9][0-9.,]*) *{_UNIT}", unread):
        if not count.isdecimal() or int(count) not in known:
            message = _("“%(text)s” does not say where a term ends. Write it like “4 to 12 months”.")
            raise ValueError(message % {"text": shorten(" ".join(line.split()), 80)})
    return headings, re.sub(rf"[0-9]* *{_UNIT}", "", unread)


def _heading_at(text: str, position: int, *, in_years: bool) -> tuple[Heading, int] | None:
    for wording, distances in _WORDINGS:
        if match := wording.match(text, position):
            parts = match.groupdict()
            usual_unit = parts.get("high_unit") or ("years" if in_years else "months")
            high = _months(parts.get("high"), usual_unit)
            low = _months(parts.get("low"), parts.get("low_unit") or usual_unit)
            follows = tuple(low - distance for distance in distances) if low else ()
            return Heading(high, follows if all(follows) else ()), match.end()
    return None


def _months(count: str | None, unit: str) -> int | None:
    if count is None:
        return None
    return int(count) * (12 if unit.startswith(("year", "jahr")) else 1)
