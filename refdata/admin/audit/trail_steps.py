"""A page of the trail as it is read: each request once, with its changes, its warnings and its discussion."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from refdata.changes.kept.warnings import KeptWarning, warnings_in
from refdata.changes.wording.diff import Diff
from refdata.models import AuditEntry, DecisionWarnings, DiscussionEntry

#: An entry, its diff, and the address of its record's history if it has one.
TrailRow = tuple[AuditEntry, Diff, str]


@dataclass(frozen=True)
class Step:
    """Neighbouring entries of one request, or the access changes that one person made in the same second."""

    #: The newest of them, for what they share.
    entry: AuditEntry
    rows: list[TrailRow]
    #: None where none were kept.
    warnings: list[KeptWarning] | None
    discussion: list[DiscussionEntry]


def steps_of(rows: Sequence[TrailRow]) -> list[Step]:
    """Two queries, however many there are."""
    requests = {entry.request_id for entry, _diff, _url in rows if entry.request_id}
    warnings = {kept.request_id: warnings_in(kept) for kept in DecisionWarnings.objects.filter(request__in=requests)}
    discussions = defaultdict(list)
    for said in DiscussionEntry.objects.filter(request__in=requests).defer("submission"):
        discussions[said.request_id].append(said)
    steps = []
    for _shared, group in groupby(rows, _shared_by):
        of_step = list(group)
        entry = of_step[0][0]
        request = entry.request_id or 0
        steps.append(Step(entry=entry, rows=of_step, warnings=warnings.get(request), discussion=discussions[request]))
    return steps


def _shared_by(row: TrailRow) -> object:
    entry = row[0]
    return entry.request_id or (entry.makers, entry.recorded_at.replace(microsecond=0))
