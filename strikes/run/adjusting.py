"""Applying a corporate action to a product's series. The caller holds the series lock."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from refdata.records import kinds
from strikes.engine.adjustments import Contract
from strikes.engine.errors import RuleError
from strikes.models import AppliedRecord, Run, RunNote, Series
from strikes.prices.r_factors import Action
from strikes.prices.stored_prices import held_prices
from strikes.rules.rulebook import Rulebook
from strikes.series.writing import SeriesToStore, store_series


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
    return [each for each in series if first_listed_on(each) < action.ex_date]


def contract_of(series: Series, standard_size: Decimal | None) -> Contract:
    """A standard series from before its product had a stated size is taken to have the product's."""
    size = series.contract_size or (standard_size if series.version == 0 else None)
    return Contract(strike=series.strike, version=series.version, size=size, is_lepo=series.is_lepo)


def adjust(book: Rulebook, run: Run, action: Action, series: list[Series]) -> None:
    """List the successor of each of these series, and record the action as applied. The caller ends the old ones."""
    closing_price = _closing_price(action)
    if series and closing_price is None:
        raise CannotAdjust(RunNote.Why.NO_CLOSING_PRICE, f"{action.code}, {action.eve}")
    standard_size = book.contract_size(action.product, action.eve)
    successors = []
    try:
        adjustment = action.adjustment(closing_price)
        for old in series:
            assert adjustment
            new = adjustment.apply(contract_of(old, standard_size))
            successors.append(
                SeriesToStore(
                    chain_id=old.chain_id,
                    strike=new.strike,
                    is_lepo=new.is_lepo,
                    listed_on=run.date,
                    reason=Series.Reason.ADJUSTMENT.value,
                    run_id=run.pk,
                    contract_size=new.size,
                    version=new.version,
                    adjusted_from_id=old.pk,
                    original_listed_on=first_listed_on(old),
                )
            )
    except RuleError as error:
        raise CannotAdjust(RunNote.Why.CANNOT_ADJUST, f"{action.code}: {error}") from None
    store_series(successors)
    AppliedRecord.objects.create(
        kind=kinds.CORPORATE_ACTIONS,
        code=action.code,
        product_id=action.product,
        run=run,
        r_factor=adjustment.r if adjustment else None,
        closing_price=closing_price,
    )


def _closing_price(action: Action) -> Decimal | None:
    """A held correction of the eve's price puts the accepted one in doubt."""
    if action.stated_price is None and held_prices().filter(product=action.product, date=action.eve).exists():
        return None
    return action.closing_price()
