"""Holding a request's title against its changes. Its maker wrote the one from the circular, and typed the others."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import name_some, show_number
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.search import fold
from refdata.records.state import State

#: The title of a request about more products need name none of them.
_FEW = 3
#: A shorter name may be any word.
_SHORTEST_NAME = 4
_CONSOLIDATION = re.compile(r"reverse|consolidat|zusammenleg|konsolidier|herabsetz")
_SPLIT = re.compile(r"split|bonus|gratis")


def contradictions(title: str, after: State, changes: Sequence[Change]) -> Iterator[str]:
    if title:
        yield from _of_companies(title, after, changes)
        yield from _of_ratio(fold(title), changes)


def _of_companies(title: str, after: State, changes: Sequence[Change]) -> Iterator[str]:
    codes = set()
    for change in changes:
        record = change.after or change.before or {}
        codes.add(change.code if change.kind == kinds.PRODUCTS else record.get("product", ""))
    if len(codes) > _FEW or not codes <= after[kinds.PRODUCTS].keys():
        return
    products = Products(after)
    words = f" {' '.join(_words(title))} "
    capitals = set(re.findall(r"[A-Z0-9]+", title))

    def is_named(code: str) -> bool:
        names = [each["name"] for each in (products.first_listed[code], *products.amendments(code))]
        spelled = [" ".join(_words(name)) for name in names if len(name) >= _SHORTEST_NAME]
        return code in capitals or any(name and f" {name} " in words for name in spelled)

    if any(map(is_named, codes)):
        return
    if named := [code for code in products.first_listed if is_named(code)]:
        message = _("The title names %(named)s, but the request changes %(changed)s.")
        yield message % {"named": _shown(after, named), "changed": _shown(after, sorted(codes))}


def _words(text: str) -> list[str]:
    return fold(re.sub(r"['’]s\b", "", text)).split()


def _shown(after: State, codes: list[str]) -> str:
    return name_some([f"{code} {after[kinds.PRODUCTS][code]['name']}".strip() for code in codes], _FEW)


def _of_ratio(title: str, changes: Sequence[Change]) -> Iterator[str]:
    actions: list[Document] = [each.after for each in changes if each.kind == kinds.CORPORATE_ACTIONS and each.after]
    if len(actions) != 1 or not (actions[0]["shares_before"] and actions[0]["shares_after"]):
        return
    before, after = (Decimal(actions[0][name]) for name in ("shares_before", "shares_after"))
    values = {"before": show_number(before), "after": show_number(after)}
    if _CONSOLIDATION.search(title):
        if after > before:
            yield _("The title speaks of a consolidation, but the shares multiply: %(before)s into %(after)s.") % values
    elif _SPLIT.search(title) and after < before:
        yield _("The title speaks of a split, but the shares become fewer: %(before)s into %(after)s.") % values
