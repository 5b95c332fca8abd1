"""Finding records by code, name, ISIN or group, whatever the letter case and accents."""

import unicodedata
from collections.abc import Iterable, Mapping

from refdata.models.base import Document

_SEARCHED = ("code", "name", "title", "underlying_isin", "group")


def _fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def search(records: Iterable[Document], text: str, also: Mapping[str, str] | None = None) -> list[Document]:
    """The records that hold every word, with an exact match of the code first. `also` has more text, by code."""
    words, code = _fold(text[:200]).split(), text.strip().upper()
    if not words:
        return list(records)
    found = []
    for record in records:
        searched = " ".join(record.get(name) or "" for name in _SEARCHED)
        searched = _fold(f"{searched} {also.get(record['code'], '')}" if also else searched)
        if all(word in searched for word in words):
            found.append(record)
    return sorted(found, key=lambda record: record["code"] != code)
