"""What the review checks, says and warns of about a corporate action."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from refdata.hooks import MissingValue, SeriesEffect
from refdata.models.base import Document
from refdata.models.corporate_actions import proposed_size_decimals
from refdata.notation import name_some, show_date, show_number
from refdata.records import kinds
from refdata.records.state import State
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Family
from strikes.engine.products import ProductRules
from strikes.explaining import action_words
from strikes.explaining.rule_words import explain_error
from strikes.models import AppliedRecord
from strikes.prices.r_factors import Action, terms_of
from strikes.review.action_plans import Plan, plan
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook


def with_size_decimals(before: Document | None, after: Document) -> Document:
    """They depend on the product's order of rounding, so they stay open for a product that is only drafted."""
    product = snapshot.current().products.get(after["product"])
    if after["size_decimals"] is not None or product is None:
        return after
    ex_date = date.fromisoformat(after["ex_date"])
    return after | {"size_decimals": proposed_size_decimals(ex_date, rounds_size_first=bool(product["rounding"]))}


def faults(book: Rulebook, rules: ProductRules, record: Document) -> Iterator[tuple[str, str]]:
    ex_date = date.fromisoformat(record["ex_date"])
    expiries = rules.expiries
    try:
        if expiries.family is not Family.EQUITY:
            yield "product", _("Only options on shares are adjusted.")
        elif not expiries.exchange.is_open(ex_date):
            yield "ex_date", _("The exchange is closed on %(day)s.") % {"day": show_date(ex_date)}
        elif not expiries.is_listed(ex_date):
            yield "ex_date", _("The product is not listed on %(day)s.") % {"day": show_date(ex_date)}
        elif not Action.of(book, record).applied():
            plan(book, record)
    except RuleError as error:
        yield "ex_date" if error.parameter == "date" else error.parameter, explain_error(error)


def series_effects(found: Plan) -> Iterator[SeriesEffect]:
    by_expiry = defaultdict(list)
    for step in found.steps:
        by_expiry[step.expiry, step.week].append((step.after or step.before).strike)
    for (expiry, week), strikes in by_expiry.items():
        yield SeriesEffect(found.action.product, expiry, week or None, "adjusted", tuple(strikes), found.action.ex_date)


def warnings(book: Rulebook, found: Plan) -> Iterator[str]:
    action = found.action
    values: dict[str, object] = {"product": action.product, "day": show_date(action.ex_date)}
    for strike, expiries in found.collisions.items():
        message = _(
            "%(product)s: strikes collide. Several series get the strike %(strike)s and the same version, "
            "and stay separate series. Expiries: %(expiries)s."
        )
        shown = {
            "strike": show_number(strike, action.strike_decimals),
            "expiries": name_some([*map(show_date, expiries)]),
        }
        yield message % (values | shown)
    if any(step.before.size is None for step in found.steps):
        message = _("%(product)s states no contract size, so its adjusted series will have none. Give it one first.")
        yield MissingValue.of(message % values, product=action.product, field="contract_size")
    if found.run_already:
        message = _(
            "%(product)s has been run for %(reached)s, so this is a correction. The next run adjusts the %(count)s "
            "series from before %(day)s, and earlier days keep showing them unadjusted. The %(since)s series listed "
            "since then stay as they are: withdraw those that followed from the old price."
        )
        counts = {"reached": show_date(found.run_already), "count": len(found.steps), "since": found.listed_since}
        yield message % (values | counts)
    applied = AppliedRecord.objects.filter(kind=kinds.WITHDRAWALS, product=action.product).values_list(
        "code", flat=True
    )
    for day, withdrawal in book.dated_records(kinds.WITHDRAWALS, action.product):
        if day > action.ex_date and withdrawal["strikes"] and withdrawal["code"] not in applied:
            message = _("%(record)s names strikes, and comes after the ex-date. Check that it means the new ones.")
            yield message % {"record": kinds.title(kinds.WITHDRAWALS, withdrawal["code"])}


@dataclass(frozen=True)
class Shown:
    """A plan with its words."""

    plan: Plan
    title: str
    working: str

    @property
    def rounding(self) -> str:
        """Nothing where strike and size each follow from R."""
        action = self.plan.action
        if not action.rounds_size_first:
            return ""
        return action_words.size_first_in_words(action.size_decimals, action.strike_decimals)


def shown(before: State, after: Rulebook) -> Iterator[Shown]:
    """The actions that a request adds or changes, as long as no run has applied them."""
    for code, record in after.state[kinds.CORPORATE_ACTIONS].items():
        if record == before[kinds.CORPORATE_ACTIONS].get(code) or Action.of(after, record).applied():
            continue
        try:
            found = plan(after, record)
        except RuleError:  # An approved action can have become impossible since. The run reports that.
            continue
        working = action_words.working(found.action.terms, None, None)
        if found.adjustment:
            working = action_words.working(found.action.terms, found.adjustment.closing_price, found.adjustment.r)
        title = action_words.described(found.action.terms, after.products[record["product"]]["currency"])
        yield Shown(plan=found, title=title, working=working)


def action_in_words(action: Document, currency: str = "") -> str:
    terms = terms_of(action)
    if action["r_factor"]:
        return f"{action_words.described(terms)}: R = {show_number(action['r_factor'])}"
    return action_words.described(terms, currency)
