"""What a search says besides a product: `SGE 68`, `SGE 2027-03 70`, `Société Générale 68,5` and `#12`."""

import re
from dataclasses import dataclass
from decimal import Decimal

from refdata.models.day_rules import Weekday
from refdata.records import kinds
from refdata.records.expiry_names import short_weekday
from refdata.records.search import Fit, product_fits, products_meant
from refdata.records.state import State

_REQUEST = re.compile(r"#\s*([0-9]{1,9})")
_EXPIRY = re.compile(r"(?<!\S)(?P<month>[0-9]{4}-(0[1-9]|1[0-2]))([- ]W(?P<week>[1-5]))?(?!\S)", re.IGNORECASE)
_WEEKDAY = re.compile(r"(?<=-W[1-5])-(?=[A-Z]{3}(?!\S))", re.IGNORECASE)
_STRIKE = re.compile(r"[0-9]{1,9}([.,][0-9]{1,8})?")


@dataclass(frozen=True, kw_only=True)
class SeriesSearch:
    #: The codes of the products meant. None where only an expiry or a strike was typed.
    products: list[str] | None
    #: Such as 2027-03, or empty.
    contract_month: str = ""
    week: int | None = None
    strike: Decimal | None = None
    #: Such as "wednesday". Without one, the week is that of any weekday.
    weekday: str = ""


def request_number(text: str) -> int | None:
    """12 for `#12`."""
    match = _REQUEST.fullmatch(text.strip())
    return int(match[1]) if match else None


def series_search(state: State, text: str) -> SeriesSearch:
    """A last number is a strike, with a decimal point or comma, unless it belongs to a name such as CAC 40."""
    text = _WEEKDAY.sub(" ", text)  # As in a record's code, which ends in W2-WED.
    expiry = _EXPIRY.search(text)
    words = text[: expiry.start()].split() if expiry else text.split()
    following = text[expiry.end() :].split() if expiry else []
    weekday = _weekday(state, following[0]) if expiry and expiry["week"] and following else ""
    words += following[1:] if weekday else following
    strike = None
    if words and _STRIKE.fullmatch(words[-1]) and not _is_name(state, words):
        strike = Decimal(words.pop().replace(",", "."))
    return SeriesSearch(
        products=products_meant(state, " ".join(words)) if words else None,
        contract_month=expiry["month"] if expiry else "",
        week=int(expiry["week"]) if expiry and expiry["week"] else None,
        strike=strike,
        weekday=weekday,
    )


def _weekday(state: State, word: str) -> str:
    """The one that a word names, in English or as the reader's pages do. A product's code stays that."""
    if word.upper() in state[kinds.PRODUCTS]:
        return ""
    for weekday in Weekday:
        names = (weekday.value, weekday.value[:3], str(weekday.label), short_weekday(weekday.value))
        if word.lower() in map(str.lower, names):
            return weekday.value
    return ""


def _is_name(state: State, words: list[str]) -> bool:
    best = min(product_fits(state, " ".join(words)).values(), default=Fit.ANYWHERE)
    if best <= Fit.WHOLE_NAME:
        return True
    # After a code, or after the 50 of "Euro Stoxx 50", a number is a strike even if the name has it too.
    before = min(product_fits(state, " ".join(words[:-1])).values(), default=Fit.CODE)
    return best == Fit.WHOLE_WORDS and before > Fit.WHOLE_NAME
