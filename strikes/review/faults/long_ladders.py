"""A reach in percent that gives too many strikes at the last stored price of a product on its model."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from refdata.hooks import Problem
from refdata.notation import name_some
from refdata.records import kinds
from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry, ProductRules
from strikes.engine.strike_models.ladders import Term
from strikes.explaining.rule_words import explain_error
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Underlying, underlying_of
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today
from strikes.rules.stated_rules import term_of

#: A model's code, and one of its terms.
_ModelTerm = tuple[str, Term]


def problems(old: Rulebook, new: Rulebook) -> Iterator[Problem]:
    """Only for the terms that are new to a product, so a price that has risen since blocks no other request."""
    models = new.state[kinds.STRIKE_MODELS]
    if not any(term["reach_percent"] for model in models.values() for term in model["terms"]):
        return
    users = _new_users(old, new)
    quotes = prices_for(new, set().union(*users.values()), today() + ONE_DAY)
    for (code, term), underlyings in users.items():
        errors = {}
        for underlying in sorted(underlyings & quotes.keys()):
            try:
                term.ladder(quotes[underlying].price)
            except RuleError as error:
                errors[str(underlying)] = explain_error(error)
        if errors:
            index = [term_of(each) for each in models[code]["terms"]].index(term)
            message = f"{next(iter(errors.values()))} ({name_some(list(errors))})"
            yield Problem(kinds.STRIKE_MODELS, code, ("terms", index, "reach_percent"), message)


def _new_users(old: Rulebook, new: Rulebook) -> dict[_ModelTerm, set[Underlying]]:
    users = defaultdict(set)
    for profile, products in new.by_profile.items():
        rules = new.rules_of(profile)
        terms = _terms_with_a_reach(rules)
        for product in products if terms else ():
            known = _terms_with_a_reach(old.rules(product)) if product in old.products else []
            for term in terms:
                if term not in known:
                    users[term].add(Underlying(product))
                    users[term].update(underlying_of(product, live.expiry) for live in _listed(rules))
    return users


def _terms_with_a_reach(rules: ProductRules) -> list[_ModelTerm]:
    """Of the models that the product's expiries have today or will get."""
    has_one = any(term.reach for model in rules.timeline.models for term in model.all_terms)
    if not has_one or rules.is_retired(today()):
        return []
    models = [rules.timeline.in_force(today()), *(live.model for live in _listed(rules))]
    models += [each.model for each in rules.timeline.conversions if each.effective_date > today()]
    return [(model.code, term) for model in dict.fromkeys(models) for term in model.all_terms if term.reach]


def _listed(rules: ProductRules) -> list[LiveExpiry]:
    with suppress(RuleError):
        return rules.on(rules.expiries.exchange.on_or_after(today()))
    return []
