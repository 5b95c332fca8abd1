"""Day rules and weekly cycles in the reader's language, step by step."""

from datetime import date

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from refdata.models.base import Document
from refdata.records import kinds
from strikes.engine.expiring.day_rules import LAST, DayRule, Move, Roll
from strikes.engine.expiring.expiries import Expiry, ExpiryRules
from strikes.engine.expiring.timetables import Family, Timetable, timetable_for
from strikes.engine.expiring.weeklies import WeeklyCycle
from strikes.rules.expiry_rules import DAYS_EARLY
from strikes.rules.stated_rules import day_rule_of, weekly_cycle_of

_NTH = {
    1: gettext_lazy("The first %(weekday)s"),
    2: gettext_lazy("The second %(weekday)s"),
    3: gettext_lazy("The third %(weekday)s"),
    4: gettext_lazy("The fourth %(weekday)s"),
    LAST: gettext_lazy("The month's last %(weekday)s"),
}
_ROLLS = {
    Roll.BACK: gettext_lazy("if closed, the exchange day before"),
    Roll.FORWARD: gettext_lazy("if closed, the exchange day after"),
    Roll.BACK_IN_MONTH: gettext_lazy("if closed, the exchange day before, or the one after to stay in the month"),
}


def day_rule_in_words(rule: DayRule) -> str:
    """Such as "The second Friday; if closed, the exchange day before; then one exchange day earlier."."""
    if rule.weekday is None:
        return _sentence(_("The month's last exchange day"), rule.move, is_open=True)
    return _sentence(_NTH[rule.nth] % {"weekday": WEEKDAYS[rule.weekday]}, rule.move)


def weekly_cycle_in_words(cycle: WeeklyCycle) -> str:
    if cycle.monthly_counts:
        start = _("Each %(weekday)s, %(count)s at a time, counting a monthly on that day")
    else:
        start = _("Each %(weekday)s, %(count)s at a time, besides the monthlies")
    if cycle.successor_on_last_day:
        successor = _("The next is listed on a weekly's last trading day.")
    else:
        successor = _("The next is listed on the exchange day after one ends.")
    start %= {"weekday": WEEKDAYS[cycle.weekday], "count": cycle.count}
    return f"{_weekly_sentence(start, cycle)} {successor}"


def _weekly_sentence(start: str, cycle: WeeklyCycle) -> str:
    return _sentence(start, cycle.move) if isinstance(cycle.move, Move) else f"{start}."


def _sentence(start: str, move: Move, *, is_open: bool = False) -> str:
    """`is_open` says that the day at the start is never closed."""
    steps = [start]
    if early := move.calendar_days_early:
        steps.append(ngettext("one calendar day earlier", "%(count)s calendar days earlier", early) % {"count": early})
    if early or not is_open:
        steps.append(str(_ROLLS[move.roll]))
    if move.shift:
        steps.append(_shift(move.shift))
    return "; ".join(steps) + "."


def _shift(days: int) -> str:
    count = abs(days)
    if days < 0:
        text = ngettext("then one exchange day earlier", "then %(count)s exchange days earlier", count)
    else:
        text = ngettext("then one exchange day later", "then %(count)s exchange days later", count)
    return text % {"count": count}


def monthlies_in_words(timetable: Timetable) -> str:
    if isinstance(timetable.monthly, DayRule):
        return day_rule_in_words(timetable.monthly)
    return _("The last Friday before the contract month; earlier if the month's end or a holiday is too near.")


def record_in_words(kind: str, record: Document) -> str:
    """The rule of an expiry cycle or a weekly cycle, for a product without a group."""
    if kind == kinds.WEEKLY_CYCLES:
        return weekly_cycle_in_words(weekly_cycle_of(record))
    timetable = timetable_for(Family(record["family"]), DAYS_EARLY[record["ends_on"]], day_rule_of(record), ())
    return monthlies_in_words(timetable)


def endings_in_words(rules: ExpiryRules, day: date) -> list[tuple[str, str]]:
    """The rules for a product's new expiries on a day, each with its label."""
    in_force = rules.in_force(day)
    lines = [(_("Monthlies"), monthlies_in_words(in_force.timetable))]
    for cycle in in_force.weekly_cycles:
        lines.append((_("Weeklies"), weekly_cycle_in_words(cycle)))
    return lines


def stated_endings_in_words(rules: ExpiryRules, day: date) -> list[tuple[str, str]]:
    """Nothing for a product that ends as its family does."""
    in_force = rules.in_force(day)
    return endings_in_words(rules, day) if in_force.day_rule or in_force.weekly_cycles else []


def rule_of_expiry(rules: ExpiryRules, expiry: Expiry, day: date) -> str:
    """The rule that a listed expiry ends by, which can be that of a cycle which its product has left."""
    ending = rules.known_on(day).ending_of(expiry.key)
    timetable = timetable_for(rules.family, ending.days_early, ending.day_rule, ending.weekly_cycles)
    cycle = timetable.cycle_on_weekday_of(expiry.slot) if expiry.slot else None
    if cycle is None:
        return monthlies_in_words(timetable)
    return _weekly_sentence(_("The %(weekday)s of its week") % {"weekday": WEEKDAYS[cycle.weekday]}, cycle)
