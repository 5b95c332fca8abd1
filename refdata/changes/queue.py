"""The order in which open requests need a decision."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from refdata import hooks
from refdata.changes.finding.request_products import products_by_request
from refdata.changes.outlines import Outline, outlines
from refdata.models import ChangeRequest
from refdata.records import kinds


@dataclass(frozen=True)
class Waiting:
    request: ChangeRequest
    outline: Outline
    #: The exchange day before whose run a decision is needed. None for a correction of the past, which can wait, and
    #: for a request that no run depends on.
    day: date | None
    #: Its first date that had not passed when it was submitted, or else its last. None if it has no date.
    takes_effect: date | None
    #: Whether that date has come while it waited, so that it has become a correction.
    is_overdue: bool
    #: Whether `day` is that of the next run of a product that it concerns.
    is_urgent: bool

    @property
    def summary(self) -> str:
        return self.outline.summary

    @property
    def days_left(self) -> int:
        """Until it takes effect."""
        return (self.takes_effect - timezone.localdate()).days if self.takes_effect else 0


def waiting(requests: Iterable[ChangeRequest]) -> list[Waiting]:
    """The most urgent first."""
    listed = list(requests)
    if not listed:
        return []
    outlined = outlines(listed)
    products = products_by_request(listed)
    runs = hooks.reviewer().next_runs()
    found = [_waiting(request, outlined[request.pk], products[request.pk], runs) for request in listed]
    return sorted(found, key=_urgency)


def _waiting(request: ChangeRequest, outline: Outline, products: set[str] | None, runs: hooks.NextRuns) -> Waiting:
    today = timezone.localdate()
    submitted_on = timezone.localdate(request.submitted_at)
    ahead = [day for day in outline.days if day >= submitted_on]
    takes_effect = min(ahead) if ahead else max(outline.days, default=None)
    if outline.adds_products and not ahead:  # A new product's past dates are only its history.
        takes_effect = None
    has_come = takes_effect is not None and submitted_on < takes_effect <= today
    next_run = runs.first(products, from_day=today + timedelta(days=1))
    bears_from = _bears_from(outline, ahead, today)
    day = None
    if bears_from and outline.counts.keys() <= kinds.FOR_THE_RUNS:
        day = runs.first(products, from_day=bears_from)
    elif bears_from:  # Today's rules have begun. A later day stays as it is, because the request may open it.
        day = max(bears_from, next_run)
    return Waiting(
        request=request,
        outline=outline,
        day=day,
        takes_effect=takes_effect,
        is_overdue=has_come and request.is_open and not request.correction_reason,
        is_urgent=day is not None and day <= next_run,
    )


def _bears_from(outline: Outline, ahead: list[date], today: date) -> date | None:
    """The first day whose run the request would change, if that were still to come."""
    if outline.acts_on_approval:
        return today
    if ahead:
        return min(ahead)
    if outline.adds_products or kinds.FOR_THE_RUNS & outline.counts.keys():  # The next run makes up for them.
        return today
    return None


def _urgency(each: Waiting) -> tuple[date, bool, bool, int]:
    """Before the same run, what that run itself would apply comes first."""
    is_for_the_run = bool(kinds.FOR_THE_RUNS & each.outline.counts.keys())
    return each.day or date.max, not each.is_overdue, not is_for_the_run, each.request.pk
