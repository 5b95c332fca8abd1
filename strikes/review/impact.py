"""Which products a change affects, and from when."""

from collections import defaultdict
from datetime import date
from functools import cache

from refdata.hooks import Effect
from refdata.state import State
from strikes.engine.differences import first_ladder_difference, first_model_difference
from strikes.rulebook import Profile, Rulebook

_Outcome = tuple[str, date | None, date | None]


def effects(before: State, after: State) -> list[Effect]:
    old, new = Rulebook(before), Rulebook(after)

    @cache
    def compare(was: Profile, now: Profile | None) -> _Outcome | None:
        rules = old.rules_of(was)
        if now is None:
            start = rules.expiries.listed_from or date(rules.expiries.exchange.first_year, 1, 1)
            return "deleted", start, start
        ladders = first_ladder_difference(rules, new.rules_of(now))
        first = min(filter(None, (ladders, first_model_difference(rules, new.rules_of(now)))), default=None)
        return ("changed", first, ladders) if first else None

    grouped: dict[_Outcome, list[str]] = defaultdict(list)
    for code in sorted(old.products.keys() | new.products.keys()):
        if code not in old.products:
            grouped["added", None, None].append(code)
        elif outcome := compare(old.profile(code), new.profile(code) if code in new.products else None):
            grouped[outcome].append(code)
    found = [Effect(tuple(codes), *outcome) for outcome, codes in grouped.items()]
    return sorted(found, key=lambda effect: (effect.from_date or date.max, effect.products))
