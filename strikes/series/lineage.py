"""Following a series back to its original, and on to what it was adjusted to."""

from dataclasses import dataclass
from datetime import date, datetime

from strikes.models import SeriesEnd
from strikes.rules.snapshot import Snapshot
from strikes.series import reading
from strikes.series.series_rows import SeriesRow


@dataclass(frozen=True)
class SeriesVersion:
    """One series in a line of adjustments."""

    row: SeriesRow
    #: The first day without it, why, and the code of the record that ended it.
    ended_on: date | None = None
    end_reason: str | None = None
    ended_by: str | None = None


Version = SeriesVersion  # Its released name.


def versions_of(snapshot: Snapshot, pk: int, known_at: datetime | None) -> list[SeriesVersion]:
    """Oldest first, or nothing if the series is not known."""
    known = reading.known_series(snapshot.revision, known_at)
    found = list(known.filter(pk=pk))
    while found and found[0].adjusted_from_id and (earlier := known.filter(pk=found[0].adjusted_from_id).first()):
        found.insert(0, earlier)
    while found and (later := known.filter(chain=found[-1].chain_id, adjusted_from=found[-1]).first()):
        found.append(later)
    ends = {end.series_id: end for end in reading.known_ends(snapshot.revision, known_at).filter(series__in=found)}
    versions = []
    retired_on = reading.retirement_day(snapshot, found[0].chain) if found else None
    for row in reading.rows(snapshot, found):
        end = ends.get(row["id"])
        if retired_on and (end is None or retired_on < end.ended_on):
            versions.append(SeriesVersion(row, retired_on, SeriesEnd.Reason.RETIREMENT.value, row["product"]))
        elif end:
            versions.append(SeriesVersion(row, end.ended_on, end.reason, end.record))
        else:
            versions.append(SeriesVersion(row))
    return versions
