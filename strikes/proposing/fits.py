"""How well a product's rules, as they would be published, explain its chains."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import mean

from django.utils.translation import gettext as _

from strikes.engine.products import ProductRules
from strikes.fitting.misfit import misfit
from strikes.fitting.observed import Observed

_ENOUGH_CONTAINED = 0.75
_MOST_LEFT_OUT = 0.25


@dataclass(frozen=True)
class Fit:
    #: Expiries that the rules have and the file lacks, and the other way round.
    missing_expiries: int
    unexplained_expiries: int
    chains: int
    #: The chains that have every strike of the ladder.
    contained: int
    #: Of the strikes near the price, the share that the ladders leave out.
    left_out: float
    has_prices: bool

    @property
    def left_out_percent(self) -> int:
        return round(100 * self.left_out)

    @property
    def doubts(self) -> list[str]:
        return list(self._doubts())

    def _doubts(self) -> Iterator[str]:
        if self.unexplained_expiries:
            yield _("no rule explains %(count)s of its expiries") % {"count": self.unexplained_expiries}
        if self.missing_expiries:
            yield _("the run would add expiries (%(count)s)") % {"count": self.missing_expiries}
        if self.contained < _ENOUGH_CONTAINED * (self.chains - self.unexplained_expiries):
            yield _("many chains lack strikes of the ladder")
        if self.left_out > _MOST_LEFT_OUT:
            yield _("its strikes are finer than the model's")
        if not self.has_prices:
            yield _("the file has no price for it")


def fit_of(rules: ProductRules, observed: Observed) -> Fit:
    expected = {live.expiry.last_trading_day: live for live in rules.on(observed.day)}
    contained = 0
    left_out = []
    for chain in observed.chains:
        if live := expected.get(chain.expiry):
            found = misfit(live.term, chain)
            contained += not found.lacks_strikes and (live.lepo is None or live.lepo in chain.strikes)
            left_out.append(found.left_out)
    dates = {chain.expiry for chain in observed.chains}
    return Fit(
        missing_expiries=len(expected.keys() - dates),
        unexplained_expiries=len(dates - expected.keys()),
        chains=len(observed.chains),
        contained=contained,
        left_out=mean(left_out or [0]),
        has_prices=any(chain.stated_price for chain in observed.chains),
    )
