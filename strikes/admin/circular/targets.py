"""The groups and products of a stage, as a maker types or pastes them."""

import re
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from refdata.notation import shorten
from refdata.records import kinds
from refdata.records.search import one_product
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
    found = Targets()
    for cell in re.split(r"[\r\n\t;|]+", text):
        if len(found.faults) >= _MOST_FAULTS:
            break
        found.add(_read(state, cell, (",", _JOINING_WORDS)))
    return found


def _read(state: State, text: str, separators: tuple[str, ...]) -> Targets:
    """A name may hold a separator, so the text is divided only where it names no product as a whole."""
    words = text.split()
    if all(_is_code(state, word) for word in words):
        return _codes(state, words)
    try:
        return Targets(products={one_product(state, text)})
    except ValueError as error:
        fault = str(error)
    found = Targets()
    for place, separator in enumerate(separators):
        if len(parts := re.split(separator, text)) > 1:
            for part in parts:
                if len(found.faults) < _MOST_FAULTS:
                    found.add(_read(state, part, separators[place + 1 :]))
            return found
    if "".join(words).upper() in state[kinds.GROUPS]:
        return Targets(groups={"".join(words).upper()})
    if len(words) == 1 or not text.isupper():
        return Targets(faults=[fault])
    for word in words:
        if len(found.faults) < _MOST_FAULTS:
            found.add(_read(state, word, ()))
    return found


def _is_code(state: State, word: str) -> bool:
    return word.upper() in state[kinds.PRODUCTS] or word.upper() in state[kinds.GROUPS]


def _codes(state: State, words: list[str]) -> Targets:
    codes = {word.upper() for word in words}
    products = {code for code in codes if code in state[kinds.PRODUCTS]}
    return Targets(groups=codes - products, products=products)
