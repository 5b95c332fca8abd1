"""An old and a new ladder on one price axis."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from strikes.engine.strike_models.ladders import Ladder

_LEFT = 80
_RIGHT = 570
#: A label needs so much room.
_LABEL_WIDTH = 44


class Mark(NamedTuple):
    x: int
    strike: Decimal
    is_atm: bool
    has_label: bool


@dataclass(frozen=True)
class LadderAxis:
    #: The first expiry that changes in this way.
    name: str
    old: Ladder
    new: Ladder

    @property
    def old_marks(self) -> list[Mark]:
        return self._marks(self.old)

    @property
    def new_marks(self) -> list[Mark]:
        return self._marks(self.new)

    def _marks(self, ladder: Ladder) -> list[Mark]:
        both = (*self.old.strikes, *self.new.strikes)
        lowest = min(both)
        width = max(both) - lowest or 1
        marks = []
        last_label = -_LABEL_WIDTH
        for strike in ladder.strikes:
            x = _LEFT + round((_RIGHT - _LEFT) * (strike - lowest) / width)
            has_label = x - last_label >= _LABEL_WIDTH
            if has_label:
                last_label = x
            marks.append(Mark(x, strike, strike == ladder.atm, has_label))
        return marks
