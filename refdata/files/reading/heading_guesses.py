"""Guessing which of our columns somebody else's headings stand for. A person confirms the guess."""

import re
from difflib import SequenceMatcher

from refdata.files.reading.layouts import Header, fold

#: Words that other people's headings use for our columns, the most telling first.
_OTHER_WORDS = {
    "product": ("product id", "product code", "symbol", "ticker", "produkt", "kürzel", "contract code", "code"),
    "name": ("market name", "product name", "name", "bezeichnung", "description", "company", "underlying", "holiday"),
    "group": ("group id", "gruppenkennung", "group", "gruppe"),
    "max_term_months": ("maximum term", "max term", "contract months", "laufzeit", "term", "maturity"),
    "underlying_isin": ("underlying isin", "share isin", "isin"),
    "currency": ("currency", "währung", "ccy"),
    "tick_size": ("min price change", "minimum price change", "tick size", "tick"),
    "contract_size": ("contract size", "kontraktgröße", "multiplier"),
    "cash_market": ("mic", "cash market id", "cash market", "kassamarkt", "market", "exchange"),
    "date": ("trade date", "business date", "date", "datum", "handelstag", "day"),
    "price": ("settlement", "settle", "abrechnungspreis", "schlusskurs", "close", "price", "preis", "kurs", "last"),
    "underlying_month": ("contract month", "delivery month", "future month", "liefermonat"),
    "expiry": ("expiry date", "expiration", "last trading day", "verfall", "expiry", "maturity"),
    "strike": ("strike price", "exercise price", "basispreis", "ausübungspreis", "strike"),
    "underlying_price": ("underlying price", "underlying close", "spot"),
    "effective_date": ("effective", "valid from", "gültig ab"),
}
ALIKE = 0.85
_NOT_A_WORD = re.compile(r"[\W_]+")


def likely_columns(header: Header) -> list[str]:
    """For each heading, the column that it has or probably stands for, or nothing. No column is used twice."""
    chosen = [name or "" for name in header.names]
    candidates = []
    for index, heading in enumerate(header.headings):
        if heading and not chosen[index] and not header.layout.is_ignored(heading):
            candidates += [(_likeness(heading, column), -index, column) for column in header.layout.columns]
    for likeness, minus_index, column in sorted(candidates, reverse=True):
        if likeness > 0 and column not in chosen and not chosen[-minus_index]:
            chosen[-minus_index] = column
    return chosen


def _likeness(heading: str, column: str) -> float:
    """A heading that is one of the column's phrases beats one that holds it, and that beats one spelled alike."""
    words = f" {_NOT_A_WORD.sub(' ', heading.lower()).strip()} "
    phrases = _OTHER_WORDS.get(column, ())
    for rank, phrase in enumerate(phrases):
        if words == f" {phrase} ":
            return 300 - rank
    for rank, phrase in enumerate(phrases):
        if f" {phrase} " in words:
            return 200 + 10 * phrase.count(" ") - rank
    ratio = SequenceMatcher(None, fold(heading[:60]), fold(column)).ratio()
    return ratio if ratio >= ALIKE else 0
