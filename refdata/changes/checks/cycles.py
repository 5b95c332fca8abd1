"""What must hold between expiry cycles, their weekly cycles and their products."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from django.utils.translation import gettext as _

from refdata.hooks import Problem
from refdata.models import ExpiryCycle
from refdata.models.base import Document
from refdata.models.day_rules import Weekday
from refdata.notation import name_some
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.state import State


def problems(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    yield from weekly_cycle_problems(state, changes)
    yield from _products_without_weeklies(state, changes)


def weekly_cycles_by_cycle(state: State) -> dict[str, list[Document]]:
    """Each expiry cycle's, from Monday to Friday."""
    found = defaultdict(list)
    for weekly in sorted(state[kinds.WEEKLY_CYCLES].values(), key=lambda each: Weekday.values.index(each["weekday"])):
        found[weekly["cycle"]].append(weekly)
    return dict(found)


def weekly_cycle_problems(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    """Each is put on the record that is being changed, where the maker can mend it."""
    changed = {change.code for change in changes if change.kind == kinds.WEEKLY_CYCLES}
    for code, weeklies in weekly_cycles_by_cycle(state).items():
        cycle = state[kinds.CYCLES].get(code)
        if cycle and cycle["family"] == ExpiryCycle.Family.BOND:
            yield from _on_a_bond_cycle(code, [weekly["code"] for weekly in weeklies], changed)
        for earlier, later in combinations(weeklies, 2):
            if _usual_end(earlier) == _usual_end(later):
                message = _(
                    "%(earlier)s would list nothing, as its weeklies end on the same days as those of %(later)s. "
                    "Move one of the two by another number of days."
                )
                values = {"earlier": earlier["code"], "later": later["code"]}
                at_fault = later if later["code"] in changed else earlier
                yield Problem(kinds.WEEKLY_CYCLES, at_fault["code"], ("shift_days",), message % values)


def _on_a_bond_cycle(cycle: str, weeklies: list[str], changed: set[str]) -> Iterator[Problem]:
    message = _("Options on bond futures have weeklies of their own, so cycle %(cycle)s can have no weekly cycle.")
    message %= {"cycle": cycle}
    for code in sorted(changed.intersection(weeklies)):
        yield Problem(kinds.WEEKLY_CYCLES, code, ("cycle",), message)
    if changed.isdisjoint(weeklies):
        yield Problem(kinds.CYCLES, cycle, ("family",), f"{message} ({name_some(weeklies)})")


def _usual_end(weekly: Document) -> int:
    """The weekday on which its weeklies end while no day is closed. Monday is 0."""
    return int(Weekday.values.index(weekly["weekday"]) + weekly["shift_days"]) % len(Weekday.values)


def _products_without_weeklies(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    """A product that had weeklies can move to a cycle without any, so one cycle in its life is enough."""
    with_own_day = {code for code, cycle in state[kinds.CYCLES].items() if cycle["which_day"]}
    without_weeklies = with_own_day - weekly_cycles_by_cycle(state).keys()
    if not without_weeklies:
        return
    products = Products(state)
    by_cycle = defaultdict(list)
    for code, product in state[kinds.PRODUCTS].items():
        if product["weeklies_from"] and product["cycle"] in without_weeklies:
            later = {amendment["cycle"] for amendment in products.amendments(code) if amendment["cycle"]}
            if later <= without_weeklies:
                by_cycle[product["cycle"]].append(code)
    changed = {change.code for change in changes if change.kind == kinds.PRODUCTS}
    for cycle, codes in by_cycle.items():
        message = _(
            "Cycle %(cycle)s has a day rule of its own, so it has no weeklies without a weekly cycle. "
            "Give it one, or clear the product's “Weeklies from”."
        )
        message %= {"cycle": cycle}
        for code in sorted(changed.intersection(codes)):
            yield Problem(kinds.PRODUCTS, code, ("weeklies_from",), message)
        if changed.isdisjoint(codes):
            yield Problem(kinds.CYCLES, cycle, ("which_day",), f"{message} ({name_some(sorted(codes))})")
