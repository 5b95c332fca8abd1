"""An approval holds to the impact that was reviewed, whatever else has been approved since."""

from django.utils.translation import gettext as _

from refdata import hooks
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.models import ChangeRequest, Revision
from refdata.notation import name_some
from refdata.records import kinds, state
from refdata.records.state import State


def require_same_impact(review: Review, revision: int | None) -> None:
    """`review` is against the latest revision, and sound."""
    reviewed = _submitted_against(review.request) if revision is None else revision
    if reviewed == review.version.number:
        return
    then = Review(review.request, against=state.resolve(reviewed) if reviewed else state.NOTHING_APPROVED)
    message = _(
        "What this request does has changed since revision %(reviewed)s. "
        "Review its impact again, against revision %(latest)s."
    ) % {"reviewed": reviewed, "latest": review.version.number}
    if not then.is_sound:
        raise Conflict(message)
    was = _outline(then)
    now = _outline(review)
    differing = {code for code in was.keys() | now.keys() if was.get(code) != now.get(code)}
    # Once a run has applied such a record, today's rows no longer show that the checker never saw it.
    differing |= review.series_impact.products & _with_other_records(then.before, review.before)
    if products := sorted(differing):
        raise Conflict(message, [_("The impact differs for: %(products)s.") % {"products": name_some(products)}])


def _with_other_records(then: State, now: State) -> set[str]:
    """The products whose records for the runs to act on are not the same."""
    products = set()
    for kind in kinds.FOR_THE_RUNS:
        for code, record in (then[kind] | now[kind]).items():
            if then[kind].get(code) != now[kind].get(code):
                products.add(record["product"])
    return products


def _submitted_against(request: ChangeRequest) -> int:
    if request.submitted_against is not None:
        return request.submitted_against
    earlier = Revision.objects.filter(approved_at__lte=request.submitted_at)
    return earlier.values_list("number", flat=True).first() or 0


def _outline(review: Review) -> dict[str, list[object]]:
    found = hooks.reviewer().outline(review.before, review.after, review.effects)
    for effect in review.series_impact.effects:
        found.setdefault(effect.product, []).append((effect.action, effect.strikes, effect.day, effect.version))
    return found
