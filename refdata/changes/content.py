"""What a change request holds, and how that stands against the approved data."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata import hooks
from refdata.audit.digests import approval_digests
from refdata.changes import stored_effects
from refdata.changes.checks import titles, validation
from refdata.changes.wording.groups import Group, grouped
from refdata.changes.wording.odd_ones import Oddity, oddities
from refdata.models import AuditEntry, ChangeItem, ChangeRequest, Revision
from refdata.records import documents, kinds, state
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.state import State


def stored_changes_of(requests: Sequence[ChangeRequest]) -> dict[int, list[Change]]:
    """Each request's items exactly as stored, which is what digests cover."""
    found: dict[int, list[Change]] = {request.pk: [] for request in requests}
    columns = ("request", "kind", "code", "before", "after")
    # One statement, so that a request which is being closed shows its items in exactly one of the two tables.
    items = ChangeItem.objects.filter(request__in=list(found)).values_list(*columns)
    entries = AuditEntry.objects.filter(request__in=list(found)).order_by().values_list(*columns)
    rank = {kind: index for index, kind in enumerate(kinds.MODELS)}
    for pk, *change in sorted(items.union(entries, all=True), key=lambda row: (rank[row[1]], row[2])):
        found[pk].append(Change(*change))
    return found


def stored_changes(request: ChangeRequest) -> list[Change]:
    return stored_changes_of([request])[request.pk]


def reopened(stored: Sequence[Change]) -> list[Change]:
    reopen = documents.reopen
    return [Change(c.kind, c.code, reopen(c.kind, c.before), reopen(c.kind, c.after)) for c in stored]


def changes_of(request: ChangeRequest) -> list[Change]:
    return reopened(stored_changes(request))


def conflicts_of(changes: Sequence[Change], approved: State) -> list[str]:
    """A sentence on each record that is no longer as its change found it."""
    stale = [change for change in changes if approved[change.kind].get(change.code) != change.before]
    if not stale:
        return []
    entries = AuditEntry.objects.filter(revision__isnull=False, code__in=[change.code for change in stale[:500]])
    newest = entries.order_by().values_list("kind", "code").annotate(newest=Max("revision"))
    revisions = {(kind, code): number for kind, code, number in newest}
    return [_conflict(change, approved, revisions.get((change.kind, change.code))) for change in stale]


def _conflict(change: Change, approved: State, revision: int | None) -> str:
    if change.code not in approved[change.kind]:
        message = _("%(record)s was deleted in revision %(revision)s.")
    elif change.before is None:
        message = _("%(record)s was created in revision %(revision)s.")
    else:
        message = _("%(record)s was changed in revision %(revision)s.")
    return message % {"record": kinds.title(change.kind, change.code), "revision": revision or "…"}


@dataclass
class Review:
    """A request's changes against the data they apply to: today's while it is open, else that of its time."""

    request: ChangeRequest
    #: For an open request, an earlier revision to hold it against.
    against: state.Version | None = None

    @cached_property
    def stored(self) -> list[Change]:
        return stored_changes(self.request)

    @cached_property
    def changes(self) -> list[Change]:
        return reopened(self.stored)

    @cached_property
    def digest(self) -> str:
        return approval_digests([self.request], {self.request.pk: self.stored})[self.request.pk]

    @cached_property
    def revision(self) -> Revision | None:
        approved = self.request.status == ChangeRequest.Status.APPROVED
        return Revision.objects.get(request=self.request) if approved else None

    @cached_property
    def version(self) -> state.Version:
        """The revision that the changes are held against."""
        if self.revision:
            return state.Version(self.revision.number - 1, self.revision.previous_digest)
        return self.against or state.latest()

    @cached_property
    def before(self) -> State:
        return state.load(self.version)

    @cached_property
    def after(self) -> State:
        return state.overlay(self.before, self.changes)

    @cached_property
    def products(self) -> Products:
        """As they will be with the changes."""
        return Products(self.after)

    @cached_property
    def oddities(self) -> list[Oddity]:
        return oddities(self.changes, self.products)

    @cached_property
    def groups(self) -> list[Group]:
        return grouped(self.changes, self.oddities, self.products, self.after)

    @cached_property
    def conflicts(self) -> list[str]:
        """The records that were approved in another state after the maker took them up."""
        return conflicts_of(self.changes, self.before)

    @cached_property
    def problems(self) -> list[str]:
        return [validation.describe(problem) for problem in validation.problems(self.before, self.changes)]

    @property
    def is_sound(self) -> bool:
        """Whether the result is a valid data set, whose ladders can be shown."""
        return self.revision is not None or (self.request.is_open and not self.conflicts and not self.problems)

    @cached_property
    def effects(self) -> list[hooks.Effect]:
        if self.revision and (kept := stored_effects.load(self.revision)) is not None:
            return kept
        return hooks.reviewer().effects(self.before, self.after) if self.is_sound else []

    @cached_property
    def series_impact(self) -> hooks.SeriesImpact:
        """Only an open request has one: it starts from the series that are listed now."""
        if not self.request.is_open or not self.is_sound:
            return hooks.SeriesImpact(effects=[], warnings=[])
        return hooks.reviewer().series_impact(self.before, self.after, self.changes, self.effects)

    @cached_property
    def warnings(self) -> list[str]:
        if not self.request.is_open or not self.is_sound:
            return []
        found = [oddity.warning for oddity in self.oddities]
        found += hooks.reviewer().likely_mistakes(self.before, self.after, self.changes)
        found += titles.contradictions(self.request.title, self.after, self.changes)
        if ended := self.series_impact.counts["ended"]:
            found.append(
                ngettext("This ends %(count)s listed series.", "This ends %(count)s listed series.", ended)
                % {"count": ended}
            )
        return [*found, *self.series_impact.warnings]

    @cached_property
    def corrects_from(self) -> date | None:
        """The first day already begun whose answers change."""
        today = timezone.localdate(self.revision.approved_at if self.revision else None)
        return hooks.reviewer().corrects_from(self.before, self.after, self.effects, today)

    @property
    def lacks_correction_mark(self) -> bool:
        """Whether it alters past answers and its maker has not said so. It then cannot go on."""
        return self.corrects_from is not None and not self.request.correction_reason
