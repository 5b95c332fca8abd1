"""Why an expiry ends when it does, and why it has the strikes it has."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.notation import show_long_date, show_number
from strikes.engine.expiring.last_trading_days import Why
from strikes.engine.products import LiveExpiry, ProductRules
from strikes.engine.strike_models.ladders import Ladder
from strikes.explaining.day_words import rule_of_expiry
from strikes.explaining.rule_words import extent_in_words, scope_name, term_name

WHY = {
    Why.THIRD_FRIDAY: gettext_lazy("It ends on the month's third Friday."),
    Why.BEFORE_THIRD_FRIDAY: gettext_lazy("It ends ahead of the month's third Friday, as its group or cycle says."),
    Why.USUAL_DAY_CLOSED: gettext_lazy(
        "The exchange is closed on the usual day, so it ends on the exchange day before."
    ),
    Why.LAST_FRIDAY: gettext_lazy("It ends on the last Friday before its contract month."),
    Why.WEEK_EARLIER: gettext_lazy(
        "Fewer than two exchange days follow the last Friday before its contract month, so it ends a week earlier."
    ),
    Why.JOINT_DAY_BEFORE: gettext_lazy(
        "A holiday at the exchange or in the US falls on or just after its Friday, so it ends on the joint day before."
    ),
    Why.BEFORE_CHRISTMAS: gettext_lazy("It would end between Christmas and New Year, so it ends before Christmas."),
    Why.WEEKLY_FRIDAY: gettext_lazy("It ends on the Friday of its week."),
    Why.WEEKLY_DAY_BEFORE: gettext_lazy("Its Friday is a holiday at the exchange or in the US, so it ends earlier."),
    Why.WEEKLY_DAY_AFTER: gettext_lazy(
        "Its Friday is a holiday and the day before is in another month, so it ends later."
    ),
    Why.HOME_MARKET_CLOSED: gettext_lazy("Its home market is closed on the usual day, so it ends on a day before."),
    Why.AFTER_THIRD_FRIDAY: gettext_lazy("It ends on the exchange day after the month's third Friday."),
    Why.WEEKLY_AHEAD_OF_FRIDAY: gettext_lazy("It ends ahead of the Friday of its week, as the monthlies do."),
    Why.WEEKLY_USUAL_DAY_CLOSED: gettext_lazy("The usual day of its week is closed, so it ends on the day before."),
    Why.OVERRIDE: gettext_lazy("The exchange has set its last trading day by an override."),
    Why.BY_THE_RULE: gettext_lazy("It ends as its cycle's rule says."),
    Why.ROLLED_BACK: gettext_lazy("The rule's day is closed, so the exchange day before takes its place."),
    Why.ROLLED_FORWARD: gettext_lazy("The rule's day is closed, so the exchange day after takes its place."),
}


def explain(rules: ProductRules, live: LiveExpiry, day: date, ladder: Ladder | None) -> str:
    return " ".join([_ending(rules, live, day), _model(rules, live, day), rule_in_short(live, ladder)])


def _ending(rules: ProductRules, live: LiveExpiry, day: date) -> str:
    why = live.expiry.why
    if why not in (Why.BY_THE_RULE, Why.ROLLED_BACK, Why.ROLLED_FORWARD):
        return str(WHY[why])
    rule = _("Its last trading day: %(rule)s") % {"rule": rule_of_expiry(rules.expiries, live.expiry, day)}
    return rule if why is Why.BY_THE_RULE else f"{rule} {WHY[why]}"


def _model(rules: ProductRules, live: LiveExpiry, day: date) -> str:
    first_listed = live.expiry.first_listed
    conversion, in_force = rules.timeline.conversion_for(first_listed, day), rules.timeline.in_force(day)
    values = {"model": live.model.code, "listed": show_long_date(first_listed), "current": in_force.code}
    if live.model.code != in_force.code:
        return _("First listed on %(listed)s, before the conversion to %(current)s, it keeps model %(model)s.") % values
    if conversion is None:
        return _("First listed on %(listed)s, it is on the starting model, %(model)s.") % values
    for earlier in reversed(rules.timeline.conversions[: rules.timeline.conversions.index(conversion)]):
        # A product can be converted ahead of its group, whose conversion then changes nothing for it.
        if earlier.model.code != live.model.code or conversion.effective_date > first_listed:
            break
        conversion = earlier
    values |= {"schedule": conversion.schedule, "day": show_long_date(conversion.effective_date)}
    if conversion.group:
        message = _(
            "First listed on %(listed)s, it is on model %(model)s, since the move to group %(group)s on %(day)s."
        )
        return message % (values | {"group": conversion.group})
    if conversion.effective_date > first_listed:
        return (
            _("Circular %(schedule)s moved it to model %(model)s on %(day)s, although it was listed before.") % values
        )
    return (
        _("First listed on %(listed)s, it is on model %(model)s, in force since %(day)s by circular %(schedule)s.")
        % values
    )


def rule_in_short(live: LiveExpiry, ladder: Ladder | None) -> str:
    values = {"term": capfirst(term_name(live.model, live.term)), "count": live.term.strikes_each_side}
    intervals = sorted({higher - lower for lower, higher in pairwise(ladder.strikes if ladder else ())})
    if live.layers or live.term.reach:
        return _rule_in_parts(live, intervals)
    if not intervals:
        return _("%(term)s: %(count)s strikes on each side.") % values
    values |= {"least": show_number(intervals[0]), "most": show_number(intervals[-1])}
    if len(intervals) == 1:
        return _("%(term)s: %(count)s strikes on each side, in steps of %(least)s.") % values
    return _("%(term)s: %(count)s strikes on each side, in steps of %(least)s to %(most)s.") % values


def _rule_in_parts(live: LiveExpiry, intervals: list[Decimal]) -> str:
    sentences = [f"{capfirst(term_name(live.model, live.term))}: {extent_in_words(live.term)}"]
    sentences += [f"{scope_name(layer, is_layer=True)}: {extent_in_words(layer)}" for layer in live.layers]
    if len(intervals) == 1:
        sentences.append(_("The steps are %(least)s.") % {"least": show_number(intervals[0])})
    elif intervals:
        values = {"least": show_number(intervals[0]), "most": show_number(intervals[-1])}
        sentences.append(_("The steps are %(least)s to %(most)s.") % values)
    return " ".join(sentences)
