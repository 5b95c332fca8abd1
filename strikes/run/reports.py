"""A run's report. It reads the same for a run that is stored and for one that is only forecast."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Count

from strikes.models import Run, RunNote
from strikes.run.forecasting import Forecast
from strikes.run.storing_plans import note_of


class Ends(NamedTuple):
    reason: str
    record: str
    total: int


@dataclass(frozen=True)
class Report:
    #: A forecast's run and notes are never saved.
    run: Run
    notes: list[RunNote]
    added_by_reason: dict[str, int]
    ends: list[Ends]


def of_run(run: Run) -> Report:
    added = run.series.order_by("reason").values_list("reason").annotate(Count("id"))
    ends = run.ends.order_by("record").values_list("reason", "record").annotate(Count("id"))
    return Report(run, list(run.notes.all()), dict(added), [Ends(*row) for row in ends])


def of_forecast(forecast: Forecast) -> Report:
    run = Run(date=forecast.day, added=len(forecast.listed))
    notes = [note_of(run, product, held) for product, held in forecast.held_back]
    run.problems = sum(note.why in RunNote.PROBLEMS for note in notes)
    added = Counter(series.reason for series in forecast.listed)
    ends = Counter((series.record or "", series.reason) for series in forecast.ended)
    return Report(
        run=run,
        notes=notes,
        added_by_reason=dict(sorted(added.items())),
        ends=[Ends(reason, record, total) for (record, reason), total in sorted(ends.items())],
    )
