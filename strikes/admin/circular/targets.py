"""The groups and products of a stage, as a maker types or pastes them."""

import re
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from refdata.notation import shorten
from refdata.records import kinds
from refdata.records.search import find_products, named_products, one_product
from refdata.records.state import State

_JOINING_WORDS = r"\s+(?:and|und)\s+"
#: Each miss searches all products, and a list with more is a wrong paste.
_MOST_FAULTS = 20


@dataclass
class Targets:
    groups: set[str] = field(default_factory=set)
    products: set[str] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)

    def add(self, other: "Targets") -> None:
        self.groups |= other.groups
        self.products |= other.products
        self.faults += other.faults


def read_groups(state: State, text: str) -> Targets:
    """Circulars print BE11 as "BE 11" too."""
    known = state[kinds.GROUPS]
    found = Targets()
    words = re.findall(r"[^\s,;]+", re.sub(_JOINING_WORDS, " ", text).upper())
    while words:
        word = words.pop(0)
        if word not in known and words and word + words[0] in known:
            word += words.pop(0)
        if word in known:
            found.groups.add(word)
        else:
            values = {"kind": kinds.label(kinds.GROUPS), "code": shorten(word)}
            found.faults.append(_("Unknown %(kind)s: %(code)s.") % values)
    return found


def read_products(state: State, text: str) -> Targets:
    """By code, name or ISIN. A group's code among them stands for the group."""
    return _read_each(state, re.split(r"[\r\n\t;|]+", text), (",", _JOINING_WORDS))


def _read(state: State, text: str, separators: tuple[str, ...]) -> Targets:
    """A name may hold a separator, so a text that is a product's whole name is not divided."""
    words = text.split()
    if all(_is_code(state, word) for word in words):
        return _codes(state, words)
    if "".join(words).upper() in state[kinds.GROUPS]:
        return Targets(groups={"".join(words).upper()})
    for place, separator in enumerate(separators):
        parts = re.split(separator, text)
        if len(parts) > 1 and not named_products(state, text):
            return _read_each(state, parts, separators[place + 1 :])
    try:
        return Targets(products={one_product(state, text)})
    except ValueError as error:
        is_list_of_codes = len(words) > 1 and text.isupper() and not find_products(state, text)
        return _read_each(state, words, ()) if is_list_of_codes else Targets(faults=[str(error)])


def _read_each(state: State, texts: list[str], separators: tuple[str, ...]) -> Targets:
    found = Targets()
    for text in texts:
        if len(found.faults) < _MOST_FAULTS:
            found.add(_read(state, text, separators))
    return found


def _is_code(state: State, word: str) -> bool:
    return word.upper() in state[kinds.PRODUCTS] or word.upper() in state[kinds.GROUPS]


def _codes(state: State, words: list[str]) -> Targets:
    codes = {word.upper() for word in words}
    products = {code for code in codes if code in state[kinds.PRODUCTS]}
    return Targets(groups=codes - products, products=products)
