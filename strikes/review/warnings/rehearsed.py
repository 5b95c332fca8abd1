"""Where the rehearsal shows that a record will not do what its maker may think."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import show_date, show_number
from refdata.records import kinds
from strikes.engine.planning.plans import DayPlan, HoldReason, Step
from strikes.engine.planning.records import CorporateAction, Withdrawal
from strikes.engine.planning.series import ListReason
from strikes.explaining.rule_words import explain_error
from strikes.review.rehearsing.differences import line_of
from strikes.review.rehearsing.sides import Side
from strikes.rules.decided import KIND_OF, withdrawal_of
from strikes.rules.weekly_names import week_fields


def shown(strikes: Iterable[Decimal], decimals: int = 2) -> dict[str, str]:
    return {"strikes": " ".join(show_number(strike, decimals) for strike in sorted(set(strikes)))}


def of_withdrawal(record: Document, side: Side) -> Iterator[str]:
    withdrawal = withdrawal_of(record)
    taken = side.step_of(Withdrawal, withdrawal.code)
    day = taken[0].day if taken else withdrawal.due_on
    values = {"record": kinds.title(kinds.WITHDRAWALS, withdrawal.code), "day": show_date(day)}
    if taken and withdrawal.strikes:
        yield from _beyond_an_ex_date(withdrawal, taken[1], side)
    yield from _waiting_requests(withdrawal, side)
    if taken is None or not taken[1].ended:
        yield _("%(record)s ends nothing: no such series is listed so far for %(day)s.") % values
        return
    plan, step = taken
    if unlisted := withdrawal.strikes - {series.contract.strike for series in step.ended}:
        yield _("%(record)s names strikes that are not listed: %(strikes)s.") % (
            values | shown(unlisted, side.rules.strike_decimals)
        )
    yield from _listed_again(step, plan, side)


def _beyond_an_ex_date(withdrawal: Withdrawal, own: Step, side: Side) -> Iterator[str]:
    """By then the strikes that it names belong to other series than today."""
    for _plan, step in side.steps():
        if step is own:
            return
        if step.record and not isinstance(step.record, Withdrawal):
            message = _(
                "%(record)s names strikes, and lies beyond the ex-date %(ex_date)s. It ends the series that have these "
                "strikes after %(other)s, not those that have them now."
            )
            yield message % {
                "record": kinds.title(kinds.WITHDRAWALS, withdrawal.code),
                "ex_date": show_date(step.record.ex_date),
                "other": f"{kinds.label(KIND_OF[type(step.record)])} {step.record.code}",
            }


def _waiting_requests(withdrawal: Withdrawal, side: Side) -> Iterator[str]:
    """A withdrawal ends only what is listed before its day."""
    later = defaultdict(list)
    for plan in side.plans:
        for series in plan.new_standard_series() if plan.day >= withdrawal.due_on else ():
            if series.reason is ListReason.REQUEST and withdrawal.covers(series):
                later[series.expiry].append(series.contract.strike)
    for (month, week), strikes in later.items():
        message = _(
            "%(record)s asks for %(strikes)s, which no run has listed yet. The withdrawal ends only what is listed "
            "before its day, so change that request too."
        )
        code = kinds.MODELS[kinds.EXTRA_STRIKES].code_of(
            {"product": side.product, "contract_month": month, **week_fields(week)}
        )
        yield message % (
            {"record": kinds.title(kinds.EXTRA_STRIKES, code)} | shown(strikes, side.rules.strike_decimals)
        )


def _listed_again(step: Step, plan: DayPlan, side: Side) -> Iterator[str]:
    ended = {(series.expiry, series.contract.strike) for series in step.ended if series.contract.version == 0}
    for expiry, (chain, new, quote) in sorted(plan.chains.items(), key=lambda item: item[1].chain.expiry_date):
        again = [
            each.strike for each in new if (expiry, each.strike) in ended and each.reason is not ListReason.REQUEST
        ]
        if again and quote:
            message = _(
                "%(product)s %(expiry)s: at the last price, %(price)s, the ladder needs %(strikes)s. "
                "The run will list these again."
            )
            values = {
                "product": side.product,
                "expiry": show_date(chain.expiry_date),
                "price": show_number(quote.price, side.rules.strike_decimals),
            }
            yield message % (values | shown(again, side.rules.strike_decimals))


def of_replaced_withdrawal(code: str, without: Side, with_request: Side) -> Iterator[str]:
    was, now = (side.step_of(Withdrawal, code) for side in (without, with_request))
    still_ended = {line_of(series) for series in now[1].ended} if now else set()
    kept = [series for series in was[1].ended if line_of(series) not in still_ended] if was else []
    yield from no_longer_withdrawn(code, [series.contract.strike for series in kept], without.rules.strike_decimals)


def no_longer_withdrawn(code: str, strikes: list[Decimal], decimals: int = 2) -> Iterator[str]:
    if strikes:
        message = _("%(record)s replaces the one approved before, so these are no longer withdrawn: %(strikes)s.")
        yield message % ({"record": kinds.title(kinds.WITHDRAWALS, code)} | shown(strikes, decimals))


def of_deleted_action(code: str, without: Side) -> str:
    taken = without.step_of(CorporateAction, code)
    message = _(
        "%(record)s is deleted, so %(count)s series will not be adjusted on its ex-date. "
        "If the share goes ex all the same, their strikes will be wrong."
    )
    return message % {
        "record": kinds.title(kinds.CORPORATE_ACTIONS, code),
        "count": len(taken[1].ended) if taken else 0,
    }


def of_held_back(without: Side, with_request: Side) -> Iterator[str]:
    """Each once, and only where the request is the cause."""
    known = set(_held_back(without))
    yield from (warning for warning in dict.fromkeys(_held_back(with_request)) if warning not in known)


def _held_back(side: Side) -> Iterator[str]:
    for plan in side.plans:
        for held in plan.held_back:
            values = {"product": side.product, "cause": explain_error(held.error) if held.error else held.detail}
            if held.reason is HoldReason.CANNOT_ADJUST and held.record:
                message = _("%(product)s will be held back, because %(record)s cannot be applied. %(cause)s")
                yield message % (values | {"record": held.record.code})
            elif held.reason is HoldReason.REQUEST_OUTDATED:
                message = _(
                    "%(product)s: the extra strikes %(strikes)s date from before an ex-date, and are not listed."
                )
                yield message % (values | shown(held.strikes, side.rules.strike_decimals))
