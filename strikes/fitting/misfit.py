"""How badly a ladder explains a chain."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from strikes.engine.strike_models.ladders import Term
from strikes.fitting.observed import Chain


class Misfit(NamedTuple):
    #: Whether the chain lacks a strike of the ladder.
    lacks_strikes: bool
    #: The share of the chain's strikes within the ladder's range that the ladder leaves out.
    left_out: float

    @property
    def cost(self) -> float:
        """A coarse grid is contained in any finer chain, so what it leaves out must count too."""
        return self.lacks_strikes + self.left_out


def misfit(term: Term, chain: Chain) -> Misfit:
    ladder = term.ladder(chain.price).strikes
    listed = chain.ordinary
    within = listed[bisect_left(listed, ladder[0]) : bisect_right(listed, ladder[-1])]
    shared = len(set(ladder).intersection(within))
    return Misfit(shared < len(ladder), 1 - shared / len(within) if within else 1.0)
