"""What must hold between amendments and their products."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.state import State


def problems(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    changed = {change.code for change in changes if change.kind == kinds.AMENDMENTS}
    for code, amendment in state[kinds.AMENDMENTS].items():
        product = state[kinds.PRODUCTS][amendment["product"]]
        for name, product_field, message in _faults(state, amendment, product):
            if code in changed:
                yield Problem(kinds.AMENDMENTS, code, (name,), message)
            else:  # It is the product's change that does not fit, so that is where the maker sees it.
                hint = _("Change or delete amendment %(code)s too.") % {"code": code}
                yield Problem(kinds.PRODUCTS, product["code"], (product_field,), f"{message} {hint}")


def _faults(state: State, amendment: Document, product: Document) -> Iterator[tuple[str, str, str]]:
    """Each with the amendment's field and the product's that are at odds."""
    day = amendment["effective_date"]
    if product["listed_from"] and day < product["listed_from"]:
        message = _("The product is listed only from %(day)s, so it cannot be amended before then.")
        yield "effective_date", "listed_from", message % {"day": show_date(product["listed_from"])}
    if product["retired_on"] and day >= product["retired_on"]:
        message = _("The product is retired on %(day)s, so it cannot be amended from then on.")
        yield "effective_date", "retired_on", message % {"day": show_date(product["retired_on"])}
    cycles = state[kinds.CYCLES]
    if amendment["group"] and not product["group"] and cycles[product["cycle"]]["family"] == "bond":
        yield "group", "group", _("An option on a bond future that has no group cannot join one.")
    if amendment["cycle"] and cycles[amendment["cycle"]]["family"] != cycles[product["cycle"]]["family"]:
        message = _("Cycle %(cycle)s is of another family, and a product's family never changes.")
        yield "cycle", "cycle", message % {"cycle": amendment["cycle"]}


class Use(NamedTuple):
    """A record names a group or cycle, which is in use until a day, or for ever."""

    kind: str
    code: str
    until: str | None


def uses(state: State, field: str) -> dict[str, list[Use]]:
    """By group or by cycle. One that a product has left is in use only until it moved."""
    products = Products(state)
    found = defaultdict(list)
    for code, product in state[kinds.PRODUCTS].items():
        kind, naming = kinds.PRODUCTS, product
        for amendment in products.amendments(code):
            if amendment[field]:
                found[naming[field]].append(Use(kind, naming["code"], amendment["effective_date"]))
                kind, naming = kinds.AMENDMENTS, amendment
        found[naming[field]].append(Use(kind, naming["code"], product["retired_on"]))
    found.pop(None, None)
    return found
