"""Applying a corporate action to some series, as the planner does. The caller holds the series lock."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from strikes._released._planner_values import planner_series, stored_contract
from strikes.engine.adjustments import Contract
from strikes.engine.planning import due_records
from strikes.engine.planning.plans import DayPlan, HeldBack
from strikes.engine.planning.records import CorporateAction, Records
from strikes.engine.planning.state import ProductState
from strikes.models import Run, RunNote, Series
from strikes.prices.r_factors import Action
from strikes.rules.rulebook import Rulebook
from strikes.run.planned_prices import stored_prices
from strikes.run.storing_plans import PlanStore


class CannotAdjust(Exception):
    """The product is held back, and nothing of it has been written."""

    def __init__(self, why: str, detail: object) -> None:
        super().__init__(why)
        self.why = why
        self.detail = detail


def first_listed_on(series: Series) -> date:
    return series.original_listed_on or series.listed_on


def concerned(action: Action, series: Iterable[Series]) -> list[Series]:
    """Those that were listed before the ex-date, even if another action has adjusted them since."""
    return [row for each, row in planner_series(series).items() if action.concerns(each)]


def contract_of(series: Series, standard_size: Decimal | None) -> Contract:
    """A standard series from before its product had a stated size is taken to have the product's."""
    return due_records.with_size(stored_contract(series), standard_size)


def adjust(book: Rulebook, run: Run, action: Action, series: list[Series]) -> None:
    """List the successor of each of these series, and record the action as applied. The caller ends the old ones."""
    product = action.product
    record = CorporateAction(**vars(action))
    rows = planner_series(series)
    sizes = ((date.min, book.contract_size(product, action.eve)),)
    state = ProductState(records=Records(waiting=(record,), sizes=sizes))
    prices = stored_prices(book, {product: state}, action.ex_date, action.ex_date)[product]
    outcome = due_records.adjust(record, list(rows), state, prices, run.date)
    if isinstance(outcome, HeldBack):
        raise CannotAdjust(RunNote.Why(outcome.reason), outcome.detail)
    chain_ids = {(product, each.expiry): row.chain_id for each, row in rows.items()}
    PlanStore(run, chain_ids).take(product, DayPlan(day=run.date, steps=[replace(outcome, ended=())]))
