"""Drafting the withdrawal of whatever a wrong price or a wrong run has listed."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from refdata import documents, kinds
from refdata.changes import drafts
from refdata.changes.errors import Conflict
from refdata.documents import Change
from refdata.models import ChangeRequest, Withdrawal
from refdata.notation import plain, show_date, show_number
from strikes import snapshot
from strikes.engine.months import Month
from strikes.listing.last_runs import last_run_days
from strikes.listing.reading import last_trading_day
from strikes.listing.stored_prices import Underlying
from strikes.models import AppliedRecord, Chain, Run, Series, SettlementPrice


@dataclass(frozen=True)
class Mistake:
    """Series that should not have been listed, and what to say about them."""

    series: QuerySet[Series]
    title: str
    #: For the public notice.
    reason: str


def of_price(price: SettlementPrice) -> Mistake:
    """The ladder strikes. A LEPO, a requested strike and a loaded one would be there at any price."""
    series = Series.objects.filter(
        chain__product=price.product_id, price_date=price.date, price=price.price, is_lepo=False, end=None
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
        series=run.series.filter(end=None),
        title=_("Withdrawal of strikes listed on %(day)s") % values,
        reason=_("Listed by mistake on %(day)s.") % values,
    )


@transaction.atomic
def draft_withdrawals(*, user: User, mistake: Mistake) -> ChangeRequest:
    """A new draft with one withdrawal for each expiry, from the first day that is still to come for its product."""
    book = snapshot.current()
    last_days = last_run_days()
    by_chain: dict[Chain, set[Decimal]] = defaultdict(set)
    for series in mistake.series.select_related("chain").defer("chain__strikes"):
        by_chain[series.chain].add(series.strike)
    applied = set(AppliedRecord.objects.filter(kind=kinds.WITHDRAWALS).values_list("product", "run__date"))

    changes = []
    first_day = date.max
    for chain, strikes in by_chain.items():
        day = last_days[chain.product_id]
        if day <= snapshot.today() or (chain.product_id, day) in applied:
            day = book.rules(chain.product_id).expiries.exchange.after(day)
        if last_trading_day(book, chain) >= day:
            changes.append(_withdrawal(book, chain, strikes, day, mistake.reason))
            first_day = min(first_day, day)
    changes = [change for change in changes if change.before != change.after]
    if not changes:
        raise Conflict(_("Nothing is left to withdraw: these series have ended, or their withdrawal is approved."))
    correction = mistake.reason if first_day <= snapshot.today() else ""
    draft = drafts.start(user=user, title=mistake.title, reason=mistake.reason, correction_reason=correction)
    return drafts.stage(user=user, draft=draft, changes=changes)


def _withdrawal(book: snapshot.Snapshot, chain: Chain, strikes: set[Decimal], day: date, reason: str) -> Change:
    """If the expiry has a withdrawal on that day already, the strikes are added to it."""
    values = {
        "product": chain.product_id,
        "effective_date": day.isoformat(),
        "contract_month": chain.contract_month,
        "week": chain.week,
        "reason": reason,
    }
    code = Withdrawal.code_of(values)
    before = book.state[kinds.WITHDRAWALS].get(code)
    if before and not before["strikes"]:
        return Change(kinds.WITHDRAWALS, code, before, before)
    if before:
        strikes = strikes | {Decimal(strike) for strike in before["strikes"].split()}
    after = (before or values) | {"code": code, "strikes": " ".join(map(plain, sorted(strikes)))}
    return Change(kinds.WITHDRAWALS, code, before, documents.complete(Withdrawal, after))
