"""What a checker was shown about each product, in a form that can be compared from one revision to another.

It holds the rules that the change replaces and those that it brings, and nothing that is the same on both sides. So an
approval in between alters it only if it bears on this change.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from datetime import date
from functools import cache

from refdata.hooks import Effect
from refdata.records import kinds
from refdata.records.state import State
from strikes.engine.days.calendars import Calendar
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import ExpiryKey, ExpiryRules
from strikes.engine.products import LiveExpiry, ProductRules
from strikes.engine.strike_models.conversions import ModelTimeline
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.comparing.stand_ins import StandIns
from strikes.rules.rulebook import Profile


def outline(before: State, after: State, effects: Sequence[Effect]) -> dict[str, list[object]]:
    old, new = old_and_new(before, after)
    stand_ins = StandIns(old, new)

    @cache
    def changed(was: Profile, now: Profile, first_day: date | None) -> object:
        return _changed(old.rules_of(was), new.rules_of(now), first_day)

    found: dict[str, list[object]] = {}
    for effect in effects:
        for product in effect.products:
            entries = found.setdefault(product, [])
            entries.append((effect.action, effect.from_date, effect.ladders_from, effect.moved))
            if effect.action == "added":
                entries.append(_added(new.rules(product)))
            elif effect.action == "changed":
                entries.append(changed(*stand_ins.profiles(product), effect.ladders_from))
            elif effect.action == kinds.DECLARED[kinds.CORPORATE_ACTIONS].applied_as:
                entries.append(new.products[product]["rounding"])
    return found


def _added(rules: ProductRules) -> object:
    expiries = rules.expiries
    first_day = expiries.listed_from or date.min
    days = [first_day, *(day for day in _conversion_days(rules.timeline) if day > first_day)]
    models = _steps(days, lambda day: _model_on(rules.timeline, day))
    listing = (expiries.cycle, expiries.weekly_cycles, expiries.lepo_expiries, expiries.front_lepo)
    ending = (expiries.day_rule, expiries.days_early, expiries.exchange.code, expiries.home)
    return models, listing, ending


def _changed(old: ProductRules, new: ProductRules, first_day: date | None) -> object:
    def models(day: date) -> object:
        return _if_different(_model_on(old.timeline, day), _model_on(new.timeline, day))

    def expiry_rules(day: date) -> object:
        return _rule_differences(old.expiries.in_force(day), new.expiries.in_force(day))

    conversion_days = [date.min, *_conversion_days(old.timeline), *_conversion_days(new.timeline)]
    rule_days = [date.min, *old.expiries.change_days, *new.expiries.change_days]
    first_answer = _answer_differences(old, new, first_day) if first_day else None
    return _steps(conversion_days, models), _steps(rule_days, expiry_rules), first_answer


def _steps(days: Iterable[date], value_on: Callable[[date], object]) -> list[tuple[date, object]]:
    """The days on which the value changes, each with its new value."""
    steps: list[tuple[date, object]] = []
    for day in sorted(set(days)):
        value = value_on(day)
        if not steps or steps[-1][1] != value:
            steps.append((day, value))
    return steps


def _if_different(was: object, now: object) -> object:
    return None if was == now else (was, now)


def _conversion_days(timeline: ModelTimeline) -> list[date]:
    return [conversion.effective_date for conversion in timeline.conversions]


def _model_on(timeline: ModelTimeline, day: date) -> object:
    """The model of a new expiry, and that of the oldest, which differs if no conversion reaches existing ones."""
    return timeline.in_force(day), _reaching_model(timeline, day)


def _reaching_model(timeline: ModelTimeline, day: date) -> object:
    conversion = timeline.conversion_for(date.min, day)
    return conversion and conversion.model


def _rule_differences(old: ExpiryRules, new: ExpiryRules) -> dict[str, object]:
    found: dict[str, object] = {}
    for field in fields(ExpiryRules):
        was = getattr(old, field.name)
        now = getattr(new, field.name)
        if was == now or not field.compare:
            continue
        if isinstance(was, Calendar) and isinstance(now, Calendar):
            found[field.name] = (was.differing_days(now), _if_different(was.zone, now.zone))
        elif field.name == "home_days":
            found[field.name] = {home: was[home].differing_days(now[home]) for home in was.keys() & now.keys()}
        elif field.name == "overrides":
            found[field.name] = was.items() ^ now.items()
        else:
            found[field.name] = (was, now)
    return found


def _answer_differences(old: ProductRules, new: ProductRules, day: date) -> dict[ExpiryKey, object]:
    """The expiries that come, go or move on the first day that differs, with the ladders that they have."""
    before = _live(old, day)
    after = _live(new, day)
    found: dict[ExpiryKey, object] = {}
    for key in before.keys() ^ after.keys():
        live = before.get(key) or after[key]
        found[key] = (live.expiry.last_trading_day, live.terms)
    for key in before.keys() & after.keys():
        if moved := _if_different(before[key].expiry.last_trading_day, after[key].expiry.last_trading_day):
            found[key] = moved
    return found


def _live(rules: ProductRules, day: date) -> dict[ExpiryKey, LiveExpiry]:
    try:
        return {live.expiry.key: live for live in rules.on(day)}
    except RuleError:
        return {}
