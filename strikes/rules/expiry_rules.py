"""A profile's expiry rules, with one phase for each amendment and announcement."""

from datetime import date, time
from typing import Protocol

from refdata.records import kinds
from refdata.records.state import State
from strikes.engine.days.calendars import Calendar
from strikes.engine.days.months import Month
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.expiries import ExpiryRules, Family
from strikes.engine.expiring.last_trading_days import DAY_AFTER
from strikes.engine.expiring.phases import Phase, changing
from strikes.engine.expiring.weeklies import WeeklyCycle
from strikes.rules.profiles import Profile
from strikes.rules.stated_rules import day_rule_of

DAYS_EARLY = {"": 0, "day_before": 1, "day_after": DAY_AFTER}
#: The kinds of record from which, with its profile, a product's expiries follow.
KINDS_READ = (kinds.CYCLES, kinds.WEEKLY_CYCLES, kinds.GROUPS, kinds.CALENDARS)


class Sources(Protocol):
    """What is needed of a rulebook."""

    state: State

    def cycle(self, code: str) -> Cycle: ...

    def weekly_cycles(self, cycle: str) -> tuple[WeeklyCycle, ...]: ...

    def announcement_days(self, calendar: str) -> list[date]: ...

    def calendar_as_known(self, codes: tuple[str, ...], day: date) -> Calendar: ...


def expiry_rules(book: Sources, profile: Profile) -> ExpiryRules:
    """For a profile without listing dates."""
    homes = _home_calendars(book, profile)
    days = {terms.day for terms in profile.amended} | {announced.day for announced in profile.announced}
    for terms in profile.all_terms:
        cycle = book.state[kinds.CYCLES][terms.cycle]
        for calendar in filter(None, (cycle["calendar"], cycle["second_calendar"], *homes)):
            days.update(book.announcement_days(calendar))
    later = [Phase(day, _in_force(book, profile, homes, day)) for day in sorted(days)]
    return changing(_in_force(book, profile, homes, date.min), later)


def _home_calendars(book: Sources, profile: Profile) -> list[str]:
    groups = [book.state[kinds.GROUPS][terms.group] for terms in profile.all_terms if terms.group]
    return sorted({group["calendar"] for group in groups if group["calendar"]})


def _in_force(book: Sources, profile: Profile, homes: list[str], day: date) -> ExpiryRules:
    terms = profile.terms_on(day)
    cycle = book.state[kinds.CYCLES][terms.cycle]
    group = book.state[kinds.GROUPS].get(terms.group or "", {})
    exchange = (cycle["calendar"],)
    joint = (*exchange, cycle["second_calendar"]) if cycle["second_calendar"] else exchange
    overrides = dict(profile.overrides)
    overrides |= {each.key: each.last_trading_day for each in profile.announced if each.day <= day}
    weekly_cycles = book.weekly_cycles(terms.cycle)
    # The weeklies that a cycle states are there from the start, unless the product says from when.
    weeklies_from = date.min if weekly_cycles else None
    return ExpiryRules(
        family=Family(cycle["family"]),
        cycle=book.cycle(terms.cycle),
        exchange=book.calendar_as_known(exchange, day),
        joint=book.calendar_as_known(joint, day),
        days_early=group["days_before_third_friday"] if group else DAYS_EARLY[cycle["ends_on"]],
        lepo_expiries=cycle["lepo_expiries"],
        weeklies_from=date.fromisoformat(profile.weeklies_from) if profile.weeklies_from else weeklies_from,
        close_of_trading=time.fromisoformat(terms.close_of_trading) if terms.close_of_trading else None,
        overrides=overrides,
        home=group.get("calendar"),
        home_days={home: book.calendar_as_known((*exchange, home), day) for home in homes},
        day_rule=day_rule_of(cycle),
        weekly_cycles=weekly_cycles,
        front_lepo=cycle["front_lepo"],
        first_month=Month.parse(profile.first_month) if profile.first_month else None,
    )
