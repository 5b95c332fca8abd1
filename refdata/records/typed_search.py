"""What a search says besides a product: `SGE 68`, `SGE 2027-03 70`, `Société Générale 68,5` and `#12`."""

import re
from dataclasses import dataclass
from decimal import Decimal

from refdata.records.search import Fit, product_fits, products_meant
from refdata.records.state import State

_REQUEST = re.compile(r"#\s*([0-9]{1,9})")
_EXPIRY = re.compile(r"(?<!\S)(?P<month>[0-9]{4}-(0[1-9]|1[0-2]))([- ]W(?P<week>[1-5]))?(?!\S)", re.IGNORECASE)
_STRIKE = re.compile(r"[0-9]{1,9}([.,][0-9]{1,8})?")


@dataclass(frozen=True, kw_only=True)
class SeriesSearch:
    #: The codes of the products meant. None where only an expiry or a strike was typed.
    products: list[str] | None
    #: Such as 2027-03, or empty.
    contract_month: str = ""
    week: int | None = None
    strike: Decimal | None = None


def request_number(text: str) -> int | None:
    """12 for `#12`."""
    match = _REQUEST.fullmatch(text.strip())
    return int(match[1]) if match else None


def series_search(state: State, text: str) -> SeriesSearch:
    """A last number is a strike, with a decimal point or comma, unless it belongs to a name such as CAC 40."""
    expiry = _EXPIRY.search(text)
    words = _EXPIRY.sub(" ", text, count=1).split()
    strike = None
    if words and _STRIKE.fullmatch(words[-1]) and not _is_name(state, words):
        strike = Decimal(words.pop().replace(",", "."))
    return SeriesSearch(
        products=products_meant(state, " ".join(words)) if words else None,
        contract_month=expiry["month"] if expiry else "",
        week=int(expiry["week"]) if expiry and expiry["week"] else None,
        strike=strike,
    )


def _is_name(state: State, words: list[str]) -> bool:
    best = min(product_fits(state, " ".join(words)).values(), default=Fit.ANYWHERE)
    if best <= Fit.WHOLE_NAME:
        return True
    # After a code, or after the 50 of "Euro Stoxx 50", a number is a strike even if the name has it too.
    before = min(product_fits(state, " ".join(words[:-1])).values(), default=Fit.CODE)
    return best == Fit.WHOLE_WORDS and before > Fit.WHOLE_NAME
