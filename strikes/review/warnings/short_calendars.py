"""Products that a request leaves without ladders, because a calendar lacks a year that their expiries need."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext as _

from refdata.notation import name_some, show_date
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.engine.errors import RuleError
from strikes.engine.products import ProductRules
from strikes.explaining.rule_words import explain_error
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today

#: These can change a product's expiries and leave its profile as it is.
_SHARED_KINDS = (kinds.CALENDARS, kinds.CYCLES, kinds.WEEKLY_CYCLES, kinds.GROUPS)


def of_short_calendars(old: Rulebook, new: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    """One warning for each day and cause. A gap that is there without the request is not questioned."""
    changes_shared_rules = any(change.kind in _SHARED_KINDS for change in changes)
    by_gap = defaultdict(list)
    for profile, products in new.by_profile.items():
        touched = [
            code
            for code in products
            if changes_shared_rules or code not in old.products or old.profile(code) != profile
        ]
        if not touched:
            continue
        gaps = list(_gaps(new.rules_of(profile)))
        for code in touched:
            for day, cause in gaps:
                if code not in old.products or not _cause_of_gap(old.rules(code), day):
                    by_gap[day, cause].append(code)
                    break
    for (day, cause), codes in sorted(by_gap.items()):
        message = _("A calendar is too short, so these products have no ladders on %(day)s: %(codes)s. %(cause)s")
        yield message % {"day": show_date(day), "codes": name_some(sorted(codes)), "cause": cause}


def _gaps(rules: ProductRules) -> Iterator[tuple[date, str]]:
    """It asks for today or a later first day, and for each day after that from which other rules are in force."""
    first = max(today(), rules.expiries.first_day)
    later = {day for day in rules.expiries.change_days if day > first}
    for day in (first, *sorted(later)):
        if cause := _cause_of_gap(rules, day):
            yield day, cause


def _cause_of_gap(rules: ProductRules, day: date) -> str:
    """Empty unless a calendar keeps the rules from answering for this day, or for the next if it is closed."""
    if not rules.expiries.is_listed(day):
        return ""
    try:
        rules.trading_on(rules.expiries.exchange.on_or_after(day))
    except RuleError as error:
        if "calendar" in error.values:
            return explain_error(error)
    return ""
