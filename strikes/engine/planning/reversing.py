"""Taking back a corporate action: what it made ends, and the series that it adjusted are listed again."""

from collections.abc import Sequence
from datetime import date

from strikes.engine.planning.plans import Step
from strikes.engine.planning.records import Reversal
from strikes.engine.planning.series import EndReason, ListReason, Series
from strikes.engine.planning.state import AppliedAction


def later_action(reversal: Reversal, live: Sequence[Series]) -> str | None:
    """The code of an action that has adjusted the wrong versions further. It has to be taken back first."""
    for series in live:
        newest = series.original
        earlier = newest.adjusted_from
        while earlier:
            if earlier.original.made_by == reversal.action:
                return newest.made_by
            earlier = earlier.original.adjusted_from
    return None


def reverse(reversal: Reversal, applied: AppliedAction, live: Sequence[Series], day: date) -> Step:
    """A wrong version that has been withdrawn or has expired since gives nothing back."""
    given_back = []
    for series in live:
        original = series.original
        if original.made_by == reversal.action and original.adjusted_from:
            given_back.append(
                series.succeeded_by(original.adjusted_from.contract, ListReason.REVERSAL, reversal.code, day)
            )
    wrong_versions = {series.adjusted_from for series in given_back}
    # A chain has each standard strike once, so a series that comes back displaces a newer one.
    taken = {(series.expiry, series.contract.strike) for series in given_back if series.contract.version == 0}
    ended = []
    for series in live:
        is_displaced = series.contract.version == 0 and (series.expiry, series.contract.strike) in taken
        if series in wrong_versions or is_displaced or _was_listed_for(reversal, applied, series.original):
            ended.append(series)
    return Step(reason=EndReason.REVERSAL, record=reversal, ended=ended, listed=given_back)


def _was_listed_for(reversal: Reversal, applied: AppliedAction, series: Series) -> bool:
    """Whether it is one of the action's new standard series, or was listed from a price times the wrong R."""
    if (series.listed_on, series.run) < (applied.day, applied.run):
        return False
    if series.reason is ListReason.AFTER_ACTION and series.listed_on == applied.day:
        return True
    is_from_a_ladder = series.reason not in (ListReason.REQUEST, ListReason.IMPORTED)
    return is_from_a_ladder and series.price_date is not None and series.price_date < reversal.ex_date
