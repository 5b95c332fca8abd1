"""Which strike model explains each product. A new one is added only if it pays for itself over all products."""

from collections.abc import Sequence
from dataclasses import dataclass

from strikes.engine.strike_models.ladders import StrikeModel
from strikes.fitting.candidates import in_minor_units, one_interval_per_term
from strikes.fitting.misfit import misfit
from strikes.fitting.observed import Observed

#: In chains explained.
PRICE_OF_A_MODEL = 2.0
#: As shares of a product's chains. One interval for all prices suits a day's chains more easily than next year's, and
#: a product with a LEPO is a share, whose price wanders far.
_DOUBT_OF_ONE_INTERVAL = 0.1
_DOUBT_FOR_A_SHARE = 0.4
#: A product whose cost is below this share of its chains is explained, and looks no further.
_GOOD_ENOUGH = 0.1


@dataclass
class Choice:
    observed: Observed
    model: StrikeModel | None
    cost: float


def decimals_of(model: StrikeModel) -> int:
    intervals = [band.interval.normalize() for term in model.all_terms for band in term.grid.bands]
    return max(0, *(-int(interval.as_tuple().exponent) for interval in intervals))


def can_be_fitted(model: StrikeModel) -> bool:
    """One day's chains are held against counts of strikes by months. They cannot show that any other rule applies."""
    return model.goes_by_months and not any(term.reach for term in model.terms)


def cost_of(model: StrikeModel, observed: Observed) -> float:
    cost = sum(misfit(model.term(observed.day, chain.expiry), chain).cost for chain in observed.chains)
    if all(len(term.grid.bands) == 1 for term in model.terms):
        cost += len(observed.chains) * (
            _DOUBT_OF_ONE_INTERVAL if observed.lepo_decimals is None else _DOUBT_FOR_A_SHARE
        )
    if observed.lepo_decimals is not None and decimals_of(model) > observed.lepo_decimals:
        cost += observed.lepo_expiries  # The product would need more decimals, and so have another LEPO.
    return cost


def best_known(observed: Observed, known: Sequence[StrikeModel]) -> Choice:
    """Of equally good models, the first."""
    choices = [Choice(observed, model, cost_of(model, observed)) for model in known]
    return min(choices, key=lambda choice: choice.cost, default=Choice(observed, None, 1000.0))


def add_models(choices: Sequence[Choice], known: Sequence[StrikeModel]) -> None:
    """Greedily: the candidate that explains most is taken, and then the next, while that is worth a model."""
    open_choices = [each for each in choices if each.cost > _GOOD_ENOUGH * len(each.observed.chains)]
    costs = {
        model: [cost_of(model, each.observed) for each in open_choices] for model in _candidates(open_choices, known)
    }

    def gain(model: StrikeModel) -> float:
        return sum(max(0.0, each.cost - cost) for each, cost in zip(open_choices, costs[model], strict=True))

    while costs and gain(best := max(costs, key=gain)) > PRICE_OF_A_MODEL:
        for each, cost in zip(open_choices, costs.pop(best), strict=True):
            if cost < each.cost:
                each.model = best
                each.cost = cost


def _candidates(choices: Sequence[Choice], known: Sequence[StrikeModel]) -> list[StrikeModel]:
    found: list[StrikeModel] = []
    for model in known:
        if any(len(term.grid.bands) > 1 for term in model.terms):
            found.extend(in_minor_units(model))
    found.extend(filter(None, (one_interval_per_term(each.observed) for each in choices)))
    return list(dict.fromkeys(found))
