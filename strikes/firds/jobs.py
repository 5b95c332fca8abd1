"""Loading and reconciling FIRDS files that have been read, as the commands and the pages do it."""

from dataclasses import replace

from django.utils.translation import gettext as _

from strikes.chains.loading import Imported, take_over
from strikes.chains.reconciliation import Report, hold_against_rules
from strikes.firds.account import Reason
from strikes.firds.reading import FirdsChains
from strikes.rules.snapshot import Snapshot


def load_firds(
    snapshot: Snapshot, found: FirdsChains, *, by: str, skip_unexplained: bool = False, correct_isins: str = ""
) -> Imported:
    """Store the series and their ISINs, all or none."""
    if skip_unexplained:
        found.table.counts[Reason.UNEXPLAINED] = found.unexplained
    return take_over(
        snapshot, found.chains, found.table, by=by, skip_unexplained=skip_unexplained, correct_isins=correct_isins
    )


def reconcile_firds(snapshot: Snapshot, found: FirdsChains) -> Report:
    if found.has_only_deltas:
        found.table.remarks.insert(0, _("A delta (DLTINS) is not a whole chain: it has only the records that changed."))
    is_partial = found.has_only_deltas or found.lacks_parts
    report = hold_against_rules(snapshot, found.chains, found.table, is_partial=is_partial)
    return replace(report, unknown_products=sorted(found.table.codes[Reason.UNKNOWN_PRODUCT]))
