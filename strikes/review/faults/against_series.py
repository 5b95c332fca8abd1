"""Changes that cannot stand because of what the run has done already."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.hooks import Problem
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.models import AppliedRecord, Chain, SettlementPrice

#: The kinds of record that a run carries out.
APPLIED_KINDS = tuple(kind.name for kind in kinds.APPLIED_AS.values())


def problems(before: State, after: State, changes: Sequence[Change]) -> Iterator[Problem]:
    for change in changes:
        if change.kind in APPLIED_KINDS and change.before:
            yield from _frozen(change)
        if change.kind == kinds.PRODUCTS and change.after is None and _has_market_data(change.code):
            message = _("It has prices or listed series. Retire it by a date instead.")
            yield Problem(kinds.PRODUCTS, change.code, (), message)
    if any(change.kind in (kinds.PRODUCTS, kinds.CYCLES) and change.before for change in changes):
        yield from _changed_families(before, after)


def _has_market_data(product: str) -> bool:
    return Chain.objects.filter(product=product).exists() or SettlementPrice.objects.filter(product=product).exists()


def _frozen(change: Change) -> Iterator[Problem]:
    applied = AppliedRecord.objects.filter(kind=change.kind, code=change.code).select_related("run").first()
    if applied:
        message = _("The run of %(day)s has applied it, so it can no longer change. Mend a mistake by another record.")
        yield Problem(change.kind, change.code, (), message % {"day": show_date(applied.run.date)})


def _changed_families(before: State, after: State) -> Iterator[Problem]:
    """The family decides when a contract month ends, so another would give every listed series another meaning."""
    for code, product in after[kinds.PRODUCTS].items():
        was = before[kinds.PRODUCTS].get(code)
        old_cycle = was and before[kinds.CYCLES].get(was["cycle"])
        is_other_family = old_cycle and old_cycle["family"] != after[kinds.CYCLES][product["cycle"]]["family"]
        if is_other_family and Chain.objects.filter(product=code).exists():
            message = _("It has listed series, so it cannot move to another family. Add a new product instead.")
            yield Problem(kinds.PRODUCTS, code, ("cycle",), message)
