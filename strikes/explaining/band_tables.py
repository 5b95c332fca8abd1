"""Strike models laid out for reading: one alone, or two against each other."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from strikes.engine.strike_models.ladders import StrikeModel, Term
from strikes.explaining.rule_words import term_range


@dataclass(frozen=True)
class TermPair:
    """A stretch of time to expiry within which neither model changes its term."""

    name: str
    term: Term
    other: Term

    @property
    def total(self) -> int:
        return 2 * self.term.strikes_each_side + 1

    @property
    def other_total(self) -> int:
        return 2 * self.other.strikes_each_side + 1

    @property
    def rows(self) -> list[tuple[Decimal, Decimal | None, Decimal, Decimal]]:
        """From, to and both intervals, with a row wherever either model begins a band."""
        grids = (self.term.grid, self.other.grid)
        lowers = sorted({band.lower for grid in grids for band in grid.bands})
        return [
            (lower, upper, grids[0].band_of(upper or lower + 1).interval, grids[1].band_of(upper or lower + 1).interval)
            for lower, upper in zip(lowers, [*lowers[1:], None], strict=True)
        ]


def term_pairs(model: StrikeModel, other: StrikeModel | None = None) -> list[TermPair]:
    other = other or model
    limits = sorted({term.months for term in (*model.terms, *other.terms) if term.months})
    return [
        TermPair(term_range(above, up_to), model.term_up_to(up_to), other.term_up_to(up_to))
        for above, up_to in pairwise([None, *limits, None])
    ]
