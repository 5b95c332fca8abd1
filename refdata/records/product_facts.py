"""A product with the facts that follow from its group, its cycle and its tick."""

from decimal import Decimal

from refdata.models.base import Document
from refdata.notation import plain
from refdata.records import kinds
from refdata.records.state import State

#: The futures position that exercise opens (contract specifications 2.3.11).
EXERCISE = {"call_buyer": "long", "call_writer": "short", "put_buyer": "short", "put_writer": "long"}


def contract_facts(state: State, product: Document) -> Document:
    cycle, group = state[kinds.CYCLES][product["cycle"]], state[kinds.GROUPS].get(product["group"])
    per_point = 1 / Decimal(product["tick_size"]) if product["tick_size"] else None
    value = product["tick_value"]
    return product | {
        "product": product["code"],
        "family": cycle["family"],
        "max_term_months": cycle["max_term_months"],
        "min_days_for_new_series": cycle["min_days_for_new_series"],
        "cash_market": group["cash_market"] if group else None,
        "ticks_per_point": plain(round(per_point, 6)) if per_point else None,
        "point_value": plain(round(per_point * Decimal(value), 6)) if per_point and value else None,
        "exercise": EXERCISE if cycle["family"] == "bond" else None,
    }
