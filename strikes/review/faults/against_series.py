"""Changes that cannot stand because of what the run has done already."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.reversals import reversals_by_action
from refdata.records.state import State
from strikes.models import AppliedRecord, Chain, SettlementPrice
from strikes.review.faults import reversals
from strikes.rules.rulebook import Rulebook

#: The kinds of record that a run carries out.
APPLIED_KINDS = tuple(kind.name for kind in kinds.APPLIED_AS.values())


def problems(before: State, after: State, changes: Sequence[Change]) -> Iterator[Problem]:
    changes = [change for change in changes if change.before != change.after]
    frozen: list[Problem] = []
    for change in changes:
        if change.kind in APPLIED_KINDS and change.before:
            frozen += _frozen(before, change)
        if change.kind == kinds.PRODUCTS and change.after is None and _has_market_data(change.code):
            message = _("It has prices or listed series. Retire it by a date instead.")
            yield Problem(kinds.PRODUCTS, change.code, (), message)
        if change.kind == kinds.PRODUCTS and change.before and change.after:
            yield from _other_rounding(change.before, change.after, before, after)
    # Without a record that has been applied, reversals and actions no longer pair up, and their faults would mislead.
    yield from frozen or reversals.problems(before, after, changes)
    if any(change.kind in (kinds.PRODUCTS, kinds.CYCLES) and change.before for change in changes):
        yield from _changed_families(before, after)


def _has_market_data(product: str) -> bool:
    return Chain.objects.filter(product=product).exists() or SettlementPrice.objects.filter(product=product).exists()


def _other_rounding(was: Document, now: Document, before: State, after: State) -> Iterator[Problem]:
    """An action that is still to be applied was approved, and announced, with the old order of rounding."""
    if was["rounding"] == now["rounding"]:
        return
    applied = AppliedRecord.objects.filter(kind=kinds.CORPORATE_ACTIONS, product=now["code"])
    done = set(applied.values_list("code", flat=True))
    for _ex_date, action in Rulebook(after).standing_actions(now["code"]):
        if action["code"] not in done and action == before[kinds.CORPORATE_ACTIONS].get(action["code"]):
            message = _(
                "Corporate action %(code)s was announced with the present order of rounding, and no run has applied "
                "it. Wait for that run, or change or delete the action in this request."
            )
            yield Problem(kinds.PRODUCTS, now["code"], ("rounding",), message % {"code": action["code"]})


def _frozen(before: State, change: Change) -> Iterator[Problem]:
    applied = AppliedRecord.objects.filter(kind=change.kind, code=change.code).select_related("run").first()
    if applied:
        yield Problem(change.kind, change.code, (), why_frozen(before, applied))


def why_frozen(state: State, applied: AppliedRecord) -> str:
    """With what the maker can do instead."""
    if applied.kind == kinds.REVERSALS:
        message = _(
            "The run of %(day)s has applied it, so it can no longer change. "
            "If the action was right after all, add it again with the same ex-date."
        )
    elif applied.kind != kinds.CORPORATE_ACTIONS:
        message = _("The run of %(day)s has applied it, so it can no longer change. Mend a mistake by another record.")
    elif applied.code in reversals_by_action(state):
        message = _(
            "The run of %(day)s has applied it, so it can no longer change. "
            "A reversal takes it back already. Add the right action as a new one, with the same ex-date."
        )
    else:
        message = _(
            "The run of %(day)s has applied it, so it can no longer change. To take it back, add a reversal, "
            "or press “Revert” on its request. Then add the right action, with the same ex-date."
        )
    return message % {"day": show_date(applied.run.date)}


def _changed_families(before: State, after: State) -> Iterator[Problem]:
    """The family decides when a contract month ends, so another would give every listed series another meaning."""
    for code, product in after[kinds.PRODUCTS].items():
        was = before[kinds.PRODUCTS].get(code)
        old_cycle = was and before[kinds.CYCLES].get(was["cycle"])
        is_other_family = old_cycle and old_cycle["family"] != after[kinds.CYCLES][product["cycle"]]["family"]
        if is_other_family and Chain.objects.filter(product=code).exists():
            message = _("It has listed series, so it cannot move to another family. Add a new product instead.")
            yield Problem(kinds.PRODUCTS, code, ("cycle",), message)
