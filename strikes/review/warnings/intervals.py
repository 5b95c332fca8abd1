"""Intervals that look mistyped. The limits lie just beyond what Eurex's own tables have."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from refdata.notation import show_number
from refdata.records import kinds
from strikes.engine.strike_models.grids import Band
from strikes.engine.strike_models.ladders import StrikeModel, Term
from strikes.explaining.rule_words import term_name
from strikes.review.comparing.replaced_models import Replacement, replacements
from strikes.rules.rulebook import Rulebook

#: How many times an interval may be that of the band below it, of the band above it, of a shorter term, and of the
#: model replaced.
_OVER_LOWER_BAND = 5
_OVER_HIGHER_BAND = 2
_OVER_SHORTER_TERM = 8
_OVER_REPLACED = 5

#: A term, one of its bands, and what is odd about it.
_Oddity = tuple[Term, Band, str]


def of_intervals(old: Rulebook, new: Rulebook) -> Iterator[str]:
    """One warning for each band. What was odd before the change is not questioned again."""
    told = set()
    for replacement in replacements(old, new):
        model = replacement.new
        was = old.model(model.code) if model.code in old.state[kinds.STRIKE_MODELS] else None
        if was == model:  # Nobody has typed anything in it.
            continue
        known = set(_within(was)) if was else set()
        known_bands = {(term.key, band, reason) for term, band, reason in known}
        for term, band, reason in (*_within(model), *_against_replaced(replacement)):
            if (term.key, band, reason) in known_bands or (model.code, term.key, band) in told:
                continue
            told.add((model.code, term.key, band))
            yield _("Model %(model)s, %(term)s: the interval %(interval)s for strikes above %(lower)s %(reason)s.") % {
                "model": model.code,
                "term": term_name(model, term),
                "interval": show_number(band.interval),
                "lower": show_number(band.lower),
                "reason": reason,
            }


def _within(model: StrikeModel) -> Iterator[_Oddity]:
    for term in model.all_terms:
        yield from _against_neighbours(term)
    odd = {(term.months, band) for term in model.terms for _term, band, _reason in _against_neighbours(term)}
    for shorter, longer in pairwise(model.terms):
        for near, far in _side_by_side(shorter, longer):
            if (shorter.months, near) in odd or (longer.months, far) in odd:
                continue
            if near.interval > far.interval:
                yield shorter, near, _("is wider than the longer term's %(other)s") % _other(far.interval)
            elif far.interval > _OVER_SHORTER_TERM * near.interval:
                yield longer, far, _("is far wider than the shorter term's %(other)s") % _other(near.interval)


def _against_neighbours(term: Term) -> Iterator[_Oddity]:
    """Of two bands at odds, the one that is also at odds with its other neighbour is the likelier mistake."""
    bands = term.grid.bands
    at_odds = [
        higher.interval > _OVER_LOWER_BAND * lower.interval or lower.interval > _OVER_HIGHER_BAND * higher.interval
        for lower, higher in pairwise(bands)
    ]
    for index, is_at_odds in enumerate(at_odds):
        if is_at_odds and not (index and at_odds[index - 1]):
            lower, higher = bands[index : index + 2]
            is_first_band = index == 0 and len(at_odds) > 1 and not at_odds[1]
            band, other = (lower, higher) if is_first_band else (higher, lower)
            yield term, band, _("is out of line with its neighbour's %(other)s") % _other(other.interval)


def _against_replaced(replacement: Replacement) -> Iterator[_Oddity]:
    for pair in replacement.pairs:
        for now, was in _side_by_side(pair.term, pair.other):
            if max(now.interval / was.interval, was.interval / now.interval) > _OVER_REPLACED:
                yield pair.term, now, _("is far from the %(other)s that it replaces") % _other(was.interval)


def _side_by_side(one: Term, other: Term) -> Iterator[tuple[Band, Band]]:
    """The two terms' bands wherever either begins one."""
    lowers = sorted({band.lower for term in (one, other) for band in term.grid.bands})
    for strike in (*lowers[1:], lowers[-1] + 1):
        yield one.grid.band_of(strike), other.grid.band_of(strike)


def _other(interval: Decimal) -> dict[str, str]:
    return {"other": show_number(interval)}
