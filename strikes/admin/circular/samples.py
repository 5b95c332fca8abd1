"""A term shown back as a table with a ladder, also while the rest of its model is unfinished."""

from dataclasses import dataclass, field
from decimal import Decimal

from refdata.changes.checks.single_record import record_problems
from refdata.models import StrikeModel
from refdata.models.base import Document
from refdata.records import documents, kinds
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import Ladder, Term
from strikes.explaining.band_tables import TermPair

#: For a term whose number of strikes is not given yet.
_USUAL_EACH_SIDE = 3
_INTERVALS_TO_A_PRICE = 50


@dataclass(frozen=True)
class Sample:
    pair: TermPair | None = None
    ladder: Ladder | None = None
    #: Why there is no table to show.
    faults: list[str] = field(default_factory=list)


def sample_of(bands: list[Document], strikes_each_side: int | None) -> Sample:
    each_side = _USUAL_EACH_SIDE if strikes_each_side is None else strikes_each_side
    alone = documents.complete(StrikeModel, {"code": "X", "terms": [{"strikes_each_side": each_side, "bands": bands}]})
    if problems := record_problems(kinds.STRIKE_MODELS, alone):
        return Sample(faults=[problem.message for problem in problems])
    grid = Grid(tuple(map(_band, alone["terms"][0]["bands"])))
    term = Term(None, each_side, grid)
    middle = grid.bands[len(grid.bands) // 2]
    price = middle.lower or middle.interval * _INTERVALS_TO_A_PRICE  # On an edge, the ladder shows two intervals.
    return Sample(TermPair("", term, term), term.ladder(price))


def _band(band: Document) -> Band:
    return Band(Decimal(band["lower"]), Decimal(band["upper"]) if band["upper"] else None, Decimal(band["interval"]))
