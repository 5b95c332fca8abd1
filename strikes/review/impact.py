"""Which products a change affects, and from when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache

from refdata import kinds
from refdata.hooks import Effect
from refdata.state import State
from strikes.engine.differences import Verdicts, first_ladder_difference, first_model_difference
from strikes.review.announcements import without_todays_news
from strikes.rulebook import Profile, Rulebook

_Outcome = tuple[str, date | None, date | None]


def effects(before: State, after: State) -> list[Effect]:
    old = Rulebook(before)
    new = Rulebook(after, like=old)
    verdicts: dict[tuple[Profile, Profile], Verdicts] = defaultdict(dict)

    @cache
    def compare(was: Profile, now: Profile | None) -> _Outcome | None:
        rules = old.rules_of(was)
        if now is None:
            start = rules.expiries.listed_from or date(rules.expiries.exchange.first_year, 1, 1)
            return "deleted", start, start
        alike = (was._replace(listed_from=None), now._replace(listed_from=None))
        shared_verdicts = verdicts[alike] if was.listed_from == now.listed_from else None
        ladders = first_ladder_difference(rules, new.rules_of(now), shared_verdicts)
        first = min(filter(None, (ladders, first_model_difference(rules, new.rules_of(now)))), default=None)
        return ("changed", first, ladders) if first else None

    grouped: dict[_Outcome, list[str]] = defaultdict(list)
    for code in sorted(old.products.keys() | new.products.keys()):
        if code not in old.products:
            grouped["added", None, None].append(code)
        elif outcome := compare(old.profile(code), new.profile(code) if code in new.products else None):
            grouped[outcome].append(code)
    found = [Effect(tuple(codes), *outcome) for outcome, codes in grouped.items()]
    found.extend(_withdrawals(before, after))
    return sorted(found, key=lambda effect: (effect.from_date or date.max, effect.products))


def _withdrawals(before: State, after: State) -> Iterator[Effect]:
    by_day = defaultdict(set)
    for code, withdrawal in after[kinds.WITHDRAWALS].items():
        if withdrawal != before[kinds.WITHDRAWALS].get(code):
            by_day[date.fromisoformat(withdrawal["effective_date"])].add(withdrawal["product"])
    for day, products in by_day.items():
        yield Effect(products=tuple(sorted(products)), action="withdrawn", from_date=day, ladders_from=None)


def corrects_from(before: State, after: State, found: Sequence[Effect], today: date) -> date | None:
    """Today counts as begun, because its strikes are being traded. Only news about later days may come today."""
    first = _first_day_begun(found, today)
    if first == today and (without_news := without_todays_news(before, after, today)):
        return _first_day_begun(effects(before, without_news), today)
    return first


def _first_day_begun(found: Sequence[Effect], today: date) -> date | None:
    days = [effect.from_date for effect in found if effect.from_date and effect.from_date <= today]
    return min(days, default=None)
