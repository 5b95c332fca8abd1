"""The engine's terms and refusals in the reader's language."""

from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.models import Term as StoredTerm
from refdata.notation import show_date, show_number
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.ladders import StrikeModel, Term


def explain_error(error: RuleError) -> str:
    return _(error.template) % {k: show_date(v) if isinstance(v, date) else v for k, v in error.values.items()}


def term_range(above: int | None, up_to: int | None) -> str:
    """Such as "more than 3 and up to 12 months"."""
    values = {"above": above, "up_to": up_to}
    if up_to is not None:
        if above is None:
            return ngettext("up to %(up_to)s month", "up to %(up_to)s months", up_to) % values
        return _("more than %(above)s and up to %(up_to)s months") % values
    if above is None:
        return _("all terms")
    return ngettext("more than %(above)s month", "more than %(above)s months", above) % values


def other_expiries(above: int | None, up_to: int | None) -> str:
    """As `term_range`, where terms with a scope go first."""
    if above is None and up_to is None:
        return _("all other expiries")
    return _("other expiries, %(range)s") % {"range": term_range(above, up_to)}


def scope_name(term: Term, *, is_layer: bool) -> str:
    """For a layer or a term with a scope, whose name owes nothing to its neighbours."""
    stated = {"months": term.months, "is_layer": is_layer, "first_day_only": term.first_day_only}
    scope = {"applies_to": term.scope.by.value, "number": term.scope.number} if term.scope else {}
    return StoredTerm.heading(stated | scope)


def term_name(model: StrikeModel, term: Term) -> str:
    if term not in model.terms:
        return scope_name(term, is_layer=term not in model.prior_terms)
    limits = [None, *(each.months for each in model.terms)]
    in_words = other_expiries if model.prior_terms else term_range
    return in_words(limits[model.terms.index(term)], term.months)


def terms_name(live: LiveExpiry) -> str:
    """An expiry's term, and whether layers add to it."""
    name = term_name(live.model, live.term)
    if not live.layers:
        return name
    message = ngettext("%(term)s, with %(count)s layer", "%(term)s, with %(count)s layers", len(live.layers))
    return message % {"term": name, "count": len(live.layers)}


def extent_in_words(term: Term) -> str:
    """How far a term's ladder goes, in a sentence."""
    if term.reach is None:
        side = term.strikes_each_side
        return _("%(total)s strikes: %(side)s on each side of the money.") % {"total": 2 * side + 1, "side": side}
    values = {"percent": show_number(term.reach.percent)}
    if term.reach.is_inward:
        return _("Every strike within %(percent)s%% of the price.") % values
    return _("%(percent)s%% on each side of the price, up to the first strike at or beyond each limit.") % values


def extent_in_short(term: Term) -> str:
    """The number of strikes, or the reach."""
    if term.reach is None:
        return str(2 * term.strikes_each_side + 1)
    values = {"percent": show_number(term.reach.percent)}
    return (_("within ±%(percent)s%%") if term.reach.is_inward else _("covering ±%(percent)s%%")) % values
