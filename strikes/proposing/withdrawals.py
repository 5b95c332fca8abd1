"""Drafting the withdrawal of chosen series, or of whatever a wrong price or a wrong run has listed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.errors import Conflict
from refdata.models import ChangeRequest, Withdrawal
from refdata.models.base import Document
from refdata.models.day_rules import Weekday
from refdata.models.withdrawals import MONTHLY
from refdata.notation import plain, shorten, show_date, show_number
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.engine.days.months import Month
from strikes.engine.expiring.weeklies import week_of
from strikes.models import AppliedRecord, Chain, Run, Series, SettlementPrice
from strikes.prices.r_factors import applied_actions
from strikes.prices.stored_prices import Underlying
from strikes.rules import snapshot
from strikes.rules.weekly_names import weekday_text
from strikes.series.last_runs import last_run_days
from strikes.series.reading import last_trading_day


@dataclass(frozen=True)
class Mistake:
    """Series that should not have been listed, and what to say about them."""

    series: QuerySet[Series]
    title: str
    #: For the public notice.
    reason: str


def of_price(price: SettlementPrice) -> Mistake:
    """The ladder strikes. A LEPO, a requested strike and a loaded one would be there at any price."""
    used = [price.price]
    actions = AppliedRecord.objects.filter(product=price.product_id, r_factor__isnull=False, run__date__gt=price.date)
    used += [action.ex_price(price.price, r) for action, r in applied_actions(snapshot.current(), actions)]
    series = Series.objects.filter(
        chain__product=price.product_id, price_date=price.date, price__in=used, is_lepo=False, end=None
    ).exclude(reason__in=[Series.Reason.REQUEST, Series.Reason.IMPORTED])
    if price.underlying_month:
        future = Month.parse(price.underlying_month)
        series = series.filter(chain__contract_month__range=(str(future - 2), str(future)))
    values = {
        "name": Underlying(price.product_id, price.underlying_month),
        "price": show_number(price.price, 2),
        "day": show_date(price.date),
    }
    return Mistake(
        series=series,
        title=_("Withdrawal of strikes of %(name)s") % values,
        reason=_("Listed from a wrong settlement price: %(price)s for %(day)s.") % values,
    )


def of_run(run: Run) -> Mistake:
    values = {"day": show_date(run.date)}
    return Mistake(
        series=run.series.filter(end=None, version=0, adjusted_from=None),
        title=_("Withdrawal of strikes listed on %(day)s") % values,
        reason=_("Listed by mistake on %(day)s.") % values,
    )


@transaction.atomic
def draft_withdrawals(*, user: User, mistake: Mistake) -> ChangeRequest:
    """A new draft with one withdrawal for each expiry, from the next day that its product will be run for."""
    book = snapshot.current()
    last_days = last_run_days()
    by_chain: dict[Chain, set[Decimal]] = defaultdict(set)
    for series in mistake.series.select_related("chain").defer("chain__strikes"):
        by_chain[series.chain].add(series.strike)

    changes = []
    for chain, strikes in by_chain.items():
        day = book.rules(chain.product_id).expiries.exchange.after(last_days[chain.product_id])
        if last_trading_day(book, chain) >= day:
            version = 0 if book.dated_records(kinds.CORPORATE_ACTIONS, chain.product_id) else None
            changes.append(_withdrawal(book.state, chain, version, strikes, day, mistake.reason))
    changes = [change for change in changes if change.before != change.after]
    if not changes:
        raise Conflict(_("Nothing is left to withdraw: these series have ended, or their withdrawal is approved."))
    draft = drafts.start(user=user, title=mistake.title, reason=mistake.reason)
    return drafts.stage(user=user, draft=draft, changes=changes)


@transaction.atomic
def stage_withdrawals(
    *, user: User, draft: ChangeRequest | None, series: Sequence[Series], day: date, reason: str
) -> ChangeRequest:
    """Withdraw exactly these series of one product, in a draft or in a new one. Each withdrawal names its strikes."""
    product = series[0].chain.product_id
    working = drafts.working_state(draft)
    has_versions = _may_have_versions(working, product)
    grouped: dict[tuple[Chain, int | None], set[Decimal]] = defaultdict(set)
    for each in series:
        grouped[each.chain, each.version if has_versions else None].add(each.strike)

    changes = []
    for (chain, version), strikes in grouped.items():
        change = _withdrawal(working, chain, version, strikes, day, reason)
        if change.before != change.after:
            changes.append(change)
    if not changes:
        raise Conflict(_("These strikes are to be withdrawn on that day already."))
    if problems := validation.introduced(working, changes):
        raise Conflict(validation.describe(problems[0]))
    if draft is None:
        title = _("Withdrawal of strikes of %(name)s") % {"name": product}
        draft = drafts.start(user=user, title=title, reason=reason)
    return drafts.stage(user=user, draft=draft, changes=changes)


def _may_have_versions(state: State, product: str) -> bool:
    """Whether a strike alone could name more than one series of an expiry."""
    if any(action["product"] == product for action in state[kinds.CORPORATE_ACTIONS].values()):
        return True
    return Series.objects.filter(chain__product=product, version__gt=0).exists()


def _weekday_to_name(chain: Chain) -> str:
    """A withdrawal without a weekday takes that week of every weekday, so a Friday is named where there are others."""
    if not chain.week:
        return ""
    if weekday := weekday_text(chain.week):
        return weekday
    slots = set(snapshot.current().rules(chain.product_id).expiries.weekly_slots)
    slots.update(Chain.objects.filter(product=chain.product_id).values_list("week", flat=True))
    return Weekday.FRIDAY.value if any(map(weekday_text, slots)) else ""


def _withdrawal(
    state: State, chain: Chain, version: int | None, strikes: set[Decimal], day: date, reason: str
) -> Change:
    """If the expiry has a withdrawal on that day already, the strikes are added to it."""
    values: Document = {
        "product": chain.product_id,
        "effective_date": day.isoformat(),
        "contract_month": chain.contract_month,
        "week": week_of(chain.week) or MONTHLY,
        "weekday": _weekday_to_name(chain),
        "version": version,
        "reason": reason,
    }
    code = Withdrawal.code_of(values)
    before = state[kinds.WITHDRAWALS].get(code)
    if before and not before["strikes"]:
        return Change(kinds.WITHDRAWALS, code, before, before)
    if before:
        strikes = strikes | {Decimal(strike) for strike in before["strikes"].split()}
        both = f"{before['reason']} {reason}"
        values["reason"] = before["reason"] if reason in before["reason"] else shorten(both, 199)
    after = (before or values) | {
        "reason": values["reason"],
        "code": code,
        "strikes": " ".join(map(plain, sorted(strikes))),
    }
    return Change(kinds.WITHDRAWALS, code, before, documents.complete(Withdrawal, after))
