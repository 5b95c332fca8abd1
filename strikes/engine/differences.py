"""From which day two versions of a product's rules give different answers.

The rules themselves show the days between which a difference is possible. Within those, the answers are compared on
each day on which either can change.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date, timedelta
from typing import NamedTuple

from strikes.engine.days.calendars import ONE_DAY, Calendar
from strikes.engine.days.months import Month, add_months
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry, ExpiryRules
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import ModelTimeline
from strikes.engine.strike_models.ladders import StrikeModel

#: A holiday or an override bears on no expiry that ends further from it than this.
REACH = timedelta(days=62)
#: The first difference from a day on. Products that differ only in their listing dates can share these.
Verdicts = dict[date, date | None]


class _Span(NamedTuple):
    first: date
    last: date = date.max


def first_ladder_difference(old: ProductRules, new: ProductRules, verdicts: Verdicts | None = None) -> date | None:
    """The first day whose expiries or ladders differ. Years that only `new` has a calendar for don't count."""
    spans = [*_model_spans(old, new), *_expiry_spans(old.expiries, new.expiries)]
    if not spans:
        return None
    walk = _Walk(old, new, last_day=max(span.last for span in spans))
    return walk.first_difference(min(span.first for span in spans), {} if verdicts is None else verdicts)


def first_model_difference(old: ProductRules, new: ProductRules) -> date | None:
    """The first conversion date from which new expiries get another model, which can precede any new expiry."""
    days = sorted({conversion.effective_date for rules in (old, new) for conversion in rules.timeline.conversions})
    return next((day for day in days if old.timeline.in_force(day).code != new.timeline.in_force(day).code), None)


def _model_spans(old: ProductRules, new: ProductRules) -> Iterator[_Span]:
    if old.strike_decimals != new.strike_decimals:
        yield _Span(date.min)
    if old.timeline == new.timeline:
        return
    first_day = min(old.expiries.listed_from or date.min, new.expiries.listed_from or date.min)
    was = _real_conversions(old.timeline, first_day)
    now = _real_conversions(new.timeline, first_day)
    if days := [day for day in was.keys() | now.keys() if was.get(day) != now.get(day)]:
        yield _Span(min(days))


def _real_conversions(timeline: ModelTimeline, first_day: date) -> dict[date, tuple[StrikeModel, bool]]:
    """The first model, and each conversion that changes something, with whether it reaches existing expiries."""
    current = timeline.in_force(first_day)
    found = {first_day: (current, False)}
    for each in timeline.conversions:
        if each.effective_date > first_day and (each.reaches_existing or each.model != current):
            current = each.model
            found[each.effective_date] = (current, each.reaches_existing)
    return found


def _expiry_spans(old: ExpiryRules, new: ExpiryRules) -> Iterator[_Span]:
    if old == new:
        return
    # A closure that is announced on its own day starts a phase only on the next exchange day.
    for day in old.exchange.differing_days(new.exchange):
        if old.exchange.first_year <= day.year <= old.exchange.last_year:
            yield _Span(day, day)
    starts = sorted({date.min, *old.change_days, *new.change_days})
    has_one_cycle = len({rules.in_force(day).cycle for rules in (old, new) for day in starts}) == 1
    for start in starts:
        for span in _plain_spans(old.in_force(start), new.in_force(start), has_one_cycle):
            yield _Span(max(start, span.first), span.last)


def _plain_spans(old: ExpiryRules, new: ExpiryRules, has_one_cycle: bool) -> Iterator[_Span]:
    """For rules that don't change. After another cycle, an expiry can be listed earlier than they would list it."""
    for name in (each.name for each in fields(ExpiryRules) if each.compare):
        was = getattr(old, name)
        now = getattr(new, name)
        if was == now:
            continue
        if name in ("retired_on", "weeklies_from", "no_new_expiries_from"):
            yield _Span(min(filter(None, (was, now))))
        elif name == "overrides":
            for (month, _week), day in was.items() ^ now.items():
                yield _span_around(old, new, day, has_one_cycle, [month])
        elif name == "home_days":
            for home in was.keys() & now.keys():
                yield from _calendar_spans(was[home], now[home], old, new, has_one_cycle)
        elif isinstance(was, Calendar) and isinstance(now, Calendar):
            yield from _calendar_spans(was, now, old, new, has_one_cycle)
        else:
            yield _Span(date.min)


def _calendar_spans(
    was: Calendar, now: Calendar, old: ExpiryRules, new: ExpiryRules, has_one_cycle: bool
) -> Iterator[_Span]:
    if now.zone != was.zone and old.close_of_trading:
        yield _Span(date.min)
    if now.first_year > was.first_year:
        yield _Span(date.min, date(now.first_year, 12, 31))
    if now.last_year < was.last_year:
        yield _Span(add_months(date(now.last_year, 1, 1), -old.cycle.span))
    for day in was.differing_days(now):
        if was.first_year <= day.year <= was.last_year:
            yield _span_around(old, new, day, has_one_cycle, [Month.of(day) + ahead for ahead in (-1, 0, 1)])


def _span_around(old: ExpiryRules, new: ExpiryRules, day: date, has_one_cycle: bool, months: list[Month]) -> _Span:
    """From the day, or from the first day of an expiry of these months that it moves."""
    first = day
    for month in months:
        for week in (None, *{*old.weekly_slots, *new.weekly_slots}):
            both = [_dated(old, month, week), _dated(new, month, week)]
            if len({expiry and expiry.last_trading_day for expiry in both}) > 1:
                listed = min(expiry.first_listed for expiry in both if expiry)
                first = min(first, listed if has_one_cycle else date.min)
    return _Span(first, day + REACH)


def _dated(rules: ExpiryRules, month: Month, week: int | None) -> Expiry | None:
    try:
        return rules.expiry(month, week)
    except RuleError:
        return None


@dataclass
class _Walk:
    old: ProductRules
    new: ProductRules
    last_day: date

    def __post_init__(self) -> None:
        self.both = (self.old.expiries, self.new.expiries)
        self.exchange = self.old.expiries.exchange
        self.first_day = min(rules.listed_from or date.min for rules in self.both)
        self.last_day = min(
            self.last_day,
            date(self.exchange.last_year, 12, 31),
            max(_end_of_life(rules) for rules in self.both),
        )
        self.fixed_days = self._fixed_days()

    def _fixed_days(self) -> set[date]:
        """The days on which an answer can change although no expiry has ended."""
        days: set[date | None] = set(self.exchange.differing_days(self.new.expiries.exchange))
        for rules in (self.old, self.new):
            expiries = rules.expiries
            days.update((expiries.listed_from, expiries.retired_on, expiries.weeklies_from, *expiries.change_days))
            days.update(conversion.effective_date for conversion in rules.timeline.conversions)
        return set(filter(None, days))

    def first_difference(self, start: date, verdicts: Verdicts) -> date | None:
        day = max(start, self.first_day, date(self.exchange.first_year, 1, 1))
        found = None
        shared_days = []
        while day <= self.last_day:
            differs, next_day, is_typical = self._compare(day)
            if is_typical and day in verdicts:
                found = verdicts[day]
                break
            if is_typical:
                shared_days.append(day)
            if differs:
                found = day
                break
            day = min([next_day, *(fixed for fixed in self.fixed_days if fixed > day)])
        verdicts.update(dict.fromkeys(shared_days, found))
        return found

    def _compare(self, day: date) -> tuple[bool, date, bool]:
        """Whether the answers differ, the next day to look at, and whether the listing date no longer shows."""
        try:
            was = _listed(self.old.expiries, day)
        except RuleError:  # There was no answer, so none changes.
            return False, (Month.of(day) + 1).day(1), False
        try:
            now = _listed(self.new.expiries, day)
        except RuleError:
            return bool(was), day + ONE_DAY, False
        if not was or not now:
            return was != now, day + ONE_DAY, False
        is_typical = all(expiry.first_listed > self.old.expiries.first_day for expiry in was)
        if self.old.strike_decimals != self.new.strike_decimals or _facts(was, day) != _facts(now, day):
            return True, day, is_typical
        next_days = [was[0].last_trading_day + ONE_DAY]
        next_days.extend(expiry.last_trading_day for expiry in was if expiry.week)  # Its successor may come then.
        for expiry in was:
            old_model = self.old.timeline.model_for(expiry.first_listed, day)
            new_model = self.new.timeline.model_for(expiry.first_listed, day)
            if old_model is new_model:
                continue
            if old_model.code != new_model.code:
                return True, day, is_typical
            if self.old.live(expiry, day, was).terms != self.new.live(expiry, day, was).terms:
                return True, day, is_typical
            next_days.extend(self.old.term_steps(expiry, (old_model, new_model)))
        next_days.extend(expiry.lepo_from for expiry in (*was, *now) if expiry.lepo_from)
        return False, min(each for each in next_days if each > day), is_typical


def _end_of_life(rules: ExpiryRules) -> date:
    end = rules.retired_on or date.max
    if rules.no_new_expiries_from is None:
        return end
    longest = max(rules.in_force(day).cycle.span for day in (date.min, *rules.change_days))
    return min(end, add_months(rules.no_new_expiries_from, longest + 12))  # A fifth week can be most of a year away.


def _listed(rules: ExpiryRules, day: date) -> list[Expiry]:
    """Nothing, on a day that is closed or outside the product's life."""
    if rules.is_listed(day) and rules.exchange.is_open(day):
        return rules.on(day)
    return []


def _facts(expiries: list[Expiry], day: date) -> list[tuple[object, ...]]:
    found: list[tuple[object, ...]] = []
    for expiry in expiries:
        has_lepo = expiry.lepo_from is not None and expiry.lepo_from <= day
        dates = (expiry.first_listed, expiry.last_trading_day, expiry.closes_at)
        found.append((expiry.key, expiry.underlying_month, dates, has_lepo))
    return found
