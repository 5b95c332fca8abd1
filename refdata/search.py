"""Finding records by code, name or ISIN, whatever the letter case and accents."""

import unicodedata
from collections.abc import Iterable

from refdata.models.base import Document

_SEARCHED = ("code", "name", "title", "underlying_isin")


def _fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def search(records: Iterable[Document], text: str) -> list[Document]:
    """The records that hold every word, with an exact match of the code first."""
    words, code = _fold(text[:200]).split(), text.strip().upper()
    if not words:
        return list(records)
    texts = ((record, _fold(" ".join(record.get(name, "") for name in _SEARCHED))) for record in records)
    found = [record for record, searched in texts if all(word in searched for word in words)]
    return sorted(found, key=lambda record: record["code"] != code)
