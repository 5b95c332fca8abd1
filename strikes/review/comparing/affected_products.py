"""Which products a change affects, and from when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from refdata.hooks import Effect, MovedExpiry
from refdata.records import kinds
from refdata.records.products_in_force import stated
from refdata.records.reversals import due_date, reversals_by_action
from refdata.records.state import State
from strikes.engine.differences import Verdicts, first_ladder_difference, first_model_difference
from strikes.review.announcements import without_todays_news
from strikes.review.comparing.moved_expiries import MovedExpiries
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.comparing.stand_ins import StandIns
from strikes.rules.rulebook import Profile, optional_date
from strikes.series.last_runs import last_run_days


class _Outcome(NamedTuple):
    action: str
    from_date: date | None
    ladders_from: date | None
    moved: tuple[MovedExpiry, ...] = ()


def effects(before: State, after: State) -> list[Effect]:
    comparison = _Comparison(before, after)
    grouped: dict[_Outcome, list[str]] = defaultdict(list)
    for code in sorted(before[kinds.PRODUCTS].keys() | after[kinds.PRODUCTS].keys()):
        if outcome := comparison.of_product(code):
            grouped[outcome].append(code)
    found = [Effect(tuple(codes), *outcome) for outcome, codes in grouped.items()]
    found.extend(_dated_records(before, after))
    return sorted(found, key=lambda effect: (effect.from_date or date.max, effect.products))


class _Comparison:
    def __init__(self, before: State, after: State) -> None:
        self.old, self.new = old_and_new(before, after)
        self.moves = MovedExpiries(self.old, self.new)
        self.stand_ins = StandIns(self.old, self.new)
        self.outcomes: dict[tuple[Profile, Profile], _Outcome | None] = {}
        self.verdicts: dict[tuple[Profile, Profile], Verdicts] = defaultdict(dict)

    def of_product(self, code: str) -> _Outcome | None:
        if code not in self.old.products:
            return _Outcome("added", None, None)
        if code not in self.new.products:
            expiries = self.old.rules(code).expiries
            start = expiries.listed_from or date(expiries.exchange.first_year, 1, 1)
            return _Outcome("deleted", start, start)
        profiles = self.stand_ins.profiles(code)
        if profiles not in self.outcomes:
            self.outcomes[profiles] = self._changed(*profiles)
        return self.outcomes[profiles]

    def _changed(self, was: Profile, now: Profile) -> _Outcome | None:
        old = self.old.rules_of(was)
        new = self.new.rules_of(now)
        verdicts = None
        if was.listed_from == now.listed_from:
            verdicts = self.verdicts[was.always_listed, now.always_listed]
        ladders_from = first_ladder_difference(old, new, verdicts)
        days = list(filter(None, (ladders_from, first_model_difference(old, new))))
        if not days:
            return None
        return _Outcome("changed", min(days), ladders_from, self.moves.of_profiles(was, now))


def _dated_records(before: State, after: State) -> Iterator[Effect]:
    """A withdrawal that is deleted was never applied, but an amendment that is deleted has given answers."""
    by_day: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    reversals = reversals_by_action(after)
    for action, kind in kinds.APPLIED_AS.items():
        for code, record in (before[kind.name] | after[kind.name]).items():
            day = record[kind.takes_effect_on]
            if code not in after[kind.name]:
                by_day["cancelled", day].add(record["product"])
            elif record != before[kind.name].get(code):
                is_action = kind.name == kinds.CORPORATE_ACTIONS
                by_day[action, due_date(record, reversals) if is_action else day].add(record["product"])
    for code, request in after[kinds.EXTRA_STRIKES].items():
        known = before[kinds.EXTRA_STRIKES].get(code, {})
        if any(request[name] != known.get(name) for name in ("strikes", "from_date")):
            by_day["requested", request["from_date"]].add(request["product"])
    for code, amendment in (before[kinds.AMENDMENTS] | after[kinds.AMENDMENTS]).items():
        was, now = (state[kinds.AMENDMENTS].get(code) for state in (before, after))
        has_answered = amendment["product"] in before[kinds.PRODUCTS]
        if was is not now and has_answered and (was and stated(was)) != (now and stated(now)):
            by_day["amended", amendment["effective_date"]].add(amendment["product"])
    for (action, day), products in by_day.items():
        yield Effect(tuple(sorted(products)), action, from_date=optional_date(day), ladders_from=None)


def corrects_from(before: State, after: State, found: Sequence[Effect], today: date) -> date | None:
    """Today counts as begun, because its strikes are being traded. Only news about later days may come today."""
    first = _first_day_begun(found, today)
    if first == today and (without_news := without_todays_news(before, after, today)):
        return _first_day_begun(effects(before, without_news), today)
    return first


def _first_day_begun(found: Sequence[Effect], today: date) -> date | None:
    """What a run applies is never back-dated, so for that a day has begun once the product has been run for it."""
    days = []
    for effect in found:
        if effect.action in ("cancelled", "requested"):  # Neither has a bearing on any run so far.
            continue
        reached = today
        if effect.action in kinds.APPLIED_AS:
            reached = max(last_run_days(effect.products).values(), default=date.min)
        if effect.from_date and effect.from_date <= reached:
            days.append(effect.from_date)
    return min(days, default=None)
