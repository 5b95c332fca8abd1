"""Text as a search compares it: without letter case, accents or punctuation. No database has a say in this."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_LONGEST_SEARCH = 200
_APOSTROPHE = re.compile("[`\u00b4\u2018\u2019\u02bb\u02bc\u2032]")
_PUNCTUATION = re.compile(r"[^\w\s]|_")
#: The letters that Unicode does not take apart into a plain letter and an accent.
_PLAIN = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ħ": "h", "\u0131": "i"}
)
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def fold(text: str) -> str:
    """Such as "loreal s a" for "L'Oréal S.A."."""
    return _with_marks_as(" ", _plain_letters(text).replace("'", ""))


def name_key(text: str) -> str:
    """Sorts Électricité among the E, whatever the letter case."""
    return fold(text)


@lru_cache(maxsize=2**16)
def searchable(*texts: str) -> str:
    """What `Words` look in: a line for each spelling of each text, with a space at both ends."""
    lines = []
    for text in texts:
        lines += [f" {spelling} " for spelling in _spellings(text)]
    return "\n".join(lines)


class Words:
    """What someone has typed. Each word may be there in any of its spellings; punctuation alone finds nothing."""

    def __init__(self, text: str) -> None:
        text = text.strip()[:_LONGEST_SEARCH]
        spelled = [_spellings(word) for word in dict.fromkeys(text.split())]
        self._anywhere = [spellings for spellings in spelled if spellings]
        self._at_starts = [[f" {each}" for each in spellings] for spellings in self._anywhere]
        self._whole = [[f" {each} " for each in spellings] for spellings in self._anywhere]
        self._lines = {f" {each} " for each in _spellings(text)}

    def are_in(self, lines: str) -> bool:
        return _has_one_of_each(lines, self._anywhere)

    def start_words_of(self, lines: str) -> bool:
        return _has_one_of_each(lines, self._at_starts)

    def are_words_of(self, lines: str) -> bool:
        return _has_one_of_each(lines, self._whole)

    def are_a_text_of(self, lines: str) -> bool:
        return not self._lines.isdisjoint(lines.split("\n"))

    def are_in_any(self, texts: Iterable[str | None]) -> bool:
        """For texts that have not been made `searchable`."""
        return self.are_in(searchable(*filter(None, texts)))


def _has_one_of_each(lines: str, words: list[list[str]]) -> bool:
    for spellings in words:
        if not any(map(lines.__contains__, spellings)):
            return False
    return bool(words)


def _spellings(text: str) -> list[str]:
    """Saint-Gobain is one word or two, and the ü of Münchener is u or ue."""
    if text.isascii() and text.isalnum():
        return [text.lower()]
    lettered = [_plain_letters(text)]
    if not text.isascii():
        lettered.append(_plain_letters(unicodedata.normalize("NFC", text).casefold().translate(_SPELLED_OUT)))
    found = []
    for letters in dict.fromkeys(lettered):
        found += [_with_marks_as("", letters), _with_marks_as(" ", letters)]
    return [spelling for spelling in dict.fromkeys(found) if spelling]


def _plain_letters(text: str) -> str:
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", _APOSTROPHE.sub("'", text)).casefold()
        text = "".join(char for char in apart if not unicodedata.combining(char)).translate(_PLAIN)
    return text.lower().replace("`", "'")


def _with_marks_as(replacement: str, text: str) -> str:
    return " ".join(_PUNCTUATION.sub(replacement, text).split())
