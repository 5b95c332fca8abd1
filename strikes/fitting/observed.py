"""What an exchange lists for one product on one day."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from strikes.engine.days.months import Month
from strikes.engine.strike_models.ladders import lepo_strike

_LEPO_DECIMALS = {lepo_strike(decimals): decimals for decimals in range(5)}
#: A LEPO lies at least so many times below the next strike.
_LEPO_GAP = 4


@dataclass(frozen=True, eq=False)
class Chain:
    expiry: date
    #: In rising order, and not empty.
    strikes: tuple[Decimal, ...]
    stated_price: Decimal | None = None
    week: int | None = None

    @cached_property
    def lepo(self) -> Decimal | None:
        lowest = self.strikes[0]
        if lowest in _LEPO_DECIMALS and len(self.strikes) > 1 and self.strikes[1] >= _LEPO_GAP * lowest:
            return lowest
        return None

    @cached_property
    def ordinary(self) -> tuple[Decimal, ...]:
        return self.strikes[1:] if self.lepo else self.strikes

    @property
    def price(self) -> Decimal:
        """Without one, the middle of the chain is the best guess."""
        return self.stated_price or self.ordinary[len(self.ordinary) // 2]


@dataclass(frozen=True, eq=False)
class Observed:
    day: date
    chains: tuple[Chain, ...]

    @cached_property
    def monthlies(self) -> dict[Month, Chain]:
        """Of a month's chains that are not marked as weeklies, the one nearest to its third Friday."""
        by_month = defaultdict(list)
        for chain in self.chains:
            if chain.week is None:
                by_month[Month.of(chain.expiry)].append(chain)
        found = {}
        for month, chains in sorted(by_month.items()):
            distances = [abs(chain.expiry - month.fridays[2]) for chain in chains]
            is_over = month.fridays[2] < self.day and min(distances).days >= 7
            if not is_over:
                found[month] = chains[distances.index(min(distances))]
        return found

    @property
    def weeklies(self) -> list[Chain]:
        return [chain for chain in self.chains if chain not in self.monthlies.values()]

    @cached_property
    def lepo_decimals(self) -> int | None:
        """A LEPO is the smallest strike that can be shown, so it tells how many decimals the product has."""
        lepos = [chain.lepo for month, chain in self.monthlies.items() if chain.lepo and month == month.quarter_month]
        return _LEPO_DECIMALS[min(lepos)] if lepos else None

    @property
    def lepo_expiries(self) -> int:
        return sum(1 for chain in self.monthlies.values() if chain.lepo)
