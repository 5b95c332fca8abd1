"""New strike models that might explain products for which no known one does."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise

from strikes.engine.days.months import add_months
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import StrikeModel, Term
from strikes.fitting.misfit import misfit
from strikes.fitting.observed import Chain, Observed

#: The months at which exchanges change to wider intervals.
LIMITS = (3, 6, 12, 24, 36)
#: A further term must explain this many more chains.
_PRICE_OF_A_TERM = 0.6
_MINOR_UNITS = 100
_ROUND_STEPS = (Decimal(1), Decimal(2), Decimal("2.5"), Decimal(4), Decimal(5))


def in_minor_units(model: StrikeModel) -> Iterator[StrikeModel]:
    """The model for prices in pence or cents, with its own counts and with four strikes each side."""
    terms = []
    for term in model.terms:
        bands = [
            Band(band.lower * _MINOR_UNITS, band.upper and band.upper * _MINOR_UNITS, band.interval * _MINOR_UNITS)
            for band in term.grid.bands
        ]
        terms.append(replace(term, grid=Grid(tuple(bands))))
    yield StrikeModel(f"{model.code[:24]}-X100-4", tuple(replace(term, strikes_each_side=4) for term in terms))
    yield StrikeModel(f"{model.code[:24]}-X100", tuple(terms))


def one_interval_per_term(observed: Observed) -> StrikeModel | None:
    """As an index has it. The intervals widen with the term."""
    intervals = _intervals(observed)
    if not intervals:
        return None
    spans = [_span(observed, chain) for chain in observed.chains]
    costs = {}
    for span in range(len(LIMITS) + 1):
        chains = [chain for chain, own in zip(observed.chains, spans, strict=True) if own == span]
        for interval in intervals:
            term = _term(_limit(span), interval)
            costs[span, interval] = sum(misfit(term, chain).cost for chain in chains)

    best: tuple[float, list[Term]] | None = None
    for count in range(len(LIMITS) + 1):
        for cuts in combinations(range(1, len(LIMITS) + 1), count):
            total = count * _PRICE_OF_A_TERM
            terms = []
            for first, end in pairwise((0, *cuts, len(LIMITS) + 1)):
                cost, interval = min((sum(costs[span, each] for span in range(first, end)), each) for each in intervals)
                total += cost
                terms.append(_term(_limit(end - 1), interval))
            is_widening = all(_interval(a) < _interval(b) for a, b in pairwise(terms))
            if is_widening and (best is None or total < best[0]):
                best = (total, terms)
    return StrikeModel("", _with_fewer_strikes_far_out(best[1])) if best else None


def _intervals(observed: Observed) -> list[Decimal]:
    """The round gaps between neighbouring strikes."""
    gaps = set()
    for chain in observed.chains:
        gaps |= {higher - lower for lower, higher in pairwise(chain.ordinary)}
    return sorted(gap for gap in gaps if gap.scaleb(-gap.adjusted()) in _ROUND_STEPS and gap <= 50_000)


def _span(observed: Observed, chain: Chain) -> int:
    return sum(chain.expiry > add_months(observed.day, months) for months in LIMITS)


def _limit(span: int) -> int | None:
    return LIMITS[span] if span < len(LIMITS) else None


def _term(months: int | None, interval: Decimal) -> Term:
    """Three strikes each side up to 24 months, and two beyond. An exchange may well list more."""
    return Term(months, 3 if months and months <= 24 else 2, Grid((Band(Decimal(0), None, interval),)))


def _interval(term: Term) -> Decimal:
    return term.grid.bands[0].interval


def _with_fewer_strikes_far_out(terms: list[Term]) -> tuple[Term, ...]:
    """A term that spans 24 months is cut there, where the count changes."""
    if all(term.months != 24 for term in terms):
        index = next(index for index, term in enumerate(terms) if term.months is None or term.months > 24)
        terms = [*terms[:index], _term(24, _interval(terms[index])), *terms[index:]]
    return tuple(terms)
