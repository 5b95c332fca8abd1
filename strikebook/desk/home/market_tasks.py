"""What prices and runs leave for an operator to do, and for a maker."""

from collections import defaultdict
from collections.abc import Iterator

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.changes.content import reopened
from refdata.models import ChangeItem
from refdata.models.auditing.requests import OPEN
from refdata.models.base import Document
from refdata.notation import show_date, show_number
from refdata.records import kinds
from refdata.records.documents import Change
from strikebook.desk.home.next_day import name_products, run_url, what_a_run_does
from strikebook.desk.home.task import Task
from strikes.admin.product_names import named
from strikes.models import RunNote, SettlementPrice
from strikes.rules.snapshot import Snapshot, today
from strikes.run.standing import DueDay, Standing
from strikes.run.wrong_strikes import WrongStrikes

#: Up to so many prices get a line each.
_SINGLY = 5
_MOST_WRONG_PRICES = 25
_ABOUT_PRICES = (RunNote.Why.NO_PRICE, RunNote.Why.STALE_PRICE, RunNote.Why.HELD_PRICE)


def of_operator(book: Snapshot, standing: Standing) -> list[Task]:
    """In the order in which they are done."""
    found = []
    if standing.skipped:
        title = _("%(day)s was not run. List it first, because nothing is back-dated.")
        url = run_url(standing.skipped, is_operator=True)
        found.append(Task(icon="warn", tone="bad", title=title % {"day": show_date(standing.skipped)}, url=url))
    found += _held(book, standing.held)
    if standing.due:
        found += _missing(book, standing.due)
        found += _problems(book, standing)
        found += _run(standing.due)
    return found


def _held(book: Snapshot, held: list[SettlementPrice]) -> Iterator[Task]:
    url = reverse("admin:strikes_settlementprice_held")
    if len(held) > _SINGLY:
        title = _("%(count)s prices are held") % {"count": len(held)}
        detail = name_products(book, [price.product_id for price in held])
        yield Task(icon="warn", tone="warn", title=title, detail=detail, url=url, button=_("Decide"))
        return
    for price in held:
        values = {
            "product": named(book, price.product_id, price.underlying_month),
            "price": show_number(price.price, 2),
            "previous": show_number(price.previous_price or "", 2),
            "day": show_date(price.date),
        }
        title = _("Correct or confirm the price of %(product)s") % values
        detail = _("%(price)s for %(day)s, after %(previous)s") % values
        yield Task(icon="warn", tone="warn", title=title, detail=detail, url=url, button=_("Decide"))


def _missing(book: Snapshot, due: DueDay) -> Iterator[Task]:
    if due.eve > today():
        return
    day = show_date(due.eve)
    if len(due.missing) > _SINGLY:
        counts = {"count": len(due.missing), "total": due.prices}
        yield Task(
            icon="up",
            tone="info",
            title=_("Load the prices of %(day)s") % {"day": day},
            detail=_("%(count)s of %(total)s are missing") % counts,
            url=reverse("admin:strikes_settlementprice_upload"),
            button=_("Load"),
        )
        return
    for product, month in due.missing:
        query = {
            "product": product,
            "underlying_month": month,
            "date": str(due.eve_of(product)),
            "next": reverse("admin:index"),
        }
        yield Task(
            icon="pen",
            tone="warn",
            title=_("Enter the price of %(product)s") % {"product": named(book, product, month)},
            detail=_("It is missing for %(day)s") % {"day": show_date(due.eve_of(product))},
            url=f"{reverse('admin:strikes_settlementprice_enter')}?{urlencode(query)}",
            button=_("Enter"),
        )


def _problems(book: Snapshot, standing: Standing) -> Iterator[Task]:
    """Those that no price mends."""
    by_reason = defaultdict(list)
    for note in standing.problems:
        if note.why not in _ABOUT_PRICES:
            by_reason[note.why].append(note)
    for notes in by_reason.values():
        url = reverse("admin:strikes_run_change", args=[notes[0].run_id])
        detail = name_products(book, [note.product for note in notes])
        yield Task(icon="stop", tone="bad", title=notes[0].get_why_display(), detail=detail, url=f"{url}#held-back")


def _run(due: DueDay) -> Iterator[Task]:
    if not due.unlisted and not due.outdated.products:
        return
    is_repeated = due.last_run or due.outdated.products
    title = _("Run %(day)s again") if is_repeated else _("Run %(day)s")
    waits = is_repeated and not due.outdated.products and due.to_list == 0
    yield Task(
        icon="run",
        tone="info",
        title=title % {"day": show_date(due.day)},
        detail=_("It needs the prices first.") if waits else what_a_run_does(due),
        url=run_url(due.day, is_operator=True),
        button=_("Preview"),
    )


def of_wrong_strikes(book: Snapshot, wrong: list[WrongStrikes], *, is_maker: bool) -> list[Task]:
    shown = wrong[:_MOST_WRONG_PRICES]
    proposed = _proposed_withdrawals() if shown else {}
    return [_withdrawal(book, each, proposed, is_maker) for each in shown]


def _proposed_withdrawals() -> dict[int, list[Document]]:
    """By the id of their open request."""
    items = ChangeItem.objects.filter(kind=kinds.WITHDRAWALS, request__status__in=OPEN)
    found = defaultdict(list)
    for pk, code, after in items.values_list("request", "code", "after"):
        [change] = reopened([Change(kinds.WITHDRAWALS, code, None, after)])
        if change.after:
            found[pk].append(change.after)
    return found


def _withdrawal(book: Snapshot, wrong: WrongStrikes, proposed: dict[int, list[Document]], is_maker: bool) -> Task:
    price = wrong.price
    values = {
        "count": len(wrong.series),
        "product": named(book, price.product_id, price.underlying_month),
        "wrong": show_number(price.price, 2),
        "right": show_number(wrong.right_price, 2),
        "day": show_date(price.date),
    }
    title = ngettext(
        "%(count)s strike of %(product)s is from a wrong price",
        "%(count)s strikes of %(product)s are from a wrong price",
        len(wrong.series),
    )
    url = reverse("admin:strikes_settlementprice_change", args=[price.pk])
    request = next((pk for pk, records in proposed.items() if wrong.are_covered_by(records)), None)
    step = action = ""
    if wrong.ends_on:
        step = _("Their withdrawal is approved: the run of %(day)s ends them.") % {"day": show_date(wrong.ends_on)}
    elif request:
        step = _("Request #%(id)s withdraws them, and is not approved yet.") % {"id": request}
        url = reverse("admin:refdata_changerequest_change", args=[request])
    elif is_maker:
        action = reverse("admin:strikes_settlementprice_withdraw", args=[price.pk]) + "?only=wrong"
    else:
        step = _("Ask a maker to withdraw them. It takes one click on their desk.")
    corrected = _("%(wrong)s for %(day)s was corrected to %(right)s.") % values
    return Task(
        icon="wait" if wrong.ends_on or request else "warn",
        tone="info" if wrong.ends_on or request else "bad",
        title=title % values,
        detail=f"{corrected} {step}",
        url=url,
        button=_("Draft their withdrawal") if action else "",
        action=action,
    )
