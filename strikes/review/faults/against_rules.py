"""Faults in reference data that show only when the rules are applied."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _

from refdata.changes.checks.validation import used_after_retirement
from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.models.day_rules import Weekday
from refdata.notation import name_some, show_date, show_number
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State, overlay
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryRules
from strikes.engine.expiring.last_trading_days import last_day_to_move
from strikes.engine.products import ProductRules
from strikes.explaining.rule_words import explain_error
from strikes.review import corporate_actions
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.faults import against_series, long_ladders
from strikes.rules.rulebook import Profile, Rulebook, decimals_needed, expiry_key, optional_date
from strikes.rules.snapshot import today
from strikes.rules.weekly_names import weekday_text
from strikes.series.last_runs import last_run_day

MONTHLY_REACH, WEEKLY_REACH = timedelta(days=21), timedelta(days=7)
Faults = Iterator[tuple[str, str]]


def problems(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    before = overlay(state, changes, undo=True)
    old, book = old_and_new(before, state)
    yield from _model_problems(book, changes)
    yield from _models_still_listed(old, book, changes)
    yield from long_ladders.problems(old, book)
    for record in state[kinds.OVERRIDES].values():
        yield from _record_problems(book, kinds.OVERRIDES, record, _override_faults)
    # Requests for extra strikes are checked once: what they listed stays listed, whatever changes later.
    for change in changes:
        if change.kind == kinds.EXTRA_STRIKES and change.after:
            check = partial(_extra_strike_faults, before=change.before)
            yield from _record_problems(book, change.kind, change.after, check)
        if change.kind == kinds.CORPORATE_ACTIONS and change.after:
            yield from _record_problems(book, change.kind, change.after, partial(corporate_actions.faults, book))
    yield from against_series.problems(before, state, changes)


def _record_problems(
    book: Rulebook, kind: str, record: Document, check: Callable[[ProductRules, Document], Faults]
) -> Iterator[Problem]:
    try:
        faults = list(check(book.rules(record["product"]), record))
    except RuleError as error:
        faults = [("contract_month", explain_error(error))]
    for name, message in faults:
        yield Problem(kind, record["code"], (name,), message)


def _model_problems(book: Rulebook, changes: Sequence[Change]) -> Iterator[Problem]:
    too_fine: dict[tuple[str, int], list[str]] = defaultdict(list)
    outlived: dict[str, list[str]] = defaultdict(list)
    records = book.state[kinds.STRIKE_MODELS]
    needed = {code: decimals_needed(book.model(code)) for code in records}
    alike: dict[Profile, list[str]] = defaultdict(list)
    for profile, products in book.by_profile.items():
        alike[profile.always_listed] += products
    for profile, products in alike.items():
        rules = book.rules_of(profile)
        for code, until in _models_in_use(rules).items():
            if needed[code] > rules.strike_decimals:
                too_fine[code, rules.strike_decimals] += products
            retired = optional_date(records[code]["retired_on"])
            if retired and retired < until:
                outlived[code] += products
    changed = {change.code for change in changes if change.kind == kinds.PRODUCTS}
    for (code, has), products in too_fine.items():
        message = _("Strikes of model %(model)s need %(needed)s decimals, but the product has only %(has)s.")
        message %= {"model": code, "needed": needed[code], "has": has}
        for product in sorted(changed.intersection(products)) or [name_some(sorted(products), 5)]:
            yield Problem(kinds.PRODUCTS, product, ("strike_decimals",), message)
    for code, products in outlived.items():
        yield from used_after_retirement(records[code], kinds.STRIKE_MODELS, kinds.PRODUCTS, products, "code", changes)


def _models_in_use(rules: ProductRules) -> dict[str, date]:
    """Each model's code, with the day on which the product last converts from it or is retired."""
    timeline, retired = rules.timeline, rules.expiries.retired_on or date.max
    retired = min(retired, rules.expiries.no_new_expiries_from or date.max)
    ends = [*(conversion.effective_date for conversion in timeline.conversions), date.max]
    return {model.code: min(end, retired) for model, end in zip(timeline.models, ends, strict=True)}


def _models_still_listed(old: Rulebook, new: Rulebook, changes: Sequence[Change]) -> Iterator[Problem]:
    """A model is in use until the last expiry on it has ended. What was approved before is not questioned."""
    for code, model in new.state[kinds.STRIKE_MODELS].items():
        retired_on = optional_date(model["retired_on"])
        if retired_on is None or not changes:
            continue
        users = _last_days_on_model(new, code, retired_on)
        was = old.state[kinds.STRIKE_MODELS].get(code)
        if users and was and was["retired_on"] == model["retired_on"]:
            known = _last_days_on_model(old, code, retired_on)
            users = {product: day for product, day in users.items() if product not in known}
        if users:
            message = _("Listed expiries are on this model until %(day)s, so retire it after that day. (%(products)s)")
            values = {"day": show_date(max(users.values())), "products": name_some(sorted(users))}
            yield Problem(kinds.STRIKE_MODELS, code, ("retired_on",), message % values)


def _last_days_on_model(book: Rulebook, model: str, day: date) -> dict[str, date]:
    """The products with an expiry that is on the model on a day, each with the day on which the last such ends."""
    found: dict[str, date] = {}
    for profile, products in book.by_profile.items():
        try:
            rules = book.rules_of(profile)
            if model not in (each.code for each in rules.timeline.models):
                continue
            listed = rules.on(rules.expiries.exchange.on_or_after(day))
        except (RuleError, KeyError):  # Nothing is listed that day; or a draft lacks a record that it will have.
            continue
        if ends := [live.expiry.last_trading_day for live in listed if live.model.code == model]:
            found |= dict.fromkeys(products, max(ends))
    return found


def _override_faults(rules: ProductRules, record: Document) -> Faults:
    expiries, (month, week) = rules.expiries, expiry_key(record)
    day = date.fromisoformat(record["last_trading_date"])
    announced_on = optional_date(record["announced_on"])
    then = expiries.known_on(announced_on or date.min)
    others = {key: value for key, value in then.overrides.items() if key != (month, week)}
    without = replace(then, overrides=others)
    usual = without.last_day(month, week)
    if usual is None:
        yield _other_weekday(expiries, record) or ("week", _("The product has no such weekly expiry."))
    elif not expiries.exchange.is_open(day):
        yield "last_trading_date", _("The exchange is closed on %(day)s.") % {"day": show_date(day)}
    elif abs(day - usual.day) > (reach := WEEKLY_REACH if week else MONTHLY_REACH):
        message = _("By the rule this expiry ends on %(day)s. An override can move it by %(days)s days at most.")
        yield "last_trading_date", message % {"day": show_date(usual.day), "days": reach.days}
    elif Month.of(day) > month + 1:
        yield "last_trading_date", _("An expiry cannot end later than in the month after its contract month.")
    elif announced_on and _is_announced_too_late(expiries, record, announced_on, usual.day):
        so_far = _day_so_far(record, usual.day)
        yield "announced_on", _("The expiry ends on %(day)s, before this is announced.") % {"day": show_date(so_far)}
    elif not _keeps_its_place(without, record, day):
        yield "last_trading_date", _("This date would meet or pass that of another expiry.")


def _other_weekday(expiries: ExpiryRules, record: Document) -> tuple[str, str] | None:
    """The fault of a record that names a weekly of a weekday on which the product has none."""
    has = {weekday_text(slot) or Weekday.FRIDAY for slot in expiries.weekly_slots}
    named = Weekday(record["weekday"] or Weekday.FRIDAY)
    if not record["week"] or not has or named in has:
        return None
    weekdays = ", ".join(str(weekday.label) for weekday in Weekday if weekday in has)
    message = _("The product has no %(named)s weeklies. Choose the weekday that it has: %(weekdays)s.")
    return "weekday", message % {"named": named.label, "weekdays": weekdays}


def _is_announced_too_late(expiries: ExpiryRules, override: Document, announced_on: date, usual: date) -> bool:
    if announced_on <= _day_so_far(override, usual):
        return False
    known = expiries.known_on(announced_on - timedelta(days=1)).last_day_once_listed(*expiry_key(override))
    return known is None or announced_on > last_day_to_move(known, expiries.exchange)


def _day_so_far(override: Document, usual: date) -> date:
    """The expiry's last trading day before the override's latest announcement."""
    earlier = sorted(override["earlier_dates"], key=lambda version: version["announced_on"] or "")
    return date.fromisoformat(earlier[-1]["last_trading_date"]) if earlier else usual


def _keeps_its_place(without: ExpiryRules, record: Document, day: date) -> bool:
    """By the rules without the override. With it, a weekly on whose day it falls would no longer be listed."""
    month, week = expiry_key(record)
    last_day = without.last_day
    if week is None:
        earlier, later = last_day(month - 1, None), last_day(month + 1, None)
        return bool(earlier and later and earlier.day < day < later.day)
    near = [(month + offset, other) for offset in (-1, 0, 1) for other in (None, *without.weekly_slots)]
    return all(last.day != day for key in near if key != (month, week) and (last := last_day(*key)))


def _extra_strike_faults(rules: ProductRules, record: Document, before: Document | None) -> Faults:
    if (expiry := rules.expiries.expiry(*expiry_key(record))) is None:
        yield _other_weekday(rules.expiries, record) or ("contract_month", _("The product has no such expiry."))
        return
    if (optional_date(record["from_date"]) or date.min) > expiry.last_trading_day:
        yield "from_date", _("The expiry ends on %(day)s.") % {"day": show_date(expiry.last_trading_day)}
    retired_on = rules.expiries.retired_on
    if retired_on and (optional_date(record["from_date"]) or date.min) >= retired_on:
        yield "from_date", _("The product is listed only before %(day)s.") % {"day": show_date(retired_on)}
    terms = rules.terms_so_far(expiry, expiry.last_trading_day)
    if stray := [s for s in record["strikes"].split() if not any(Decimal(s) in term.grid for term in terms)]:
        message = _("These strikes are on no grid that the expiry has in its life: %(strikes)s.")
        yield "strikes", message % {"strikes": " ".join(map(show_number, stray))}
    is_new = before is None or not set(record["strikes"].split()) <= set(before["strikes"].split())
    if is_new and _has_ended(expiry.last_trading_day, record):
        message = _("The expiry ended on %(day)s, so no run can list these strikes.")
        yield "contract_month", message % {"day": show_date(expiry.last_trading_day)}


def _has_ended(last_trading_day: date, record: Document) -> bool:
    """A past expiry is still open where past days are being run, and the product has not reached its end."""
    if last_trading_day >= today():
        return False
    reached = last_run_day(record["product"])
    if reached is None:
        return record["from_date"] is None
    return reached >= last_trading_day
