"""Rehearsing products under one rulebook or two, from the same stored rows and over the same days."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from refdata.db.locks import consistent_read
from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.errors import RuleError
from strikes.engine.planning.plans import DayPlan, Step
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.rehearsing import rehearse
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today
from strikes.run.planned_prices import stored_prices
from strikes.run.stored_states import StoredProducts
from strikes.series.last_runs import last_run_days

_AT_ONCE = 50


@dataclass(frozen=True)
class Side:
    """One product's coming runs under one rulebook."""

    product: str
    rules: ProductRules
    #: As it is stored now.
    state: ProductState
    prices: Prices
    plans: Sequence[DayPlan]

    def steps(self) -> Iterator[tuple[DayPlan, Step]]:
        for plan in self.plans:
            for step in plan.steps:
                yield plan, step

    def step_of(self, record_type: type, code: str) -> tuple[DayPlan, Step] | None:
        for plan, step in self.steps():
            if step.record and isinstance(step.record, record_type) and step.record.code == code:
                return plan, step
        return None


def rehearse_one(book: Rulebook, product: str) -> Side:
    """Through every record that is still to come."""
    return next(rehearse_under([book], {product: None}))[0]


def rehearse_under(books: Sequence[Rulebook], through: Mapping[str, date | None]) -> Iterator[list[Side]]:
    """For each product, a side for each rulebook. It goes through every coming record, and through the day given."""
    products = sorted(through)
    for start in range(0, len(products), _AT_ONCE):
        batch = {product: through[product] for product in products[start : start + _AT_ONCE]}
        with consistent_read():
            loaded = _load(books, batch)
        for product, (first, last, states, prices) in loaded.items():
            sides = []
            for book, state in zip(books, states, strict=True):
                rules = book.rules(product)
                plans = [day.plan for day in rehearse(rules, state, prices, first, last)]
                sides.append(Side(product, rules, state, prices, plans))
            yield sides


class _Start(NamedTuple):
    first: date
    last: date
    #: One for each rulebook.
    states: list[ProductState]
    prices: Prices


def _load(books: Sequence[Rulebook], through: Mapping[str, date | None]) -> dict[str, _Start]:
    products = list(through)
    earliest = min([today(), *last_run_days(products).values()])
    stored = StoredProducts(products, earliest)
    by_book = [stored.states(book, through=date.max) for book in books]
    windows = {}
    for product in products:
        sides = [(book.rules(product), states[product]) for book, states in zip(books, by_book, strict=True)]
        windows[product] = _window(sides, through[product])
    prices = stored_prices(books[-1], by_book[-1], min(first for first, _last in windows.values()), date.max)
    loaded = {}
    for product, (first, last) in windows.items():
        assumed = replace(prices[product], held={}, max_age=None)
        loaded[product] = _Start(first, last, [states[product] for states in by_book], assumed)
    return loaded


def _window(sides: Sequence[tuple[ProductRules, ProductState]], through: date | None) -> tuple[date, date]:
    """It begins with the next run. That is a second run of the last day, where a record for it has come too late."""
    due = []
    awaited = [through] if through else []
    for rules, state in sides:
        due += [record.due_on for record in state.records.waiting]
        awaited += _days_of_requests(rules, state)
    retirements = {rules.expiries.retired_on for rules, _state in sides}
    if len(retirements) > 1:
        due += filter(None, retirements)
    last_day = sides[0][1].last_day
    if last_day is None:
        first = min([today(), *due])
    elif any(day <= last_day for day in due):
        first = last_day
    else:
        first = last_day + ONE_DAY
    return first, max([first, *due, *awaited])


def _days_of_requests(rules: ProductRules, state: ProductState) -> Iterator[date]:
    """Extra strikes wait for their date, and for their expiry's first day."""
    for key, request in state.records.requests.items():
        yield request.from_date
        with suppress(RuleError):
            if expiry := rules.expiries.expiry(*key):
                yield expiry.first_listed
