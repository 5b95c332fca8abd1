"""What a stored load did to ISINs, for its page."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db.models import QuerySet

from strikes.chains.isin_columns import stored_contract_name
from strikes.contracts import isins
from strikes.models import Run

_MOST_SHOWN = 200


class Correction(NamedTuple):
    #: By its terms as first listed.
    contract: str
    before: str
    isin: str


@dataclass(frozen=True)
class RunIsins:
    stored: int
    corrected: int
    reason: str
    #: The first of them.
    corrections: list[Correction]

    @property
    def not_shown(self) -> int:
        return self.corrected - len(self.corrections)


def isins_of_run(run: Run) -> RunIsins | None:
    total = run.isins.count()
    if not total:
        return None
    corrected: QuerySet[Any] = (
        isins.corrections().filter(run=run).select_related("series__chain").defer("series__chain__strikes")
    )
    corrections = []
    for row in corrected.order_by("id")[:_MOST_SHOWN]:
        name = stored_contract_name(row.series, row.side)
        corrections.append(Correction(contract=name, before=row.before, isin=row.isin))
    count = corrected.count()
    reason = run.isins.exclude(reason="").values_list("reason", flat=True).first() or ""
    return RunIsins(stored=total - count, corrected=count, reason=reason, corrections=corrections)
