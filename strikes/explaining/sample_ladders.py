"""A term shown back in words, as a table and with a ladder, also while the rest of its model is unfinished."""

from dataclasses import dataclass, field
from decimal import Decimal

from refdata.changes.checks.single_record import term_faults
from refdata.models import Term as StoredTerm
from refdata.models.base import Document
from refdata.records import documents
from strikes.engine.errors import RuleError
from strikes.engine.strike_models.grids import Grid
from strikes.engine.strike_models.ladders import Ladder
from strikes.explaining.band_tables import TermPair
from strikes.explaining.rule_words import explain_error
from strikes.rules.stated_rules import term_of

#: For a term whose number of strikes is not given yet.
_USUAL_EACH_SIDE = 3
_INTERVALS_TO_A_PRICE = 50


@dataclass(frozen=True)
class Sample:
    pair: TermPair | None = None
    ladder: Ladder | None = None
    #: Why there is no table or no ladder to show.
    faults: list[str] = field(default_factory=list)
    price: Decimal | None = None
    #: Whether the term says how far its ladder goes.
    has_extent: bool = True


def typical_price(grid: Grid) -> Decimal:
    """On the edge of a band, where a ladder shows two intervals."""
    middle = grid.bands[len(grid.bands) // 2]
    return middle.lower or middle.interval * _INTERVALS_TO_A_PRICE


def sample_of_term(values: Document, price: Decimal | None = None) -> Sample:
    """From those of a term's values that are there so far."""
    document = documents.complete(StoredTerm, values)
    has_extent = document["strikes_each_side"] is not None or document["reach_percent"] is not None
    if not has_extent:
        document["strikes_each_side"] = _USUAL_EACH_SIDE
    if faults := term_faults(document):
        return Sample(faults=faults)
    term = term_of(document)
    pair = TermPair(StoredTerm.heading(document), term, term, is_layer=document["is_layer"])
    price = price or typical_price(term.grid)
    try:
        ladder = term.ladder(price)
    except RuleError as error:
        return Sample(pair, faults=[explain_error(error)], price=price)
    if pair.is_layer:
        ladder = Ladder(ladder.atm, term.layer(price))
    return Sample(pair, ladder, price=price, has_extent=has_extent)
