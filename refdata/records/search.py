"""Finding products by code, name, former or future name and ISIN, and other records by their texts and products."""

from collections import deque
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import lru_cache

from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import shorten
from refdata.records import kinds
from refdata.records.folding import Words, fold, name_key, searchable
from refdata.records.products_in_force import Products
from refdata.records.state import KEPT_STATES, State

__all__ = [
    "Fit",
    "find_products",
    "find_records",
    "fold",
    "name_key",
    "named_products",
    "one_product",
    "product_fits",
    "products_meant",
    "search",
]

_SEARCHED = ("code", "name", "title", "underlying_isin", "group")
_NAMED_CANDIDATES = 8
_KEPT_SEARCHES = 8
#: So short a text may be a mistyped code, and must not pass for the start of a name.
_USUAL_CODE_LENGTH = 4


class Fit(IntEnum):
    """How well a text fits a product. The best is the lowest."""

    CODE = 0
    WHOLE_NAME = 1
    WHOLE_WORDS = 2
    STARTS_OF_WORDS = 3
    ANYWHERE = 4


class _Index:
    """A state's products as they are searched. One page asks about the same text many times."""

    def __init__(self, state: State) -> None:
        self.products = state[kinds.PRODUCTS]
        self.amendments = state[kinds.AMENDMENTS]
        #: Each product's code, and every name and ISIN that it has had or will have.
        self.lines: dict[str, str] = {}
        over_time = Products(state)
        for code, product in self.products.items():
            texts = [code]
            for version in (product, *over_time.amendments(code)):
                texts += [version["name"] or "", version["underlying_isin"] or ""]
            self.lines[code] = searchable(*texts)
        self.fits = lru_cache(maxsize=_KEPT_SEARCHES)(self._fits)

    def _fits(self, text: str) -> dict[str, Fit]:
        words = Words(text)
        typed_code = text.upper()
        found = []
        for code, lines in self.lines.items():
            if words.are_in(lines):
                found.append((Fit.CODE if code == typed_code else _fit(words, lines), code))
        return {code: fit for fit, code in sorted(found)}


_indexes: deque[_Index] = deque(maxlen=KEPT_STATES)


def _index(state: State) -> _Index:
    """States are never modified, so the same objects give the same index."""
    for index in tuple(_indexes):
        if index.products is state[kinds.PRODUCTS] and index.amendments is state[kinds.AMENDMENTS]:
            return index
    index = _Index(state)
    _indexes.append(index)
    return index


def product_fits(state: State, text: str) -> Mapping[str, Fit]:
    """The products that hold every word, by code, best first."""
    return _index(state).fits(text.strip())


def _fit(words: Words, lines: str) -> Fit:
    if not words.start_words_of(lines):
        return Fit.ANYWHERE
    if not words.are_words_of(lines):
        return Fit.STARTS_OF_WORDS
    return Fit.WHOLE_NAME if words.are_a_text_of(lines) else Fit.WHOLE_WORDS


def find_products(state: State, text: str) -> list[str]:
    """The codes of all products that hold every word, best first. An empty text finds none."""
    return list(product_fits(state, text))


def products_meant(state: State, text: str) -> list[str]:
    """For narrowing a list. A code, a whole name or an ISIN stands for its product alone: CAR is not also Ricard."""
    return named_products(state, text) or find_products(state, text)


def named_products(state: State, text: str) -> list[str]:
    """The product with that code, or else those with that whole name or ISIN."""
    if (code := text.strip().upper()) in state[kinds.PRODUCTS]:
        return [code]
    return [code for code, fit in product_fits(state, text).items() if fit == Fit.WHOLE_NAME]


def one_product(state: State, text: str) -> str:
    """The code of the one product that the text can mean. Else a ValueError, which names the candidates."""
    text = text.strip()
    if text.upper() in state[kinds.PRODUCTS]:
        return text.upper()
    fits = product_fits(state, text)
    if not fits:
        raise ValueError(_("No product has the code, name or ISIN “%(text)s”.") % {"text": shorten(text)})
    best = min(fits.values())
    candidates = [code for code, fit in fits.items() if fit == best]
    is_start_of_name = best == Fit.STARTS_OF_WORDS and len(text) > _USUAL_CODE_LENGTH and not text[-1].isdigit()
    if len(candidates) == 1 and (best <= Fit.WHOLE_WORDS or is_start_of_name):
        return candidates[0]
    message = _("Which product do you mean by “%(text)s”? Give its code: %(candidates)s.")
    raise ValueError(message % {"text": shorten(text), "candidates": _named(state, list(fits))})


def _named(state: State, codes: list[str]) -> str:
    products = Products(state)
    today = timezone.localdate()
    named = [f"{code} {products.on(code, today)['name']}".strip() for code in codes[:_NAMED_CANDIDATES]]
    if len(codes) > _NAMED_CANDIDATES:
        named.append(_("and %(count)s more") % {"count": len(codes) - _NAMED_CANDIDATES})
    return ", ".join(named)


def find_records(state: State, kind: str, text: str) -> list[Document]:
    """A kind's records that hold every word or are about the products meant, best first. An empty text finds all."""
    records = state[kind]
    if not text.strip():
        return list(records.values())
    if kind == kinds.PRODUCTS:
        return [records[code] for code in dict.fromkeys(find_products(state, text) + _members(state, text))]
    code = text.strip().upper()
    is_about_products = kind == kinds.SCHEDULES or "product" in kinds.MODELS[kind].key_fields
    named = set(named_products(state, text)) if records and is_about_products else set()
    if kind == kinds.SCHEDULES:
        found = _schedules(state, text, named)
    elif named:
        found = [record for record in records.values() if record["product"] in named]
    else:
        found = _with_words(state, kind, Words(text))
    first = [records[code]] if code in records else []
    return first + [record for record in found if record["code"] != code]


def _members(state: State, text: str) -> list[str]:
    """The products that are in the group with that code today."""
    group = text.strip().upper()
    if group not in state[kinds.GROUPS]:
        return []
    products = Products(state).all_on(timezone.localdate())
    return [product["code"] for product in products if product["group"] == group]


def _with_words(state: State, kind: str, words: Words) -> list[Document]:
    """The words may be in the record's own texts, or in its product's names."""
    fields = dict.fromkeys([*_SEARCHED, *kinds.DECLARED[kind].admin_list.search])
    of_products = _index(state).lines
    found = []
    for record in state[kind].values():
        own = searchable(*filter(None, map(record.get, fields)))
        if words.are_in(own + of_products.get(record.get("product", ""), "")):
            found.append(record)
    return found


def _schedules(state: State, text: str, named: set[str]) -> list[Document]:
    """A named product finds the schedules that convert it, through one of its groups too."""
    over_time = Products(state)
    groups = {text.strip().upper()}
    for code in named:
        groups.update(version["group"] for version in (over_time.first_listed[code], *over_time.amendments(code)))
    products = named or set(find_products(state, text))
    by_words = [] if named else _with_words(state, kinds.SCHEDULES, Words(text))
    found = {schedule["code"] for schedule in by_words}
    for code, schedule in state[kinds.SCHEDULES].items():
        for conversion in schedule["conversions"]:
            if products.intersection(conversion["products"]) or groups.intersection(conversion["groups"]):
                found.add(code)
    return [state[kinds.SCHEDULES][code] for code in sorted(found)]


def search(records: Iterable[Document], text: str, also: Mapping[str, str] | None = None) -> list[Document]:
    """The records that hold every word, with an exact match of the code first. `also` has more text, by code."""
    if not text.strip():
        return list(records)
    words = Words(text)
    found = []
    for record in records:
        texts = [record.get(name) for name in _SEARCHED]
        if also:
            texts.append(also.get(record["code"]))
        if words.are_in_any(texts):
            found.append(record)
    code = text.strip().upper()
    return sorted(found, key=lambda record: record["code"] != code)
