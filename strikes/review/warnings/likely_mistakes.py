"""What is allowed but looks like a slip. Real circulars must raise none of these, or nobody will read them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.notation import name_some, show_date, show_number
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.effective_dates import Dated, new_days
from refdata.records.state import State
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.warnings.doubtful_actions import of_actions
from strikes.review.warnings.doubtful_requests import of_requests
from strikes.review.warnings.doubtful_reversals import of_reversals
from strikes.review.warnings.intervals import of_intervals
from strikes.review.warnings.newcomers import of_newcomers
from strikes.review.warnings.short_calendars import of_short_calendars
from strikes.review.warnings.stored_market import product_states
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today
from strikes.rules.stated_rules import day_rule_of

_FAR_AHEAD = timedelta(days=2 * 365)
_FAR_APART = timedelta(days=300)
_MANY_HOLIDAYS = 5
_SIZE_FACTOR = 5


def likely_mistakes(before: State, after: State, changes: Sequence[Change]) -> list[str]:
    old, new = old_and_new(before, after)
    return [
        *of_intervals(old, new),
        *_of_dates(new, changes),
        *of_short_calendars(old, new, changes),
        *_of_new_products(changes),
        *of_newcomers(old, changes),
        *_of_isins(new, changes),
        *_of_holidays(changes),
        *_of_contract_sizes(old, changes),
        *_of_other_cycles(old, new, changes),
        *of_reversals(old, new, changes),
        *_of_actions_and_requests(new, changes),
    ]


def _of_actions_and_requests(book: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    """These are held against their products' prices and series."""
    products = set()
    for change in changes:
        if change.kind in (kinds.CORPORATE_ACTIONS, kinds.EXTRA_STRIKES) and change.after:
            products.add(change.after["product"])
    if products:
        states = product_states(book, sorted(products))
        yield from of_actions(book, changes, states)
        yield from of_requests(book, changes, states)


def _of_dates(book: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    """One warning for each day."""
    by_day = defaultdict(list)
    for each in new_days(changes):
        by_day[each.day].append(each.title)
    compared = {each.day for each in _comparable_days(changes) if each.day <= today() + _FAR_AHEAD}
    for day, titles in sorted(by_day.items()):
        others = compared - {day}
        if not _is_in_a_calendar(book, day):
            message = _("%(day)s lies outside the exchange's calendar: %(records)s.")
        elif day > today() + _FAR_AHEAD:
            message = _("%(day)s is more than two years ahead: %(records)s.")
        elif day in compared and others and all(abs(day - other) > _FAR_APART for other in others):
            message = _("%(day)s is far from the request's other dates: %(records)s.")
        else:
            continue
        yield message % {"day": show_date(day), "records": name_some(titles, 5)}


def _comparable_days(changes: Sequence[Change]) -> Iterator[Dated]:
    """A new product brings its whole history, whose dates are rightly far apart. Nobody typed an announcement."""
    added = {change.code for change in changes if change.kind == kinds.PRODUCTS and change.before is None}
    for change in changes:
        product = change.code if change.kind == kinds.PRODUCTS else (change.after or {}).get("product")
        if product not in added and not kinds.DECLARED[change.kind].announced_on:
            yield from new_days([change])


def _is_in_a_calendar(book: Rulebook, day: date) -> bool:
    if not book.state[kinds.CYCLES]:
        return True
    return any(calendar.first_year <= day.year <= calendar.last_year for calendar in book.trading_calendars)


def _of_new_products(changes: Sequence[Change]) -> Iterator[str]:
    undated = [
        change.code
        for change in changes
        if change.kind == kinds.PRODUCTS and change.before is None and change.after and not change.after["listed_from"]
    ]
    if undated:
        message = _("These new products have no “listed from”, so they get expiries in all past years: %(codes)s.")
        yield message % {"codes": name_some(undated)}


def _of_isins(book: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    given = set()
    for change in changes:
        isin = (change.after or {}).get("underlying_isin")
        if isin and isin != (change.before or {}).get("underlying_isin"):
            given.add(isin)
    if not given:
        return
    users = defaultdict(set)
    for product in (*book.amended.all_on(today()), *book.amended.all_on(date.max)):
        if (product["retired_on"] or "9") > today().isoformat():
            users[product["underlying_isin"]].add(product["code"])
    for isin in sorted(given):
        if len(users[isin]) > 1:
            message = _("The ISIN %(isin)s is used by several products: %(codes)s.")
            yield message % {"isin": isin, "codes": name_some(sorted(users[isin]))}


def _of_holidays(changes: Sequence[Change]) -> Iterator[str]:
    """Years that a calendar gains don't count."""
    for change in changes:
        if change.kind == kinds.CALENDARS and change.before and change.after:
            was, now = ({each["date"] for each in side["holidays"]} for side in (change.before, change.after))
            years = range(change.before["first_year"], change.before["last_year"] + 1)
            changed = sorted(day for day in map(date.fromisoformat, was ^ now) if day.year in years)
            far_ahead = [show_date(day) for day in changed if day > today() + _FAR_AHEAD]
            if len(changed) > _MANY_HOLIDAYS:
                message = _("Calendar %(code)s gains or loses %(count)s holidays at once.")
                yield message % {"code": change.code, "count": len(changed)}
            elif far_ahead:
                message = _("%(day)s is more than two years ahead: %(records)s.")
                yield message % {"day": ", ".join(far_ahead), "records": kinds.title(change.kind, change.code)}


def _of_contract_sizes(old: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    by_step = defaultdict(list)
    for change in changes:
        record = change.after
        if change.kind not in (kinds.PRODUCTS, kinds.AMENDMENTS) or not record or not record["contract_size"]:
            continue
        code = record.get("product", change.code)
        if code not in old.products:
            continue
        so_far = old.products[code]
        if change.kind == kinds.AMENDMENTS:
            so_far = old.amended.on(code, date.fromisoformat(record["effective_date"]))
        now = Decimal(record["contract_size"])
        was = Decimal(so_far["contract_size"] or now)
        if max(was, now) > _SIZE_FACTOR * min(was, now):
            by_step[was, now].append(code)
    for (was, now), codes in by_step.items():
        message = _("The contract size %(now)s is far from the %(was)s that it replaces: %(codes)s.")
        yield message % {"was": show_number(was), "now": show_number(now), "codes": name_some(codes)}


def _of_other_cycles(old: Rulebook, new: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    """Whoever only wants another maximum term can overlook what else a cycle decides."""

    def character(book: Rulebook, cycle: str) -> object:
        record = book.state[kinds.CYCLES][cycle]
        return bool(record["lepo_expiries"] or record["front_lepo"]), record["ends_on"], day_rule_of(record)

    products = set()
    for change in changes:
        if change.kind in (kinds.PRODUCTS, kinds.AMENDMENTS) and change.after and change.after["cycle"]:
            code = change.after.get("product", change.code)
            if code not in old.products or change.after["cycle"] == (change.before or {}).get("cycle"):
                continue
            if character(old, old.products[code]["cycle"]) != character(new, change.after["cycle"]):
                products.add(code)
    if products:
        message = _("The new cycle also changes the LEPOs or the last trading day of these products: %(codes)s.")
        yield message % {"codes": name_some(sorted(products))}
