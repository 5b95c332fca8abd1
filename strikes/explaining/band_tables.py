"""Strike models laid out for reading: one alone, or two against each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from strikes.engine.strike_models.ladders import StrikeModel, Term
from strikes.engine.strike_models.scopes import By
from strikes.explaining.rule_words import extent_in_short, extent_in_words, other_expiries, scope_name, term_range


@dataclass(frozen=True)
class TermPair:
    """Expiries for which neither model changes its term, or a layer. What only one model has stands on both sides."""

    name: str
    term: Term
    other: Term
    is_layer: bool = False
    #: Only the first model has it.
    is_added: bool = False
    #: Only the other model has it.
    is_dropped: bool = False
    #: The least that its numbers are shown with.
    decimals: int = 2

    @property
    def extent(self) -> str:
        return extent_in_words(self.term)

    @property
    def size(self) -> str:
        return "" if self.is_dropped else extent_in_short(self.term)

    @property
    def other_size(self) -> str:
        return "" if self.is_added else extent_in_short(self.other)

    @property
    def role(self) -> str:
        """How it stands to its model's other terms. Empty for a term by months."""
        if self.is_layer:
            return _("Its strikes are added to those of the term that applies.")
        if self.term.scope is None:
            return ""
        if self.term.scope.by is By.FIRST_MONTHLIES:
            return _("It goes before the terms by months. A weekly without a term of its own has the front monthly’s.")
        if self.term.scope.by is By.WEEKLIES:
            return _("It goes before the terms by months.")
        return _("It goes before every term that does not go by days.")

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
    """In the order in which they apply, and then the layers."""
    other = other or model
    prior = _same_expiries(model.prior_terms, other.prior_terms, are_layers=False)
    prior.sort(key=lambda pair: pair.term.scope.rank if pair.term.scope else ())
    in_words = other_expiries if prior else term_range
    limits = sorted({term.months for term in (*model.terms, *other.terms) if term.months})
    by_months = [
        TermPair(in_words(above, up_to), model.term_up_to(up_to), other.term_up_to(up_to))
        for above, up_to in pairwise([None, *limits, None])
    ]
    return [*prior, *by_months, *_same_expiries(model.layers, other.layers, are_layers=True)]


def _same_expiries(terms: Sequence[Term], others: Sequence[Term], *, are_layers: bool) -> list[TermPair]:
    own = {term.key: term for term in terms}
    theirs = {term.key: term for term in others}
    return [
        TermPair(
            name=scope_name(term, is_layer=are_layers),
            term=term,
            other=theirs.get(key, term),
            is_layer=are_layers,
            is_added=key not in theirs,
            is_dropped=key not in own,
        )
        for key, term in (theirs | own).items()
    ]
