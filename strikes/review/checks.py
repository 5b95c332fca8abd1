"""Faults in reference data that show only when the rules are applied."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata import kinds
from refdata.changes.validation import used_after_retirement
from refdata.documents import Change
from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.notation import name_some, show_date, show_number
from refdata.state import State
from strikes.engine.errors import RuleError
from strikes.engine.expiries import WEEKS
from strikes.engine.products import ProductRules
from strikes.models import Chain, SettlementPrice
from strikes.rulebook import Rulebook, decimals_needed, expiry_key, optional_date
from strikes.wording import explain_error

MONTHLY_REACH, WEEKLY_REACH = timedelta(days=21), timedelta(days=7)
Faults = Iterator[tuple[str, str]]


def problems(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    book = Rulebook(state)
    yield from _model_problems(book, changes)
    # Requests for extra strikes are checked once: what they listed stays listed, whatever changes later.
    extra = [change.after for change in changes if change.kind == kinds.EXTRA_STRIKES and change.after]
    for kind, records, check in (
        (kinds.OVERRIDES, state[kinds.OVERRIDES].values(), _override_faults),
        (kinds.EXTRA_STRIKES, extra, _extra_strike_faults),
    ):
        for record in records:
            try:
                faults = list(check(book.rules(record["product"]), record))
            except RuleError as error:
                faults = [("contract_month", explain_error(error))]
            yield from (Problem(kind, record["code"], (name,), message) for name, message in faults)
    for code in (change.code for change in changes if change.kind == kinds.PRODUCTS and change.after is None):
        if Chain.objects.filter(product=code).exists() or SettlementPrice.objects.filter(product=code).exists():
            yield Problem(kinds.PRODUCTS, code, (), _("It has prices or listed series. Retire it by a date instead."))


def _model_problems(book: Rulebook, changes: Sequence[Change]) -> Iterator[Problem]:
    too_fine: dict[tuple[str, int], list[str]] = defaultdict(list)
    outlived: dict[str, list[str]] = defaultdict(list)
    records = book.state[kinds.STRIKE_MODELS]
    for profile, products in book.by_profile.items():
        rules = book.rules_of(profile)
        for code, until in _models_in_use(rules).items():
            if decimals_needed(book.model(code)) > rules.strike_decimals:
                too_fine[code, rules.strike_decimals] += products
            retired = optional_date(records[code]["retired_on"])
            if retired and retired < until:
                outlived[code] += products
    changed = {change.code for change in changes if change.kind == kinds.PRODUCTS}
    for (code, has), products in too_fine.items():
        message = _("Strikes of model %(model)s need %(needed)s decimals, but the product has only %(has)s.")
        message %= {"model": code, "needed": decimals_needed(book.model(code)), "has": has}
        for product in sorted(changed.intersection(products)) or [name_some(sorted(products), 5)]:
            yield Problem(kinds.PRODUCTS, product, ("strike_decimals",), message)
    for code, products in outlived.items():
        yield from used_after_retirement(records[code], kinds.STRIKE_MODELS, kinds.PRODUCTS, products, "code", changes)


def _models_in_use(rules: ProductRules) -> dict[str, date]:
    """Each model's code, with the day on which the product last converts from it or is retired."""
    timeline, retired = rules.timeline, rules.expiries.retired_on or date.max
    ends = [*(conversion.effective_date for conversion in timeline.conversions), date.max]
    return {model.code: min(end, retired) for model, end in zip(timeline.models, ends, strict=True)}


def _override_faults(rules: ProductRules, record: Document) -> Faults:
    expiries, (month, week) = rules.expiries, expiry_key(record)
    day = date.fromisoformat(record["last_trading_date"])
    others = {key: value for key, value in expiries.overrides.items() if key != (month, week)}
    usual = replace(expiries, overrides=others).last_day(month, week)
    if usual is None:
        yield "week", _("The product has no such weekly expiry.")
    elif not expiries.exchange.is_open(day):
        yield "last_trading_date", _("The exchange is closed on %(day)s.") % {"day": show_date(day)}
    elif abs(day - usual.day) > (reach := WEEKLY_REACH if week else MONTHLY_REACH):
        message = _("By the rule this expiry ends on %(day)s. An override can move it by %(days)s days at most.")
        yield "last_trading_date", message % {"day": show_date(usual.day), "days": reach.days}
    elif not _keeps_its_place(rules, record, day):
        yield "last_trading_date", _("This date would meet or pass that of another expiry.")


def _keeps_its_place(rules: ProductRules, record: Document, day: date) -> bool:
    month, week = expiry_key(record)
    last_day = rules.expiries.last_day
    if week is None:
        earlier, later = last_day(month - 1, None), last_day(month + 1, None)
        return bool(earlier and later and earlier.day < day < later.day)
    near = [(month + offset, other) for offset in (-1, 0, 1) for other in (None, *WEEKS)]
    return all(last.day != day for key in near if key != (month, week) and (last := last_day(*key)))


def _extra_strike_faults(rules: ProductRules, record: Document) -> Faults:
    if (expiry := rules.expiries.expiry(*expiry_key(record))) is None:
        yield "contract_month", _("The product has no such expiry.")
        return
    if (optional_date(record["from_date"]) or date.min) > expiry.last_trading_day:
        yield "from_date", _("The expiry ends on %(day)s.") % {"day": show_date(expiry.last_trading_day)}
    terms = rules.terms_so_far(expiry, expiry.last_trading_day)
    if stray := [s for s in record["strikes"].split() if not any(Decimal(s) in term.grid for term in terms)]:
        message = _("These strikes are on no grid that the expiry has in its life: %(strikes)s.")
        yield "strikes", message % {"strikes": " ".join(map(show_number, stray))}
