"""What "Revert" drafts for a record that a run has applied, and that can therefore no longer be deleted or edited."""

from datetime import date, timedelta

from django.utils.translation import gettext as _

from refdata.errors import Conflict
from refdata.models import Reversal
from refdata.records import documents, kinds, state
from refdata.records.documents import Change
from refdata.records.reversals import ActionPlaces
from refdata.records.state import State
from strikes.engine.errors import RuleError
from strikes.models import AppliedRecord
from strikes.review.faults.against_series import APPLIED_KINDS, why_frozen
from strikes.rules.rulebook import Rulebook
from strikes.series.last_runs import last_run_day


def reverting_changes(approved: State, inverse: Change) -> list[Change]:
    """An applied action is reversed. If the request had only edited it, its earlier terms take its place."""
    if inverse.kind not in APPLIED_KINDS or inverse.before in (None, inverse.after):
        return [inverse]
    applied = AppliedRecord.objects.filter(kind=inverse.kind, code=inverse.code).select_related("run").first()
    if applied is None:
        return [inverse]
    refusal = Conflict(f"{kinds.title(inverse.kind, inverse.code)}: {why_frozen(approved, applied)}")
    if inverse.kind != kinds.CORPORATE_ACTIONS or ActionPlaces(approved).is_reversed(inverse.code):
        raise refusal

    reversal = _reversal_of(approved, applied)
    if inverse.after is None:
        return [reversal]
    earlier = ActionPlaces(state.overlay(approved, [reversal])).placed(inverse.after)
    if earlier["code"] == inverse.code:  # The request left the terms alone, so the adjustment stands.
        raise refusal
    return [reversal, Change(inverse.kind, earlier["code"], None, earlier)]


def _reversal_of(approved: State, applied: AppliedRecord) -> Change:
    action = approved[kinds.CORPORATE_ACTIONS][applied.code]
    values = {
        "product": action["product"],
        "ex_date": action["ex_date"],
        "effective_date": _next_run_day(approved, applied).isoformat(),
        "reason": _("The adjustment was made in error."),
    }
    code = Reversal.code_of(values)
    return Change(kinds.REVERSALS, code, None, documents.complete(Reversal, values | {"code": code}))


def _next_run_day(approved: State, applied: AppliedRecord) -> date:
    reached = max(applied.run.date, last_run_day(applied.product_id) or date.min)
    try:
        return Rulebook(approved).rules(applied.product_id).expiries.exchange.after(reached)
    except RuleError:  # The calendar ends there, which the draft's check says.
        return reached + timedelta(days=1)
