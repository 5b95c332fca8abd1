"""The engine's terms and refusals in the reader's language."""

from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.notation import show_date
from strikes.engine.errors import RuleError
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


def term_name(model: StrikeModel, term: Term) -> str:
    limits = [None, *(each.months for each in model.terms)]
    return term_range(limits[model.terms.index(term)], term.months)
